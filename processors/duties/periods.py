"""Days, months, quarters, halves and years: when they end, what they are called, and counting on from them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date

from processors.books.registers import Registers
from processors.events.fields import LAST_DATE
from processors.values.calendar import DAY, Calendar, Span, add_months

_GROUP = re.compile(r"(?:.*:)?(\d{4})(?:-(?:Q([1-4])|H([12])|(\d\d)(?:-(\d\d))?))?", re.ASCII)


def ending_on(day: date, calendar: Calendar, registers: Registers) -> Iterator[tuple[str, str]]:
    """The periods whose last day this is, each as a duty's start and its group."""
    if calendar.is_trading_day(day):
        yield "day", day.isoformat()
        if calendar.add_trading_days(day, 1) > day + (6 - day.weekday()) * DAY:
            yield "week", day.isoformat()
        if registers.is_open(day, calendar):
            yield "open_day", day.isoformat()
    if day == month_end(day):
        yield "month", f"{day:%Y-%m}"
        if day.month % 3 == 0:
            yield "quarter", f"{day.year}-Q{day.month // 3}"
        if day.month % 6 == 0:
            yield "half_end_day", day.isoformat()
            yield "half", f"{day.year}-H{day.month // 6}"
            yield ("first_half", f"{day.year}-H1") if day.month == 6 else ("year", str(day.year))


def period_of(group: str) -> tuple[str, date] | None:
    """The sort of period that a group names, and its last day."""
    if found := _GROUP.fullmatch(group):
        year, quarter, half, month, day = (int(part or 0) for part in found.groups())
        with suppress(ValueError, OverflowError):
            if found[5]:
                return "day", date(year, month, day)
            sort = "quarter" if quarter else "half" if half else "month" if found[4] else "year"
            return sort, month_end(date(year, month if found[4] else 3 * quarter or 6 * half or 12, 1))
    return None


def month_end(day: date) -> date:
    return add_months(day.replace(day=1), 1) - DAY


def count_on(day: date, spans: Iterable[Span], calendar: Calendar) -> date:
    """Months run from a last day to a last day."""
    day = min(day, LAST_DATE)
    for span in spans:
        later = calendar.add(day, span)
        day = month_end(later) if span.unit in ("month", "year") and day == month_end(day) else later
    return min(day, LAST_DATE)
