"""Running sums. An item is sorted once into the cells that it belongs to; after that a change is a few additions."""

from collections.abc import Iterable
from typing import NamedTuple

from processors.items import Item
from processors.mandate.model import Tally
from processors.mandate.vocabulary import MEASURES
from processors.market import Market
from processors.selection import ABSENT, as_text, look_up, missing_name, select

WHOLE = ""
_PRICED = frozenset(name for name, measure in MEASURES.items() if measure.moves_with_prices)


class Doubt(NamedTuple):
    """A missing fact. `direction` is the way that it could move the sum, or 0 if nothing can be concluded."""

    missing: str
    direction: int


class Cell:
    """One sum. `reach` is the most that it moves when one holding's value moves by 1."""

    __slots__ = ("doubts", "group", "members", "reach", "table", "total")

    def __init__(self, table: "Table | None" = None, group: str = WHOLE) -> None:
        self.table, self.group = table, group
        self.total = self.reach = 0
        self.members: set[str] = set()
        self.doubts: dict[str, list[Doubt]] | None = None


class Pool:
    """One tally across a manager's funds: for each group, the cell of every fund that has one."""

    def __init__(self) -> None:
        self.cells: dict[str, dict[str, Cell]] = {}
        self.changed: set[str] = set()


class Table:
    """One fund's cells for one tally."""

    __slots__ = ("cells", "changed", "fund", "grouped", "pool", "reach")

    def __init__(self, fund: str, grouped: bool, pool: Pool | None) -> None:
        self.fund, self.grouped, self.pool = fund, grouped, pool
        self.cells: dict[str, Cell] = {} if grouped else {WHOLE: Cell(self)}
        self.changed: set[str] = set()
        self.reach = 0

    def cell(self, group: str) -> Cell:
        cell = self.cells.get(group)
        if cell is None:
            cell = self.cells[group] = Cell(self, group)
            if self.pool is not None:
                self.pool.cells.setdefault(group, {})[self.fund] = cell
        return cell

    def note_change(self, cell: Cell) -> None:
        group = cell.group
        self.changed.add(group)
        if self.pool is not None:
            self.pool.changed.add(group)
        if not cell.members:
            cell.reach = 0
            if self.grouped and self.cells.pop(group, None) is cell and self.pool is not None:
                del self.pool.cells[group][self.fund]
                if not self.pool.cells[group]:
                    del self.pool.cells[group]


class Slot(NamedTuple):
    """Where an item goes. A group of None is the item's own id."""

    tally: int
    group: str | None
    measure: str
    sign: int
    undecided: str | None
    ungrouped: str | None


class Layout:
    """The tallies that funds with one mandate keep. Sorting is remembered on the instrument."""

    def __init__(self, tallies: Iterable[Tally]) -> None:
        self.tallies = list(dict.fromkeys(tallies))

    def slots(self, item: Item, market: Market) -> tuple[Slot, ...]:
        if item.listing is None:
            return self._sort(item, market)
        key = (self, item.source, *item.facts.items())
        slots: tuple[Slot, ...] | None = item.listing.placements.get(key)
        if slots is None:
            slots = item.listing.placements[key] = self._sort(item, market)
        return slots

    def _sort(self, item: Item, market: Market) -> tuple[Slot, ...]:
        facts = market.facts(item.listing) | item.facts if item.listing else item.facts
        slots = []
        for index, tally in enumerate(self.tallies):
            for term in tally.terms:
                answer = term.source == item.source and select(term.selector, facts, market)
                if answer is False:
                    continue
                group, ungrouped = (WHOLE if tally.by is None else None), None
                if tally.by not in (None, "id"):
                    value = look_up(facts, str(tally.by))
                    if value is ABSENT:
                        continue
                    if value is None:
                        ungrouped = missing_name(str(tally.by), facts)
                    else:
                        group = as_text(value)
                undecided = answer if isinstance(answer, str) else None
                slots.append(Slot(index, group, term.measure, term.sign, undecided, ungrouped))
        return tuple(slots)


class Placed(NamedTuple):
    item: Item
    # A sign of 0 is a member that adds nothing, because a fact is missing.
    links: list[tuple[Cell, str, int]]
    value_links: list[tuple[Cell, int]]


class Sums:
    def __init__(self, fund: str, layout: Layout, pools: dict[Tally, Pool], market: Market) -> None:
        self._layout, self._market = layout, market
        self._tables = [Table(fund, tally.by is not None, pools.get(tally)) for tally in layout.tallies]
        self.tables = dict(zip(layout.tallies, self._tables, strict=True))
        self.placed: dict[str, Placed] = {}

    def put(self, key: str, item: Item | None) -> None:
        """Adds, replaces or, given None, removes an item."""
        old = self.placed.pop(key, None)
        if old is not None:
            self._take_out(key, old)
        if item is not None:
            self._add(key, item)
        if old is not None:
            for cell, _, _ in old.links:
                assert cell.table is not None
                cell.table.note_change(cell)

    def reprice(self, key: str, value: int) -> bool:
        """The short way, for a holding whose value alone moved. False if it needs `put`."""
        placed = self.placed.get(key)
        if placed is None:
            return True
        amounts = placed.item.amounts
        before = amounts.get("value")
        if not isinstance(before, int) or "margin" in amounts:
            return False
        amounts["value"] = value
        change = value - before
        for cell, sign in placed.value_links:
            cell.total += sign * change
        return True

    def share(self, cell: Cell, key: str) -> int:
        """What one member adds to a cell."""
        item, links, _ = self.placed[key]
        return sum(sign * int(item.amounts[measure]) for linked, measure, sign in links if linked is cell and sign)

    def leave_pools(self) -> None:
        for table in self._tables:
            if table.pool is not None:
                for cell in list(table.cells.values()):
                    cell.members.clear()
                    table.note_change(cell)

    def forget_changes(self) -> None:
        for table in self._tables:
            table.changed.clear()

    def _add(self, key: str, item: Item) -> None:
        placed = Placed(item, [], [])
        reaches: dict[Cell, int] = {}
        priced = item.source == "holdings" and item.listing is not None
        for index, group, measure, sign, undecided, ungrouped in self._layout.slots(item, self._market):
            amount = item.amounts.get(measure)
            if amount is None:
                continue
            table = self._tables[index]
            cell = table.cell(item.id if group is None else group)
            cell.members.add(key)
            table.note_change(cell)
            if ungrouped:
                _doubt(cell, key, ungrouped, item, 0)
            if isinstance(amount, str):
                _doubt(cell, key, amount, item, sign)
                sign = 0
            elif undecided:
                _doubt(cell, key, undecided, item, -sign if amount < 0 else sign)
                sign = 0
            else:
                cell.total += sign * amount
                if priced and measure in _PRICED:
                    reach = reaches[cell] = reaches.get(cell, 0) + 1
                    if reach > cell.reach:
                        cell.reach, table.reach = reach, max(reach, table.reach)
                    if measure == "value":
                        placed.value_links.append((cell, sign))
            placed.links.append((cell, measure, sign))
        if placed.links:
            self.placed[key] = placed

    def _take_out(self, key: str, placed: Placed) -> None:
        for cell, measure, sign in placed.links:
            if sign:
                cell.total -= sign * int(placed.item.amounts[measure])
            cell.members.discard(key)
            if cell.doubts:
                cell.doubts.pop(key, None)


def _doubt(cell: Cell, key: str, fact: str, item: Item, direction: int) -> None:
    if " of " not in fact and not fact.startswith("the fund's"):
        about_instrument = item.listing is not None and fact not in ("counterparty", "settlement", "offered")
        fact = f"{fact} of {item.listing.id if item.listing and about_instrument else item.id}"
    if cell.doubts is None:
        cell.doubts = {}
    cell.doubts.setdefault(key, []).append(Doubt(fact, direction))
