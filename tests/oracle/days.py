"""Date arithmetic and the two calendars."""

from calendar import monthrange
from datetime import date, timedelta
from functools import cache

import chinese_calendar

DAY = timedelta(days=1)
FIXED_BY_LAW = {(1, 1), (5, 1), (5, 2), (10, 1), (10, 2), (10, 3)}
WORKING_DAYS_WITH_EXCHANGES_SHUT = {date(2024, 2, 9)}


@cache
def is_working_day(day):
    try:
        return chinese_calendar.is_workday(day)
    except NotImplementedError:
        return day.weekday() < 5 and (day.month, day.day) not in FIXED_BY_LAW


def is_trading_day(day):
    return day.weekday() < 5 and is_working_day(day) and day not in WORKING_DAYS_WITH_EXCHANGES_SHUT


@cache
def nth_day(start, count, counts=is_trading_day):
    """The count-th day that counts after start, or before it if count is negative."""
    day = start
    for _ in range(abs(count)):
        day += DAY if count > 0 else -DAY
        while not counts(day):
            day += DAY if count > 0 else -DAY
    return day


def add_months(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
