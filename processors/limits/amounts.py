"""A mandate's amount, bound to one fund's sums."""

from processors.mandate import model
from processors.sums.classification import WHOLE
from processors.sums.fund_sums import FundSums
from processors.sums.running_totals import Doubt


class LiveAmount:
    """One amount of one fund."""

    __slots__ = ("needs_pledges", "parts", "registers", "table")

    def __init__(self, amount: model.Amount, sums: FundSums) -> None:
        self.table = sums.totals.tables[amount.tally] if amount.tally else None
        # The cells of a whole-fund amount, with their signs.
        self.parts = [(sums.figure(name), sign) for name, sign in amount.figures]
        if self.table and not self.table.grouped:
            self.parts.append((self.table.cells[WHOLE], 1))
        self.needs_pledges = bool(amount.tally and any(term.source == "pledges" for term in amount.tally.terms))
        self.registers = sums.ledger.registers

    def read(self, group: str = WHOLE) -> tuple[int, int, list[Doubt]]:
        """The total, its reach and its doubts."""
        total = reach = 0
        doubts: list[Doubt] = []
        for part, sign in ((self.table.cells[group], 1),) if group and self.table else self.parts:
            total += sign * part.total
            reach += part.reach
            if part.doubts:
                doubts += [doubt for some in part.doubts.values() for doubt in some]
        if self.needs_pledges and self.registers.pledges is None:
            doubts.append(Doubt("the fund's pledges", 0))
        return total, reach, doubts
