"""YAML as typed on a Chinese keyboard or pasted from a document. Lines keep their numbers, and prose its marks."""

import re

_START = re.compile(r"""((?:-\s+)*)(?:([\w.-]+|"[^"]*"|'[^']*')\s*(?:：\s*|:(?:\s+|$)))?""")
_FLOW = re.compile(
    r""""(?:[^"\\]|\\.)*+"|'[^']*+'|(?<!\S)#.*|[\[\]{}]|，|(?<![^\s{,，])[\w.-]++\s*+：|(?<=[,:])\s|[\xa0\u3000]"""
)
_NEXT_KEY = re.compile(r"\s*[\w.-]+\s*[:：]")


def as_yaml(source: str) -> str:
    lines = re.split("\r\n|\r|\n", source)
    # Among lines indented with spaces, a tab has no certain width; the parser then refuses it.
    tab = "\t" if any(line[:1] == " " and line.strip()[:1] not in ("", "#") for line in lines) else "  "
    widths = str.maketrans({"\t": tab, "\xa0": " ", "\u3000": "  "})
    brackets: list[str] = []
    prose_beyond: int | None = None
    result = []
    for line in lines:
        text = line.lstrip(" \t\xa0\u3000")
        indent = line[: len(line) - len(text)].translate(widths)
        text = text.rstrip()
        if not text or (prose_beyond is not None and len(indent) > prose_beyond):
            result.append(indent + text if text else "")
        elif text.startswith("#"):
            result.append(indent.replace("\t", " ") + text)
        elif brackets:
            result.append(indent + _flow(text, brackets))
        else:
            start = _START.match(text)
            assert start is not None
            dashes, key, value = re.sub(r"\s", " ", start[1]), start[2], text[start.end() :]
            prose_beyond = None
            if value.startswith(("[", "{")):
                value = _flow(value, brackets)
            elif key and value and not value.startswith("#"):
                prose_beyond = len(indent + dashes)
            result.append(indent + dashes + (f"{key}: " if key else "") + re.sub("[\xa0\u3000](?=#)|\xa0", " ", value))
    return "\n".join(result)


def _flow(text: str, brackets: list[str]) -> str:
    def respell(found: re.Match[str]) -> str:
        token = found[0]
        if token in ("[", "{"):
            brackets.append(token)
        elif token in ("]", "}"):
            del brackets[-1:]
        elif token == "，" and (
            brackets[-1:] == ["["] or _NEXT_KEY.match(text, found.end()) or found.end() == len(text)
        ):
            return ", "
        elif token.endswith("：") and token[0] != "#" and brackets[-1:] == ["{"] and token[:-1].isascii():
            return token[:-1] + ": "
        return " " if token.isspace() else token

    return _FLOW.sub(respell, text)
