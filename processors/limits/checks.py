"""One limit of one fund on one date. It reads rows from the sums, and keeps nothing of their past."""

from collections.abc import Iterable

from msgspec import Struct

from processors.limits.amounts import LiveAmount
from processors.limits.bounds import Lines, Zone
from processors.limits.conditions import ask
from processors.limits.terms import Terms
from processors.mandate import Limit
from processors.sums.classification import WHOLE
from processors.sums.fund_sums import FundSums
from processors.sums.running_totals import Cell, Doubt
from processors.values.money import ONE, hundredths


class Reading(Struct, frozen=True, gc=False):
    numerator: int
    denominator: int | None
    lines: Lines | None
    zone: Zone
    # The bound that is broken or near: 1 for a cap or a rule, -1 for a floor.
    side: int
    in_force: bool
    missing: tuple[str, ...]
    # How far the numerator and the denominator move with prices.
    reaches: tuple[int, int] = (0, 0)

    @property
    def is_row(self) -> bool:
        """A rule has a row only while something offends, or may."""
        return self.lines is not None or self.numerator > 0 or bool(self.missing)

    @property
    def outside(self) -> bool:
        return self.zone is Zone.OUTSIDE and self.in_force and not self.missing


class Check:
    def __init__(self, limit: Limit, order: int, sums: FundSums) -> None:
        self.limit, self.order, self._sums = limit, order, sums
        self.terms = Terms(limit, sums)
        self.amount = LiveAmount(limit.amount, sums)
        self.over = LiveAmount(limit.over, sums) if limit.over else None
        self.table = self.amount.table
        self.grouped = limit.by is not None
        moves = limit.amount.moves_with_prices or bool(limit.amount.figures)
        # A quiet check's rows change only when their own cells do.
        self.quiet = self.terms.plain and self.table is not None and not self.over and not moves

    def groups(self) -> Iterable[str]:
        if self.terms.applies is False:
            return ()
        return self.table.cells if self.grouped and self.table else (WHOLE,)

    def read(self, group: str) -> Reading | None:
        """None if there is no such row."""
        if self.grouped != (group != WHOLE) or (self.grouped and self.table and group not in self.table.cells):
            return None
        applies = ask(self.terms.applies, group)
        if applies is False:
            return None
        in_force = group not in self.terms.waived and ask(self.terms.in_force, group)
        in_force = applies if in_force is True else in_force
        undecided = [Doubt(in_force, 0)] if isinstance(in_force, str) else []
        if self.terms.lines is None:
            return self._read_rule(group, in_force is not False, undecided)
        return self._read_ratio(group, self.terms.lines, in_force is not False, undecided)

    def pooled(self, group: str) -> list[tuple[str, Cell]]:
        """The cells of the manager's funds that count towards this limit."""
        assert self.table is not None and self.table.pool is not None
        return [(fund, cell) for fund, cell in self.table.pool.cells.get(group, {}).items() if self._counts(fund)]

    def sisters(self) -> set[str]:
        return set(filter(self._counts, self._sums.manager.registers))

    def _counts(self, fund: str) -> bool:
        across, sister = self.limit.across, self._sums.manager.registers[fund]
        assert across is not None
        return (
            sister.vehicle in across.vehicles
            and (across.index_tracking or not sister.index_tracking)
            and (not across.same_custodian or sister.custodian == self._sums.ledger.registers.custodian)
        )

    def _read_rule(self, group: str, in_force: bool, undecided: list[Doubt]) -> Reading | None:
        total, reach, doubts = self.amount.read(group)
        if self.terms.forbidden is not None:
            answer = ask(self.terms.forbidden, group)
            total, doubts = ONE * (answer is True), [Doubt(answer, 0)] if isinstance(answer, str) else []
        if total <= 0 and not doubts and not reach:
            return None
        missing = _missing(doubts + undecided, 1 if total > 0 else 0)
        return Reading(total, None, None, Zone.OUTSIDE if total > 0 else Zone.CLEAR, 1, in_force, missing, (reach, 0))

    def _read_ratio(self, group: str, lines: Lines, in_force: bool, doubts: list[Doubt]) -> Reading:
        numerator, reach, own_doubts = self.amount.read(group)
        doubts += own_doubts
        if self.limit.across:
            cells = [cell for _, cell in self.pooled(group)]
            numerator = sum(cell.total for cell in cells)
            doubts += [doubt for cell in cells if cell.doubts for some in cell.doubts.values() for doubt in some]
        for test, case_lines in self.terms.cases:
            answer = ask(test, group)
            if answer is not False:
                if answer is True:
                    lines = case_lines
                else:
                    doubts.append(Doubt(answer, 0))
                break
        denominator, denominator_reach = ONE, 0
        if self.over:
            denominator, denominator_reach, more = self.over.read()
            doubts += [Doubt(doubt.missing, 0) for doubt in more]
        elif self.limit.group_size:
            size = self.group_size(self.limit.group_size, group)
            if size is None:
                if all(doubt.direction for doubt in doubts):
                    doubts.append(Doubt(f"{self.limit.group_size} of {group}", 0))
                return Reading(numerator, None, lines, Zone.CLEAR, 0, in_force, _missing(doubts, 0))
            denominator = size
        zone, side = lines.place(numerator, denominator)
        missing = _missing(doubts, side if zone is Zone.OUTSIDE else 0) if doubts else ()
        return Reading(numerator, denominator, lines, zone, side, in_force, missing, (reach, denominator_reach))

    def group_size(self, name: str, group: str) -> int | None:
        market = self._sums.ledger.market
        if self.limit.by == "instrument":
            return market.listing(group).sizes.get(name)
        terms = market.issuer_terms(group)
        return hundredths(terms[name]) if name in terms else None


def dropped(limit: Limit, sums: FundSums) -> Check:
    """Stands in for a limit that the fund no longer has, so that its episodes can be ended. It reads no sums."""
    nothing = limit.amount._replace(tally=None, figures=())
    hollow = Limit(limit.id, limit.title, limit.clause, limit.category, nothing, limit.cure, house=limit.house)
    return Check(hollow, -1, sums)


def _missing(doubts: list[Doubt], broken_side: int) -> tuple[str, ...]:
    """A fact is not needed if the row is outside whichever way it turns out."""
    if broken_side and all(doubt.direction == broken_side for doubt in doubts):
        return ()
    return tuple(sorted({doubt.missing for doubt in doubts}))
