"""One limit's figures for one group, and what they say."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction


@dataclass
class Sum:
    """The known part of a numerator, and the ways in which missing facts could move it."""

    known: Decimal = Decimal(0)
    may_rise: bool = False
    may_fall: bool = False

    def __add__(self, other):
        other = other if isinstance(other, Sum) else Sum(other)
        return Sum(self.known + other.known, self.may_rise or other.may_rise, self.may_fall or other.may_fall)

    def __sub__(self, other):
        return self + Sum(-other.known, other.may_fall, other.may_rise)


@dataclass
class Ratio:
    amount: Sum
    denominator: Decimal | None
    floor: Decimal | None = None
    cap: Decimal | None = None
    in_force: bool = True
    cure: str = "trading days"
    at_day_end: bool = False
    lacks_fact: bool = False

    @property
    def numerator(self):
        return self.amount.known

    def _is_over(self):
        return self.cap is not None and self.numerator > self.cap * self.denominator

    def _is_under(self):
        return self.floor is not None and self.numerator < self.floor * self.denominator

    def verdict(self):
        if not self.in_force:
            return "exempt"
        if self.lacks_fact or self.denominator is None:
            return "unknown"
        if (self._is_over() and not self.amount.may_fall) or (self._is_under() and not self.amount.may_rise):
            return "outside"
        if self.amount.may_rise or self.amount.may_fall:
            return "unknown"
        near_cap = self.cap is not None and self.numerator * 10 >= self.cap * self.denominator * 9
        near_floor = bool(self.floor) and self.numerator * 10 <= self.floor * self.denominator * 11
        return "warning" if self.denominator > 0 and (near_cap or near_floor) else "ok"

    def is_pushed(self, before, trial):
        """Whether going from `before` to `trial` moves further past the bound that this row breaks."""
        if trial is None or not trial.in_force:
            return False
        if before is None or not before.in_force:
            return True
        top, bottom = Fraction(before.numerator), Fraction(before.denominator)
        top_change = _beyond_rounding(trial.numerator - before.numerator)
        bottom_change = _beyond_rounding(trial.denominator - before.denominator)
        if bottom > 0 and bottom + bottom_change > 0:
            rise = (top + top_change) / (bottom + bottom_change) - top / bottom
        else:
            rise = top_change - Fraction(self.cap if self._is_over() else self.floor) * bottom_change
        return rise > 0 if self._is_over() else rise < 0

    def is_stricter_than(self, earlier):
        return not earlier.in_force or (self.cap is not None and self.cap < earlier.cap)


@dataclass
class Offence:
    size: Decimal = Decimal(0)
    cure: str | date = "none"
    at_day_end: bool = False
    lacks_fact: bool = False

    def verdict(self):
        return "unknown" if self.lacks_fact else "outside"

    def is_pushed(self, before, trial):
        return trial is not None and (before is None or trial.size > before.size)

    def is_stricter_than(self, earlier):
        return False


def _beyond_rounding(change):
    return Fraction(change if abs(change) >= 1 else 0)
