"""One limit of one fund on one date. It reads rows from the sums, and keeps nothing of their past."""

from collections.abc import Collection, Iterable, Mapping
from math import inf
from typing import NamedTuple, Protocol

from processors.books.registers import Registers
from processors.limits.amounts import Conditions, LiveAmount, Source, Test, ask
from processors.limits.bounds import Lines, Zone, lines_of
from processors.mandate import Limit, Mandate
from processors.sums.classification import WHOLE
from processors.sums.leeway import Leeway
from processors.sums.running_totals import Cell, Doubt
from processors.values.money import ONE, hundredths

# Groups below this part of the lowest level are not read one by one.
_SCREEN = 0.6


class Subject(Source, Protocol):
    id: str
    mandate: Mandate
    sisters: Mapping[str, Registers]


class Reading(NamedTuple):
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


class Terms(NamedTuple):
    """What the date made of a limit."""

    limit: Limit
    dormant: bool
    waived: dict[str | None, str]
    lines: Lines | None


class Check:
    def __init__(self, limit: Limit, order: int, fund: Subject) -> None:
        self.limit, self.order, self._fund = limit, order, fund
        registers, market = fund.ledger.registers, fund.ledger.market
        self.amount = LiveAmount(limit.amount, fund)
        self._over = LiveAmount(limit.over, fund) if limit.over else None
        self.table = self.amount.table
        self.grouped = limit.by is not None
        self.waived = registers.waived(limit.id, market.today)

        conditions = Conditions(fund, limit.by)
        build_up = fund.mandate.build_up if limit.build_up else None
        building = build_up is not None and market.today < market.calendar.add(registers.effective_date, build_up)
        self._in_force: Test = not building and None not in self.waived and conditions.bind(limit.in_force)
        self._applies = conditions.bind(limit.only_when)
        self._forbidden = conditions.bind(limit.forbidden) if limit.forbidden else None
        self._lines = lines_of(limit.bounds) if limit.bounds else None
        self._cases: list[tuple[Test, Lines]] = []
        for case in limit.cases:
            test = conditions.bind(case.when)
            if test is True:
                self._lines = lines_of(case.bounds)
                break
            if test is not False:
                self._cases.append((test, lines_of(case.bounds)))
        self._triggers = conditions.triggers
        self.has_triggers = bool(self._triggers)

        # No condition is left for the book to decide.
        self.plain = isinstance(self._in_force, bool) and isinstance(self._applies, bool) and not self._cases
        moves = limit.amount.moves_with_prices or bool(limit.amount.figures)
        # A quiet check's rows change only when their own cells do.
        self.quiet = self.plain and self.table is not None and not self._over and not moves

    def groups(self) -> Iterable[str]:
        if self._applies is False:
            return ()
        return self.table.cells if self.grouped and self.table else (WHOLE,)

    def survey(self, eventful: Collection[str], leeway: Leeway) -> Iterable[str]:
        """The groups that must be read, besides those that are plainly fine, for which it narrows the leeway."""
        table, lines = self.table, self._lines
        if self.quiet and table:
            return table.changed
        for trigger in self._triggers:
            trigger.guard(leeway)
        if self._over is None or lines is None or self._cases or self._applies is not True:
            return {*self.groups(), *eventful}
        if table and self.grouped and not table.cells:
            return eventful
        if not eventful and not self.grouped and self._in_force is not True and ask(self._in_force, WHOLE) is False:
            return ()
        denominator, its_reach, doubts = self._over.read()
        if denominator <= 0 or doubts or (self.grouped and not (self.plain and lines.clear_above == -inf)):
            return {*self.groups(), *eventful}
        if table and self.grouped:
            # Under a cap, only the largest groups matter.
            screen = lines.clear_below * denominator * (_SCREEN if lines.clear_below > 0 else 2) - 1
            peak = table.peak()
            high = [group for group, cell in table.cells.items() if cell.total >= screen] if peak >= screen else []
            if self._in_force:
                leeway.guard_group(int(min(peak, screen)), table.reach, denominator, its_reach, (lines.clear_below,))
            doubted = [group for group in table.changed if group in table.cells and table.cells[group].doubts]
            return {*high, *doubted, *eventful}
        numerator, reach, doubts = self.amount.read()
        above, below = lines.clear_above + 1e-9, lines.clear_below - 1e-9
        if eventful or doubts or not above < numerator / denominator < below or ask(self._in_force, WHOLE) is not True:
            return (WHOLE,)
        leeway.guard(numerator, reach, denominator, its_reach, lines.nearest)
        return ()

    def is_clear(self, group: str, most: int) -> bool:
        """Is a group's share of its own size clear of every level, given that its numerator is at most this?"""
        size, lines = self._group_size(str(self.limit.group_size), group), self._lines
        if not size or lines is None or not self.plain or lines.clear_above != -inf:
            return False
        return most < 0.999 * lines.clear_below * size

    def ranks(self) -> list[tuple[float, str]]:
        """Orders the groups of a plain cap as their ratios would, at less cost."""
        assert self.table is not None
        totals = {group: cell.total for group, cell in self.table.cells.items()}
        if self.limit.across and self.table.pool:
            pool, sisters = self.table.pool.cells, set(filter(self._counts, self._fund.sisters))
            for group in totals:
                totals[group] = sum([cell.total for fund, cell in pool[group].items() if fund in sisters])
        if (size := self.limit.group_size) is None:
            return [(total, group) for group, total in totals.items()]
        return [(total / (self._group_size(size, group) or inf), group) for group, total in totals.items()]

    def guard(self, group: str, reading: Reading, leeway: Leeway) -> None:
        """Narrows the leeway for a row that has been read."""
        reach, its_reach = reading.reaches
        if reading.in_force and (reach or its_reach):
            figures = reading.numerator, reach, reading.denominator or 0, its_reach
            levels = reading.lines.levels if reading.lines else (0.0,)
            if self.grouped and self.table:
                leeway.guard_group(*figures, levels, self.table.cells[group].members)
            else:
                leeway.guard(*figures, levels)

    def read(self, group: str) -> Reading | None:
        """None if there is no such row."""
        if self.grouped != (group != WHOLE) or (self.grouped and self.table and group not in self.table.cells):
            return None
        applies = ask(self._applies, group)
        if applies is False:
            return None
        in_force = group not in self.waived and ask(self._in_force, group)
        in_force = applies if in_force is True else in_force
        undecided = [Doubt(in_force, 0)] if isinstance(in_force, str) else []
        if self._lines is None:
            return self._read_rule(group, in_force is not False, undecided)
        return self._read_ratio(group, self._lines, in_force is not False, undecided)

    def pooled(self, group: str) -> list[tuple[str, Cell]]:
        """The cells of the manager's funds that count towards this limit."""
        assert self.table is not None and self.table.pool is not None
        return [(fund, cell) for fund, cell in self.table.pool.cells.get(group, {}).items() if self._counts(fund)]

    def terms(self) -> Terms:
        return Terms(self.limit, self._in_force is False or self._applies is False, self.waived, self._lines)

    def is_tighter_than(self, yesterday: Terms, group: str, side: int) -> bool:
        """Did the date alone bring this row into force, or tighten the bound that it breaks?"""
        if yesterday.dormant or group in yesterday.waived:
            return True
        return bool(self._lines and yesterday.lines and self._lines.is_tighter_than(yesterday.lines, side))

    def _counts(self, fund: str) -> bool:
        across, sister = self.limit.across, self._fund.sisters[fund]
        assert across is not None
        return (
            sister.vehicle in across.vehicles
            and (across.index_tracking or not sister.index_tracking)
            and (not across.same_custodian or sister.custodian == self._fund.ledger.registers.custodian)
        )

    def _read_rule(self, group: str, in_force: bool, undecided: list[Doubt]) -> Reading | None:
        total, reach, doubts = self.amount.read(group)
        if self._forbidden is not None:
            answer = ask(self._forbidden, group)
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
        for test, case_lines in self._cases:
            answer = ask(test, group)
            if answer is not False:
                if answer is True:
                    lines = case_lines
                else:
                    doubts.append(Doubt(answer, 0))
                break
        denominator, denominator_reach = ONE, 0
        if self._over:
            denominator, denominator_reach, more = self._over.read()
            doubts += [Doubt(doubt.missing, 0) for doubt in more]
        elif self.limit.group_size:
            size = self._group_size(self.limit.group_size, group)
            if size is None:
                if all(doubt.direction for doubt in doubts):
                    doubts.append(Doubt(f"{self.limit.group_size} of {group}", 0))
                return Reading(numerator, None, lines, Zone.CLEAR, 0, in_force, _missing(doubts, 0))
            denominator = size
        zone, side = lines.place(numerator, denominator)
        missing = _missing(doubts, side if zone is Zone.OUTSIDE else 0) if doubts else ()
        return Reading(numerator, denominator, lines, zone, side, in_force, missing, (reach, denominator_reach))

    def _group_size(self, name: str, group: str) -> int | None:
        market = self._fund.ledger.market
        if self.limit.by == "instrument":
            return market.listing(group).sizes.get(name)
        terms = market.issuer_terms(group)
        return hundredths(terms[name]) if name in terms else None


def dropped(limit: Limit, fund: Subject) -> Check:
    """Stands in for a limit that the fund no longer has, so that its episodes can be ended. It reads no sums."""
    nothing = limit.amount._replace(tally=None, figures=())
    hollow = Limit(limit.id, limit.title, limit.clause, limit.category, nothing, limit.cure, house=limit.house)
    return Check(hollow, -1, fund)


def _missing(doubts: list[Doubt], broken_side: int) -> tuple[str, ...]:
    """A fact is not needed if the row is outside whichever way it turns out."""
    if broken_side and all(doubt.direction == broken_side for doubt in doubts):
        return ()
    return tuple(sorted({doubt.missing for doubt in doubts}))
