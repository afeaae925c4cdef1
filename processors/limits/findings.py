"""A row as it has just been read."""

from collections.abc import Iterable
from typing import NamedTuple

from processors.limits.checks import Check, Reading
from processors.limits.episodes import RowState
from processors.limits.fund import Fund

RowKey = tuple[str, str, str]


class Finding(NamedTuple):
    fund: Fund
    check: Check
    group: str
    reading: Reading | None
    # Did what is in the row's own sum change, other than by price?
    touched: bool = True

    @property
    def key(self) -> RowKey:
        return self.fund.id, self.check.limit.id, self.group

    @property
    def state(self) -> RowState | None:
        return self.fund.states.of(self.check.limit.id).get(self.group)


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: (finding.fund.id, finding.check.order, finding.key))
