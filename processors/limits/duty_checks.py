"""A duty read as a limit is, so that its rows have the same episodes, waivers, handling and alerts."""

from collections.abc import Iterable

from processors.duties.desk import Desk
from processors.limits.bounds import Zone
from processors.limits.checks import Check, Reading
from processors.mandate.model import Duty
from processors.sums.fund_sums import FundSums

_ZONES = {"ok": Zone.CLEAR, "unknown": Zone.CLEAR, "warning": Zone.WARNING, "breach": Zone.OUTSIDE}


class DutyCheck(Check):
    def __init__(self, duty: Duty, order: int, sums: FundSums, desk: Desk) -> None:
        super().__init__(duty.row, order, sums)
        self.duty, self.desk = duty, desk

    def groups(self) -> Iterable[str]:
        return self.desk.agenda.groups(self.duty.id)

    def read(self, group: str) -> Reading | None:
        if (standing := self.desk.agenda.standing(self.duty, group)) is None:
            return None
        in_force, zone = self.terms.waiver(group) is None, _ZONES[standing.status]
        return Reading(standing.numerator or 0, None, None, zone, 1, in_force, standing.missing, duty=standing)
