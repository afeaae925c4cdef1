"""What is remembered of a fund: its events, and the fees and prior NAV once struck."""

from calendar import isleap

from .book import ZERO, to_fen
from .days import DAY
from .mandates import CLASS_C_FEE, FEES, LETTERS


def reference(event):
    """What a cancel names."""
    return event["fund"], event["ts"].date(), event["id"]


class Fund:
    def __init__(self):
        self.profile = {}
        self.snapshot = None
        self.log = []
        self.cancelled = set()
        self.official_navs = {}
        self.prior_nav = self.prior_date = None
        self.class_c_nav = self.accrued_fees = ZERO

    @property
    def letter(self):
        return LETTERS[self.profile["mandate"]]

    def _standing(self):
        return [event for event in self.log if reference(event) not in self.cancelled]

    def events_after_snapshot(self):
        taken = self.snapshot["ts"], self.snapshot["arrival"]
        return [event for event in self._standing() if (event["ts"], event["arrival"]) > taken]

    def booked_trades_of(self, day):
        return [e for e in self._standing() if e["type"] == "trade" and e["ts"].date() == day and not e["waiting"]]

    def adopt_official_nav(self):
        if official := self.official_navs.get(self.prior_date):
            self.prior_nav = official["nav"]
            self.class_c_nav = official.get("class_nav", {}).get("C", self.class_c_nav)

    def roll(self, closed, closing_nav, new_day):
        self.prior_date, self.prior_nav = closed, closing_nav
        self.adopt_official_nav()
        charges = [(self.prior_nav, rate) for rate in FEES[self.letter]]
        charges.append((self.class_c_nav, CLASS_C_FEE.get(self.letter, ZERO)))
        for offset in range(1, (new_day - closed).days + 1):
            days_in_year = 366 if isleap((closed + offset * DAY).year) else 365
            self.accrued_fees += sum(to_fen(base * rate / days_in_year) for base, rate in charges)
