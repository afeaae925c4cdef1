"""The passing of time, and the calendar that it is counted by."""

import datetime as dt
from typing import Annotated

from msgspec import Meta, field

from processors.events.base import Base


class DayEnd(Base, tag="day_end"):
    pass


class DayStart(Base, tag="day_start"):
    """Moves the business date and does nothing else."""


class Tick(Base, tag="tick"):
    """Tells the time, so that prices can go stale and duties late while no event arrives."""

    # No price is expected, so none goes stale.
    market_closed: bool = False


class CalendarYear(Base, tag="calendar", kw_only=True):
    year: int
    holidays: Annotated[list[dt.date], Meta(max_length=120)]
    make_up_days: list[dt.date] = field(default_factory=list)
    exchange_closures: Annotated[list[dt.date], Meta(max_length=120)] = field(default_factory=list)

    def validate(self) -> None:
        for day in (*self.holidays, *self.make_up_days, *self.exchange_closures):
            if day.year != self.year:
                raise ValueError(f"{day} is not in {self.year}")
