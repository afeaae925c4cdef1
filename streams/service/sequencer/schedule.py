"""The events that the service sends itself: the day's end, and a tick each minute of trading hours."""

from datetime import date, datetime, time

import msgspec

from processors.values.calendar import SHANGHAI, Calendar

_TRADING_HOURS = ((time(9, 30), time(11, 30)), (time(13, 0), time(15, 0)))


def in_trading_hours(now: datetime, calendar: Calendar) -> bool:
    now = now.astimezone(SHANGHAI)
    return calendar.is_trading_day(now.date()) and any(first <= now.time() < last for first, last in _TRADING_HOURS)


def calendar_end(now: datetime, calendar: Calendar) -> datetime:
    """The start of the first year, from this one on, whose holidays are not known."""
    year = now.astimezone(SHANGHAI).year
    while calendar.knows(date(year, 1, 1)):
        year += 1
    return datetime(year, 1, 1, tzinfo=SHANGHAI)


class Schedule:
    def __init__(self, day_end: time | None, started: datetime) -> None:
        self._day_end = day_end
        self._started = started
        self._ticked: datetime | None = None

    def due(self, now: datetime, calendar: Calendar, business_date: date | None, closed: date | None) -> list[bytes]:
        """`now` is the time up to which the inputs are journalled, so nothing made here overtakes one of them."""
        now = now.astimezone(SHANGHAI)
        today = now.date()
        if business_date is None or business_date > today or not calendar.is_trading_day(today):
            return []
        events = []
        minute = now.replace(second=0, microsecond=0)
        trading = any(first <= minute.time() <= last for first, last in _TRADING_HOURS)
        if trading and now >= self._started and minute != self._ticked:
            self._ticked = minute
            events.append({"type": "tick", "ts": minute})
        if self._day_end is not None and (closed is None or closed < today):
            closing = datetime.combine(today, self._day_end, SHANGHAI)
            # A service started in the evening and fed an earlier day must not jump to today in the middle of it.
            if now >= closing and (business_date == today or self._started < closing):
                events.append({"type": "day_end", "ts": closing})
        return [msgspec.json.encode(event) for event in events]
