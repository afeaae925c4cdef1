"""How each kind of value in a template is recognised and written. None means that the value is not of that kind."""

import re
from collections.abc import Callable

from streams.wording.catalogue import TERMS
from streams.wording.reasons.words import FIELDS, WORDS

# What `quoted` makes. It starts only after a space or a bracket, so that no character is scanned more than twice.
QUOTED = re.compile(r"""(?<![^ (])(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")(?!\w)""")
_NUMBER = re.compile(r"[-+]?\d[-+\d.,eE]*")
_CODE = re.compile(r"[^ a-z]+")
_BETWEEN = re.compile(r"(, | and | or | \| )")
_JOINED_BY = {", ": "、", " and ": "和", " or ": "或", " | ": "或"}
_LAST_FIELD = re.compile(r"(?:[a-z_]+(?:\[[\d.]+\])*\.)*([a-z_]+)(?:\[[\d.]+\])*")
_KNOWN = FIELDS | TERMS | WORDS


def _own(value: str) -> str:
    return f"“{value[1:-1]}”" if QUOTED.fullmatch(value) else value


def _only(pattern: re.Pattern[str]) -> Callable[[str], str | None]:
    return lambda value: _own(value) if pattern.fullmatch(value) else None


def _term(value: str) -> str | None:
    return _KNOWN.get(value) or (value if value.startswith(("attributes.", "issuer.")) and " " not in value else None)


def _field(value: str) -> str:
    found = _LAST_FIELD.fullmatch(value) if len(value) < 100 else None
    return f"{FIELDS[found[1]]}（{value}）" if found and found[1] in FIELDS else value


def _listed(value: str, known: dict[str, str]) -> str | None:
    if value in known:
        return known[value]
    parts = _BETWEEN.split(value)
    if not all(name in known or (name and " " not in name) for name in parts[::2]):
        return None
    return spaced([_JOINED_BY.get(part) or known.get(part, part) for part in parts])


def spaced(parts: list[str]) -> str:
    """Joins them with one space between a Chinese character and a Latin word or number, and none elsewhere."""
    text = ""
    for part in filter(None, parts):
        ends = text[-1:] + part[0]
        is_mixed = any("一" <= end <= "鿿" for end in ends) and any("!" <= end <= "~" for end in ends)
        text += " " + part if is_mixed else part
    return text


WRITERS: dict[str, Callable[[str], str | None]] = {
    "": _own,
    "text": _own,
    "quoted": _only(QUOTED),
    "number": _only(_NUMBER),
    "code": _only(_CODE),
    "names": lambda value: _listed(value, {}),
    "words": lambda value: _listed(value, _KNOWN),
    "term": _term,
    "field": _field,
}
