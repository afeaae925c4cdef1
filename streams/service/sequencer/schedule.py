"""The events that the service sends itself: the day's end, and a tick each minute."""

from datetime import date, datetime, time, timedelta

import msgspec

from processors.admission import Directory
from processors.values.calendar import SHANGHAI, Calendar

_TRADING_HOURS = ((time(9, 30), time(11, 30)), (time(13, 0), time(15, 0)))
# Books that are behind and have stood still for this long are not being fed, and must not sleep through a deadline.
_FEEDING_PAUSE = timedelta(minutes=10)


def in_trading_hours(now: datetime, calendar: Calendar) -> bool:
    now = now.astimezone(SHANGHAI)
    return calendar.is_trading_day(now.date()) and any(first <= now.time() < last for first, last in _TRADING_HOURS)


def calendar_end(now: datetime, calendar: Calendar) -> datetime:
    """The start of the first year, from this one on, whose holidays are not known."""
    year = now.astimezone(SHANGHAI).year
    while calendar.knows(date(year, 1, 1)):
        year += 1
    return datetime(year, 1, 1, tzinfo=SHANGHAI)


def is_current(business_date: date, now: datetime, calendar: Calendar) -> bool:
    """Books that are further behind the clock may be being fed history, of which the time of day says nothing."""
    today = now.astimezone(SHANGHAI).date()
    return calendar.add_trading_days(today, -1) <= business_date <= today


class Schedule:
    def __init__(self, day_end: time | None, started: datetime) -> None:
        self._day_end = day_end
        self._started = started
        self._ticked: datetime | None = None
        self._as_of: datetime | None = None
        self._moved_at = started

    def due(
        self, now: datetime, directory: Directory, closed: date | None, as_of: datetime | None = None
    ) -> list[bytes]:
        """`now` is the time up to which the inputs are journalled, so nothing made here overtakes one of them."""
        now = now.astimezone(SHANGHAI)
        today, calendar, business_date = now.date(), directory.calendar, directory.date
        if business_date is None or business_date > today:
            return []
        events = []
        minute = now.replace(second=0, microsecond=0)
        is_trading_day = calendar.is_trading_day(today)
        # Prices go stale only while the market is open, but a duty may fall due at any hour of any day.
        trading = is_trading_day and any(first <= minute.time() <= last for first, last in _TRADING_HOURS)
        if as_of != self._as_of:
            self._as_of, self._moved_at = as_of, now
        is_being_fed = not is_current(business_date, now, calendar) and now - self._moved_at < _FEEDING_PAUSE
        if (trading or directory.has_duties) and now >= self._started and minute != self._ticked and not is_being_fed:
            self._ticked = minute
            events.append({"type": "tick", "ts": minute} | ({} if trading else {"market_closed": True}))
        if is_trading_day and self._day_end is not None and (closed is None or closed < today):
            closing = datetime.combine(today, self._day_end, SHANGHAI)
            # A service started in the evening and fed an earlier day must not jump to today in the middle of it.
            if now >= closing and (business_date == today or self._started < closing):
                events.append({"type": "day_end", "ts": closing})
        return [msgspec.json.encode(event) for event in events]
