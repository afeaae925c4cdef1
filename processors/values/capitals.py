"""An amount of money in Chinese words (大写), as it is written on an instruction."""

import re

from processors.values.names import folded

_DIGITS = ("零〇", "壹一", "贰貳二两", "叁參叄参三", "肆四", "伍五", "陆陸六", "柒七", "捌八", "玖九")
_SPELLINGS = {ord(word): str(digit) for digit, words in enumerate(_DIGITS) for word in words} | dict(
    zip(map(ord, "十百千萬億圆圓正幣"), "拾佰仟万亿元元整币", strict=True)
)
_GROUP = re.compile(r"0?(?:([1-9])仟)?0?(?:([1-9])佰)?0?(?:([1-9]?)(拾))?0?([1-9])?")
_AMOUNT = re.compile(r"(?:人民币)?(?:\(?大写\)?)?:?(?:([^元]+)元)?0?(?:(\d)角)?0?(?:(\d)分)?整?")


def amount(text: str) -> int | None:
    """In fen, or None if the words are no amount."""
    written = folded(text)
    found = None if re.search(r"\d", written) else _AMOUNT.fullmatch(written.translate(_SPELLINGS))
    yuan = _number(found[1] or "", "亿万") if found and any(found.groups()) else None
    return None if found is None or yuan is None else 100 * yuan + 10 * int(found[2] or 0) + int(found[3] or 0)


def _number(words: str, units: str) -> int | None:
    """`units` are those still to be read, largest first."""
    if not units:
        found = _GROUP.fullmatch(words)
        if found is None:
            return None
        tens = found[3] or ("1" if found[4] else "0")
        return int(f"{found[1] or 0}{found[2] or 0}{tens}{found[5] or 0}")
    head, unit, tail = words.rpartition(units[0])
    high, low = _number(head, units[1:]), _number(tail, units[1:])
    if high is None or low is None or (unit and not high):
        return None
    return high * (10**8 if unit == "亿" else 10**4) + low
