"""Books deals for a moment, to see what they would do, and leaves no trace of them."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Literal

from processors.books.history import Entry
from processors.events import Bid, Deal, Trade
from processors.limits.alerts import move_on
from processors.limits.bounds import Zone
from processors.limits.episodes import RowState, Step, status_of
from processors.limits.findings import Finding, RowKey, in_order
from processors.limits.fund import Fund
from processors.limits.pushes import Deals, Effect, effects, take_back
from processors.limits.survey import look, sister_rows
from processors.values.money import ONE

Verdict = Literal["pass", "warn", "unknown", "refuse"]
VERDICTS: tuple[Verdict, ...] = ("pass", "warn", "unknown", "refuse")


class Trial:
    """Good only inside `trying`, while the deals are on the books."""

    def __init__(self, deals: Deals, funds: Mapping[str, Fund], step: Step) -> None:
        self._deals, self._step = deals, step
        dealers = list(dict.fromkeys(fund for fund, _ in deals))
        touched = [row for fund in dealers for row in _touched_rows(fund)]
        touched += [row for fund in dealers for row in sister_rows(fund.sums.manager, funds, even_clear=True)]
        for sister in {row.fund for row in touched}.difference(dealers):
            sister.update_sums()
        self._touched = {row.key for row in touched}
        whole = [Finding(fund, check, "", check.read("")) for fund in dealers for check in fund.checks.values()]
        rows = [*touched, *(row for row in whole if row.reading), *(row for fund in dealers for row in look(fund))]
        self.findings = in_order({row.key: row for row in rows}.values())
        # Nothing is rounded in a loan, so its smallest change counts.
        self._rounding = ONE if any(isinstance(entry.event, Trade | Bid) for _, entry in deals) else 1

    def effects(self) -> dict[RowKey, Effect]:
        return {effect.key: effect for effect in effects(self._deals, self.findings)}

    def is_refused(self) -> bool:
        outside = [finding for finding in self.findings if self._is_outside(finding)]
        if any(finding.state is None or finding.state.episode is None for finding in outside):
            return True
        return any(effect.pushes(self._rounding) for effect in effects(self._deals, outside))

    def verdict(self, finding: Finding, effect: Effect) -> Verdict:
        """A row that goes outside is refused even if only the deal's price or fee takes it there."""
        state, reading = finding.state, finding.reading
        if self._is_outside(finding):
            return "refuse" if state is None or state.episode is None or effect.pushes(self._rounding) else "pass"
        if reading is None or not reading.in_force:
            return "pass"
        if reading.missing:
            return "unknown" if effect.moves() or finding.key in self._touched else "pass"
        return "warn" if reading.zone >= Zone.WARNING and effect.pushes(self._rounding) else "pass"

    def concerns(self, finding: Finding, effect: Effect) -> bool:
        """Is the row worth listing?"""
        before = finding.state.status if finding.state else "ok"
        status = status_of(finding.check.limit, finding.reading, finding.state, self._step)
        return effect.moves() or (status != before and status != "exempt")

    def state_after(self, finding: Finding, effect: Effect) -> RowState:
        state = copy.deepcopy(finding.state) or RowState()
        if "resolved" in move_on(finding, state, self._step, "trial" if effect.pushes() else None):
            state.handling = None
        return state

    def _is_outside(self, finding: Finding) -> bool:
        return status_of(finding.check.limit, finding.reading, finding.state, self._step) in ("at_risk", "breach")


@contextmanager
def trying(deals: Sequence[Deal], funds: Mapping[str, Fund], step: Step) -> Iterator[Trial]:
    dealers = {funds[deal.fund] for deal in deals}
    for fund in dealers:
        fund.update_sums()
        fund.sums.forget_changes()
    booked: list[tuple[Fund, Entry]] = []
    try:
        for number, deal in enumerate(deals, 1):
            fund = funds[deal.fund]
            entry = Entry(deal, fund.ledger.history.count + number)
            fund.ledger.note_circumstances(entry)
            fund.ledger.enter(entry)
            booked.append((fund, entry))
            fund.update_sums()
        yield Trial(booked, funds, step)
    finally:
        take_back(booked, update=False)
        for fund, entry in booked:
            fund.ledger.drop_mark(entry)
        for fund in dealers:
            fund.update_sums()
            fund.sums.forget_changes()


def _touched_rows(fund: Fund) -> Iterator[Finding]:
    for check in fund.checks.values():
        for group in check.table.changed if check.table else ():
            yield Finding(fund, check, group, check.read(group))
