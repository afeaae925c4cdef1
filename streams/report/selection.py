"""Which funds, and which days, a report is of."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Self

from processors.errors import quoted
from processors.events.fields import FIRST_DATE, LAST_DATE
from processors.values.calendar import DAY, add_months
from processors.values.names import name_key
from processors.values.spelling import plain
from streams.report.refusals import BadOrder, NothingToReport


@dataclass(frozen=True)
class Selection:
    managers: Collection[str] = ()
    funds: Collection[str] = ()

    @property
    def names(self) -> list[str]:
        return sorted({*self.managers, *self.funds})

    def of(self, manager_by_fund: Mapping[str, str]) -> list[str]:
        """A name that matches nothing is an error, as a report without it would look clean."""
        if not manager_by_fund:
            raise NothingToReport("there are no funds to report on")
        for noun, wanted, known, key in (
            ("manager", self.managers, set(manager_by_fund.values()), name_key),
            ("fund", self.funds, set(manager_by_fund), str),
        ):
            if unknown := [name for name in wanted if key(name) not in map(key, known)]:
                some = ", ".join(sorted(known)[:10]) + ", …" * (len(known) > 10)
                raise NothingToReport(f"no such {noun}: {quoted(unknown[0])}; there are {some}")
        managers = set(map(name_key, self.managers))
        theirs = {fund for fund, manager in manager_by_fund.items() if not managers or name_key(manager) in managers}
        for fund in self.funds:
            if fund not in theirs:
                raise NothingToReport(f"fund {quoted(fund)} belongs to none of the managers given")
        return sorted(set(self.funds) or theirs)


@dataclass(frozen=True)
class Period:
    kind: str  # `month` or `quarter`
    name: str
    first: date
    last: date

    def days(self) -> Iterator[date]:
        return (self.first + n * DAY for n in range((self.last - self.first).days + 1))

    @classmethod
    def month(cls, text: str) -> Self:
        found = re.fullmatch(r"([0-9]{4})(?:[-/.年](0?[1-9]|1[0-2])月?|(0[1-9]|1[0-2]))", plain(text).strip())
        if not found or not FIRST_DATE.year <= int(found[1]) <= LAST_DATE.year:
            raise BadOrder(f"{quoted(text)} is not a month such as 2025-03")
        first = date(int(found[1]), int(found[2] or found[3]), 1)
        return cls("month", f"{first:%Y-%m}", first, add_months(first, 1) - DAY)

    @classmethod
    def quarter(cls, text: str) -> Self:
        found = re.fullmatch(r"([0-9]{4})[- ]?Q([1-4])", plain(text).strip().upper())
        if not found or not FIRST_DATE.year <= int(found[1]) <= LAST_DATE.year:
            raise BadOrder(f"{quoted(text)} is not a quarter such as 2025-Q1")
        first = date(int(found[1]), 3 * int(found[2]) - 2, 1)
        return cls("quarter", f"{first.year}-Q{found[2]}", first, add_months(first, 3) - DAY)
