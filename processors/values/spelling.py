"""Numbers, dates and times as people write them. Whatever has no reading, or two, raises ValueError with the cause."""

import re
from datetime import date, datetime, time
from decimal import Decimal

from processors.errors import quoted
from processors.values.calendar import SHANGHAI

_NARROW = (
    {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "\xa0\u2002\u2003\u2007\u2009\u202f\u3000"), ord(" "))
    | dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
    | {ord("−"): ord("-"), ord("￥"): ord("¥")}
)
_NUMBER = re.compile(r"[-+]?((\d+|[1-9]\d{0,2}([, '])\d{3}(\3\d{3})*)(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)(?: ?[日号])?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_NAMED_MONTH = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_MOMENT = re.compile(
    r"(.{6,24}?)(?:[T ]+|(?<=日))(上午|下午)? ?(\d\d?)[:时点](\d\d?)(?:[:分](\d\d?)(?:[.,](\d{1,9}))?秒?|分)?"
    r" ?([AP]M)? ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)


def plain(text: str) -> str:
    """Full-width forms and odd spaces as their ASCII selves, and no space at either end."""
    return text.translate(_NARROW).strip()


def number(text: str) -> Decimal:
    written = plain(text)
    if written.startswith("(") and written.endswith(")"):
        written = "-" + written[1:-1].strip()
    written = re.sub(r"^([-+]?)¥ ?", r"\1", written).removesuffix("元").rstrip()
    if not _NUMBER.fullmatch(written):
        if re.fullmatch(r"[-+]?[\d. ]+,\d+", written):
            raise ValueError(f"the comma in {quoted(text)} may be a decimal mark; write the number like 1234.5")
        raise ValueError(f"{quoted(text)} is not a number")
    return Decimal(re.sub("[, ']", "", written))


def day(text: str) -> date:
    written = plain(text)
    if found := _YEAR_FIRST.fullmatch(written):
        year, month, day_of_month = map(int, filter(None, found.groups()))
    elif found := _YEAR_LAST.fullmatch(written):
        first, second, year = map(int, found.groups())
        month, day_of_month = sorted((first, second))
        if month != day_of_month <= 12:
            raise ValueError(f"{quoted(text)} may be day or month first; write the year first, as in 2025-03-27")
    else:
        return _with_named_month(written)
    try:
        return date(year, month, day_of_month)
    except ValueError:
        raise ValueError(f"{quoted(text)} is no day of the calendar") from None


def _with_named_month(written: str) -> date:
    for form in _NAMED_MONTH:
        try:
            return datetime.strptime(re.sub("[-,. ]+", " ", written[:40]), form).date()
        except ValueError:
            continue
    raise ValueError(f"{quoted(written)} is not a date such as 2025-03-27")


def moment(text: str) -> datetime:
    """Shanghai time, unless the text names its offset."""
    written = re.sub(r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", plain(text))
    found = _MOMENT.fullmatch(written)
    if not found:
        raise ValueError(f"{quoted(text)} is not a date and time such as 2025-03-27 09:30:00")
    on, hour, zone = day(found[1]), int(found[3]), (found[8] or "").upper().replace("UTC", "Z")
    if (half := (found[2] or found[7] or "").upper()) and hour <= 12:
        hour = hour % 12 + (12 if half in ("下午", "PM") else 0)
    try:
        read = datetime.fromisoformat(f"{on}T{hour:02}:{found[4]:0>2}:{found[5] or '':0>2}.{found[6] or 0}{zone}")
    except ValueError:
        raise ValueError(f"{quoted(text)} is no time of day") from None
    return read if read.tzinfo else read.replace(tzinfo=SHANGHAI)


def hour(text: str) -> time:
    """A time of day in Shanghai, to the second."""
    written = re.sub(r"(?<=\d)[时点]整?$", ":00", plain(text))
    try:
        return moment(f"2000-01-01 {written}").astimezone(SHANGHAI).time().replace(microsecond=0)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a time of day such as 14:00") from None


def hour_text(at: time) -> str:
    return at.isoformat("seconds" if at.second else "minutes")
