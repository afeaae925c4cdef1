"""One cell as text, a number, a date, a time or a flag. Anything else raises ValueError with the cause."""

import datetime as dt
import re
from decimal import Decimal
from functools import lru_cache

from processors.errors import quoted
from processors.values import spelling
from processors.values.calendar import SHANGHAI

Cell = str | float | int | bool | dt.date | dt.datetime | dt.time | dt.timedelta

_BLANKS = frozenset({"", "-", "--", "---", "—", "——", "/", "n/a", "N/A", "NULL", "null", "NaN", "nan"})
_YES = frozenset({"是", "有", "y", "yes", "true", "t", "1", "√", "✓", "真"})
_NO = frozenset({"否", "无", "不是", "n", "no", "false", "f", "0", "×", "假"})
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_SERIAL = re.compile(r"[2-9]\d{4}(\.\d+)?")
_SIMPLE_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,20})?")
_CLOCK = re.compile(
    r"(上午|下午|am|pm)? ?(\d{1,2})[:时点](\d{1,2})(?:[:分](?:(\d{1,2})(?:[.:,](\d{1,9}))?秒?)?)? ?(上午|下午|am|pm)?"
)


def text(cell: Cell) -> str:
    """Without full-width forms or the wrapping that keeps zeros in Excel. A number has Excel's 15 digits."""
    if isinstance(cell, str):
        words = (cell if cell.isascii() else spelling.plain(cell)).replace("\0", "").strip()
        if words.startswith('="') and words.endswith('"'):
            return words[2:-1].strip()
        return words[1:] if words.startswith(("'", "`")) and words[1:2].isalnum() and words[-1] != words[0] else words
    if isinstance(cell, float):
        return format(Decimal(f"{cell:.15g}"), "f")
    return str(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and text(cell) in _BLANKS


def blank_to_empty(cell: Cell) -> str:
    """As `text`, but a dash or another sign for "nothing" is empty."""
    words = text(cell)
    return "" if words in _BLANKS else words


def number(cell: Cell) -> Decimal:
    words = text(cell)
    return Decimal(words) if _SIMPLE_NUMBER.fullmatch(words) else spelling.number(words)


def day(cell: Cell) -> dt.date:
    return moment(cell).date()


def moment(cell: Cell) -> dt.datetime:
    """In Shanghai time, with no zone. A bare date is its midnight."""
    return _moment(text(cell))


@lru_cache(maxsize=4096)
def _moment(words: str) -> dt.datetime:
    if _SERIAL.fullmatch(words):
        return _EXCEL_EPOCH + dt.timedelta(seconds=round(Decimal(words) * 86400))
    words = re.sub(r"^(\d{8})\.0+$", r"\1", words)
    try:
        return dt.datetime.combine(spelling.day(words), dt.time.min) if ":" not in words else _zoned(words)
    except ValueError:
        return _zoned(words)


def _zoned(words: str) -> dt.datetime:
    found = spelling.moment(words)
    return found.astimezone(SHANGHAI).replace(tzinfo=None) if found.tzinfo else found


def time_of_day(cell: Cell) -> dt.time:
    """Also 93510 for 09:35:10, and Excel's fraction of a day."""
    words = text(cell).lower()
    try:
        if clock := _CLOCK.fullmatch(words):
            hour, half = int(clock[2]), clock[1] or clock[6]
            if half and hour <= 12:
                hour = hour % 12 + (12 if half in ("下午", "pm") else 0)
            return dt.time(hour, int(clock[3]), int(clock[4] or 0), int((clock[5] or "").ljust(6, "0")[:6]))
        if re.fullmatch(r"0(\.\d+)?", words):
            return (_EXCEL_EPOCH + dt.timedelta(seconds=round(Decimal(words) * 86400))).time()
        # Eight digits are 93510123 for thousandths, or 14410380 for hundredths: no deal is made at one in the night.
        words += "0" if re.fullmatch(r"(09|1\d)[0-5]\d[0-5]\d{3}", words) else ""
        if packed := re.fullmatch(r"(\d{1,2})(\d\d)(\d\d)(\d{3})?(\.0+)?", words):
            return dt.time(int(packed[1]), int(packed[2]), int(packed[3]), int(packed[4] or 0) * 1000)
    except ValueError:
        pass
    raise ValueError(f"{quoted(words)} is not a time of day, such as 09:35:10")


def flag(cell: Cell) -> bool:
    word = text(cell).lower()
    if word not in _YES and word not in _NO:
        raise ValueError(f"{quoted(word)} is neither yes (是) nor no (否)")
    return word in _YES
