"""What is remembered of a fund: its events, and the fees and NAV once struck."""

from calendar import isleap
from datetime import datetime, time

from .book import ZERO, to_fen
from .days import DAY, is_trading_day, nth_day
from .mandates import CLASS_C_FEE, FEES, LETTERS
from .parsing import SHANGHAI
from .rules import merged


def reference(event):
    """What a cancel names."""
    return event["fund"], event["ts"].date(), event["id"]


class Fund:
    def __init__(self):
        self.notices, self.snapshots, self.log = [], [], []
        self.cancelled = set()
        self.official_navs = {}
        self.snapshot = self.closed_on = None
        self.accrued_fees = ZERO
        # The last trading day's NAV, as the book struck it or a snapshot stated it.
        self.struck_on = self.struck_nav = self.stated_at = self.struck_quotes = None

    @property
    def profile(self):
        return merged(self.notices)

    @property
    def letter(self):
        return LETTERS[self.profile["mandate"]]

    def _standing(self):
        return [event for event in self.log if reference(event) not in self.cancelled]

    def events_after_snapshot(self):
        taken = self.snapshot["ts"], self.snapshot["arrival"]
        return [event for event in self._standing() if (event["ts"], event["arrival"]) > taken]

    def events_in_snapshot(self):
        taken = self.snapshot["ts"], self.snapshot["arrival"]
        inside = [event for event in self._standing() if (event["ts"], event["arrival"]) < taken]
        return sorted(inside, key=lambda event: event["ts"])

    def booked_trades_of(self, day):
        return [e for e in self._standing() if e["type"] == "trade" and e["ts"].date() == day and not e["waiting"]]

    def prior_nav(self, today):
        days = [
            day
            for day, nav in self.official_navs.items()
            if self.struck_on < day < today or (day == self.struck_on and nav["ts"] >= (self.stated_at or nav["ts"]))
        ]
        return self.official_navs[max(days)]["nav"] if days else self.struck_nav

    def roll(self, closed, closing_nav, new_day, quotes):
        """`quotes` are those behind the closing NAV, or None if it is a snapshot's alone."""
        if is_trading_day(closed):
            self.struck_on, self.struck_nav, self.stated_at, self.struck_quotes = closed, closing_nav, None, quotes
        charges = [(self.prior_nav(new_day), rate) for rate in FEES[self.letter]]
        charges.append((self._class_c_nav(closed), CLASS_C_FEE.get(self.letter, ZERO)))
        for offset in range(1, (new_day - closed).days + 1):
            days_in_year = 366 if isleap((closed + offset * DAY).year) else 365
            self.accrued_fees += sum(to_fen(base * rate / days_in_year) for base, rate in charges)

    def _class_c_nav(self, day):
        said = [(it["ts"], it) for it in self.snapshots if it["ts"].date() <= day]
        for nav in self.official_navs.values():
            evening = datetime.combine(nav["date"], time.max, SHANGHAI)
            is_prompt = nav["ts"].date() <= nth_day(nav["date"], 1)
            said += [(max(evening, nav["ts"]) if is_prompt else evening, nav)] * (nav["date"] <= day)
        said.sort(key=lambda pair: (pair[0], pair[1]["arrival"]))
        return next((it["class_nav"]["C"] for _, it in reversed(said) if "class_nav" in it), ZERO)
