"""A fund's trades that settle on a later day, netted by that day without a walk through all of them.

A day's trade file often comes after the sheet that contains it, and each trade changes what that sheet has pending.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date

from processors.books.history import Entry

Due = tuple[date, int]


class Settling:
    def __init__(self) -> None:
        self._trades: dict[int, Entry] = {}
        self._basis: object = None
        self._uncounted: dict[int, Entry] = {}
        self._counted: dict[int, Due] = {}
        self._days: dict[date, tuple[int, int]] = {}  # how many trades, and their cash

    def trades(self) -> Iterable[Entry]:
        return self._trades.values()

    def file(self, entry: Entry, settles_later: bool) -> None:
        if settles_later:
            self._trades[entry.number] = entry
        else:
            self._trades.pop(entry.number, None)
        self._uncounted.pop(entry.number, None)
        if was := self._counted.pop(entry.number, None):
            self._add(was, -1)
        if settles_later:
            self._uncounted[entry.number] = entry

    def net(self, basis: object, due: Callable[[Entry], Due | None]) -> Counter[date]:
        """While `basis` stays the same, `due` must say the same of any trade that has not been filed again."""
        if basis != self._basis:
            self._basis, self._uncounted, self._counted, self._days = basis, dict(self._trades), {}, {}
        for number, entry in self._uncounted.items():
            if found := due(entry):
                self._counted[number] = found
                self._add(found, 1)
        self._uncounted = {}
        return Counter({day: amount for day, (_, amount) in self._days.items()})

    def _add(self, due: Due, sign: int) -> None:
        count, amount = self._days.pop(due[0], (0, 0))
        if count + sign:
            self._days[due[0]] = count + sign, amount + sign * due[1]
