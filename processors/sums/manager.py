"""What one manager's funds share."""

from processors.books.registers import Registers
from processors.mandate.model import Tally
from processors.sums.running_totals import Pool


class Manager:
    def __init__(self) -> None:
        self.registers: dict[str, Registers] = {}
        self.pools: dict[Tally, Pool] = {}

    def join(self, fund: str, registers: Registers, tallies: tuple[Tally, ...]) -> dict[Tally, Pool]:
        """Returns the pools that the fund must add to."""
        self.registers[fund] = registers
        return {tally: self.pools.setdefault(tally, Pool()) for tally in tallies}

    def leave(self, fund: str) -> None:
        self.registers.pop(fund, None)

    def forget_changes(self) -> None:
        for pool in self.pools.values():
            if pool.changed:
                pool.changed = set()
