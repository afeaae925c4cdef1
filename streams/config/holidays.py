"""Reads a holiday file: a date or a range on each line, and a word if it is anything but a public holiday."""

import re
from datetime import date, datetime, timedelta
from pathlib import Path

import msgspec

from processors.errors import quoted
from processors.events.fields import FIRST_DATE, LAST_DATE
from processors.values.spelling import plain
from streams.errors import UserError
from streams.readers.text import read_text

MAX_HOLIDAY_FILE_BYTES = 2**20
_LONGEST_RANGE = timedelta(days=31)
_DATE = r"(\d{4})(?:[-/.年](\d{1,2})[-/.月](\d{1,2})日?|(\d\d)(\d\d))"
_LINE = re.compile(rf"{_DATE}(?:\s*(?:\.\.|~|至|to)\s*{_DATE})?[\s,;]*(\w*)[\s,;]*")
_KINDS = {
    "holidays": ("", "holiday", "假日", "放假", "休"),
    "make_up_days": ("workday", "调休", "补班", "班"),
    "exchange_closures": ("closed", "休市"),
}
_FIELD = {word: field for field, words in _KINDS.items() for word in words}


def holiday_events(file: Path, ts: datetime) -> list[bytes]:
    """One `calendar` event for each year in the file."""
    years: dict[int, dict[str, set[date]]] = {}
    for number, line in enumerate(read_text(file, MAX_HOLIDAY_FILE_BYTES).splitlines(), 1):
        if written := plain(line).partition("#")[0].strip():
            try:
                field, days = _read_line(written)
            except ValueError as error:
                raise UserError(f"{file}:{number}: {error}") from None
            for day in days:
                years.setdefault(day.year, {name: set() for name in _KINDS})[field].add(day)
    return [
        msgspec.json.encode({"type": "calendar", "ts": ts, "year": year} | {k: sorted(v) for k, v in days.items()})
        for year, days in sorted(years.items())
    ]


def _read_line(line: str) -> tuple[str, list[date]]:
    found = _LINE.fullmatch(line)
    if found is None or found[11].lower() not in _FIELD:
        raise ValueError(
            f"expected a date or first..last, then `workday`, `closed` or nothing (names go after #): {quoted(line)}"
        )
    first, last = (
        date(*map(int, filter(None, parts))) if parts[0] else None
        for parts in (found.groups()[:5], found.groups()[5:10])
    )
    assert first is not None
    last = last or first
    if not (FIRST_DATE <= first <= last <= LAST_DATE and last - first <= _LONGEST_RANGE):
        raise ValueError(f"a range runs forwards, for {_LONGEST_RANGE.days} days at most, between 1990 and 2199")
    return _FIELD[found[11].lower()], [first + timedelta(days=n) for n in range((last - first).days + 1)]
