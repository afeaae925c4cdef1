"""What is remembered of a fund with duties: every event for ever, its daily fees and its closes."""

from calendar import isleap
from collections import defaultdict
from copy import copy
from decimal import Decimal

from ..book import ZERO, Book, to_fen
from ..days import DAY, nth_day
from ..fund import Fund, reference
from .tables import FAMILIES, FEES, days_from


def place(event):
    return event["ts"], event["arrival"]


class Records(Fund):
    def __init__(self):
        super().__init__()
        self.entries, self.clocks, self.instructions = defaultdict(list), [], []
        self.valued_on = None
        self.opted_in, self.fees, self.closes = {}, {}, {}

    def opt(self, notice):
        named, had_any = self.profile.get("duties") or [], bool(self.opted_in)
        self.opted_in = {it: self.opted_in.get(it, notice) for it in (FAMILIES if named is True else named)}
        self.instructions = [it for it in self.instructions if self.judges("instructions", it.event)]
        for kind in () if had_any and named else ("authority", "balance", "payment", "step", "nav"):
            self.entries[kind].clear()

    def judges(self, family, event):
        return family in self.opted_in and self.opted_in[family]["arrival"] <= event["arrival"]

    def recalls(self, family, day):
        """Opting in takes up the statements of the last ten trading days."""
        return family in self.opted_in and day >= nth_day(self.opted_in[family]["came_on"], -10)

    def stands(self, event):
        return "id" not in event or reference(event) not in self.cancelled

    def standing(self, kind):
        return sorted((it for it in self.entries[kind] if self.stands(it)), key=place)

    def roll(self, closed, closing_nav, new_day, quotes):
        super().roll(closed, closing_nav, new_day, quotes)
        for fee, rates in FEES.items():
            base = self._class_c_nav(closed) if fee == "class_c_service" else self.prior_nav(new_day)
            yearly = base * Decimal(rates.get(self.letter, 0)) / 100
            for day in days_from(closed + DAY, new_day + DAY):
                self.fees[fee, day] = to_fen(yearly / (365 + isleap(day.year)))

    def accrued(self, fee, through):
        """In that day's month; None where the month is not known."""
        if not self.snapshots or through.replace(day=1) <= self.snapshots[0]["ts"].date():
            return None
        return sum(self.fees.get((fee, day), ZERO) for day in days_from(through.replace(day=1), through + DAY))

    def book_at(self, event, instruments):
        """Good for cash and quantities only. None if a snapshot has come since."""
        then = copy(self)
        then.log = [it for it in self.log if it["ts"] <= event["ts"]]
        return Book(then, instruments, {}, event["ts"].date()) if self.snapshot["ts"] <= event["ts"] else None
