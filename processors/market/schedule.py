"""What a bond's terms say that it accrues and pays, for each 100 of face that it was issued with."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from processors.values.calendar import DAY, add_months
from processors.values.money import FINE, times

_PAR, _NOTHING = Fraction(100), Fraction(0)


class Payment(NamedTuple):
    """For each unit held on the morning of `day`: cash, and new units. A ratio of -1 takes the holding off."""

    day: date
    paid_on: date
    cash: Fraction
    ratio: Fraction = _NOTHING


class Schedule:
    def __init__(self, terms: dict[str, Any], defaulted_on: date | None) -> None:
        self._rate = Fraction(terms.get("coupon_rate", 0))
        self._frequency: int | None = terms.get("coupon_frequency")
        self._start: date | None = terms.get("interest_start")
        self._maturity: date | None = terms.get("maturity")
        # A bond that pays coupons accrues those alone, whatever it was issued at.
        self._discount = _NOTHING if self._rate else _PAR - Fraction(terms.get("issue_price", 100))
        self._redemptions = [(day, Fraction(repaid)) for day, repaid in sorted(terms.get("redemptions", ()))]
        self._defaulted_on = defaulted_on
        has_terms = "coupon_rate" in terms or "issue_price" in terms
        # The field without which interest cannot be worked out.
        self.lacks = self._lacking()
        self.accrues = has_terms and self.lacks is None
        self.repays = has_terms and not (self._rate and self.lacks)

    @classmethod
    def of(cls, terms: dict[str, Any], defaulted_on: date | None) -> "Schedule | None":
        given = "coupon_rate" in terms or "issue_price" in terms or terms.get("redemptions")
        return cls(terms, defaulted_on) if given else None

    def accrued(self, day: date) -> int:
        """In units of 1e-8. A bond in default stays at the interest that it first failed to pay."""
        if self._defaulted_on:
            missed = next(self._interest_dates(min(self._defaulted_on, self._maturity or date.max) - DAY, day), None)
            if missed:
                return times(FINE, self._earned(missed, missed - DAY))
        if day >= (self._maturity or date.max) or next(self._interest_dates(day - DAY, day), None):
            return 0
        return times(FINE, self._earned(day, day))

    def redemptions(self, after: date, through: date) -> list[Payment]:
        return [
            Payment(day, day, repaid, _NOTHING if self._face(day) else Fraction(-1))
            for day, repaid in self._redemptions
            if after < day <= through and self._is_paid(day)
        ]

    def payments(self, after: date, through: date) -> list[Payment]:
        found = self.redemptions(after, through)
        for day in self._interest_dates(after, through) if self.repays and self._rate else ():
            if self._is_paid(day):
                found.append(Payment(day, day, self._earned(day, day - DAY)))
        end = self._maturity
        if self.repays and end and after < end <= through and self._is_paid(end) and self._face(end):
            found.append(Payment(end, end, self._face(end), Fraction(-1)))
        return found

    def _lacking(self) -> str | None:
        if self._rate and self._frequency is None:
            return "coupon_frequency"
        if self._rate and self._frequency:
            return None if self._start or self._maturity else "interest_start"
        if (self._rate or self._discount) and not self._start:
            return "interest_start"
        return "maturity" if self._discount and not self._maturity else None

    def _is_paid(self, day: date) -> bool:
        """A default that is announced after maturity can only mean that the last payment failed."""
        return self._defaulted_on is None or day < min(self._defaulted_on, self._maturity or date.max)

    def _face(self, day: date) -> Fraction:
        return _PAR - sum(repaid for on, repaid in self._redemptions if on <= day)

    def _earned(self, day: date, face_on: date) -> Fraction:
        """Since the last coupon before `day`, so that on a coupon date it is the whole coupon."""
        if self._start and day <= self._start:
            return _NOTHING
        if self._rate and self._frequency:
            first, last = self._period(day - DAY)
            return self._face(face_on) * self._rate / self._frequency * (day - first).days / (last - first).days
        if not self._start:
            return _NOTHING
        if self._rate:
            return self._face(face_on) * self._rate * (day - self._start).days / 365
        days = (self._maturity - self._start).days if self._maturity else 0
        return self._discount * self._face(face_on) / _PAR * (day - self._start).days / days if days > 0 else _NOTHING

    def _period(self, day: date) -> tuple[date, date]:
        """The coupon period that `day` is in. With no start, periods are counted back from maturity."""
        anchor = self._start or self._maturity
        assert anchor is not None and self._frequency
        months = 12 // self._frequency
        passed = ((day.year - anchor.year) * 12 + day.month - anchor.month) // months
        passed -= add_months(anchor, passed * months) > day
        return add_months(anchor, passed * months), add_months(anchor, (passed + 1) * months)

    def _interest_dates(self, after: date, through: date) -> Iterator[date]:
        end, day = self._maturity or date.max, max(after, self._start or after)
        while self._rate and self._frequency and (day := self._period(day)[1]) <= through and day < end:
            yield day
        if after < end <= through:
            yield end
