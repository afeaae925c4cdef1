"""The cells of instructions and payments, in which one wrong digit or hour changes the verdict."""

import datetime as dt
import re
from decimal import Decimal

from processors.errors import quoted
from streams.readers import cells
from streams.readers.tables import words
from streams.readers.tables.row import Row, split_unit, time_or_moment

_EXCEL_DIGITS = 15
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|#+)")
_SCIENTIFIC = re.compile(r"\d([.,]\d+E\+?|E\+)\d+", re.IGNORECASE)
_WRITTEN_AS_NUMBER = re.compile(r"(\d+|\d{1,3}(?:,\d{3})+)(?:\.0+)?")
_NOTHING = ("无", "暂无", "none", "null")
_NO_HOUR = re.compile("当[日天]内?|全天|实时|即时|立即|尽快|不限|无要求")
_HOURS = (
    (r" ?[之以]?前$|中午 ?", ""),
    (r"(?<=\d)[时点]整?$", ":00"),
    (r"(?<=\d)[时点]半$", ":30"),
    (r"^([01]\d|2[0-3]|[89])([0-5]\d)$", r"\1:\2"),
)


def clean(row: Row) -> None:
    """Neither a word for "none" nor a spreadsheet's error may pass for an account or a purpose."""
    for name, text in list(row.given.items()):
        if _EXCEL_ERROR.fullmatch(text):
            raise row.wrong(name, f"{quoted(text)} is a spreadsheet's error; correct or clear the cell")
        if text.lower() in _NOTHING:
            del row.given[name]


def identifier(row: Row, name: str) -> str | None:
    """An id or an account, with its leading zeros and all its digits."""
    text = row.given.get(name)
    if text is None:
        return None
    number = _WRITTEN_AS_NUMBER.fullmatch(text)
    digits = number[1].replace(",", "") if number else ""
    was_number = row.holds_number(name) or digits != text
    if _SCIENTIFIC.fullmatch(text) or (was_number and len(digits) > _EXCEL_DIGITS):
        raise row.wrong(name, f"Excel has rounded it to {text}; export the column again as text")
    if len(digits) > _EXCEL_DIGITS + 2 and not digits[_EXCEL_DIGITS:].strip("0"):
        row.notices.append("a long account or id ends in zeros, as it would if Excel had rounded it; check it")
    if digits and was_number and name.endswith("account"):
        row.notices.append("accounts that are stored as numbers have lost any leading zeros; store them as text")
    return digits or text


def account(row: Row, name: str) -> str | None:
    text = identifier(row, name)
    return text and re.sub(r"(?<=\d) +(?=\d)", "", text)


def money(row: Row, name: str) -> Decimal | None:
    """In yuan. The unit is that of the cell, or else of its row, its header or the table's title."""
    if name not in row.given:
        return None
    figure = re.sub(r"^(人民币|RMB|CNY) ?|(?<=元)整$", "", row.given[name], flags=re.IGNORECASE)
    number, *own = split_unit(figure)
    for unit in (figure[len(number) :] if any(own) else "", *_units_around(row, name)):
        if any(word in words.folded(unit) for word in words.CURRENCIES.keys() - words.YUAN):
            raise row.wrong(name, "only sums in yuan can be read")
        _, scale, noun = split_unit(re.sub("人民币|小写|[ ,()]", "", unit))
        if scale or noun:
            break
    return row.get(name, lambda _: cells.number(number) * (scale or 1))


def _units_around(row: Row, name: str) -> tuple[str, str, str]:
    return row.given.get("unit", ""), row.layout.columns[name].unit, row.habits.titled_unit


def clock(row: Row, name: str) -> dt.time | dt.datetime | None:
    """Also 14时, 下午2点半 and 14:00前. The cell is left in its plain form."""
    if name not in row.given or _NO_HOUR.fullmatch(row.given[name]):
        row.given.pop(name, None)
        return None
    for pattern, plain in _HOURS:
        row.given[name] = re.sub(pattern, plain, row.given[name])
    if re.fullmatch(r"4\d{4}", row.given[name]):  # Excel's number for a date, since no one works at 04:00.
        row.given[name] = str(cells.day(row.given[name]))
    return row.get(name, time_or_moment)
