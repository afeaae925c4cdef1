"""One limit of one fund on one date. It reads rows from the sums, and keeps nothing of their past."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple, Protocol

from processors.bounds import Lines, Zone
from processors.gauges import Conditions, Gauge, Source, Test, ask
from processors.mandate import Limit, Mandate
from processors.money import ONE, hundredths
from processors.registers import Registers
from processors.selection import combine
from processors.slack import UNLIMITED, slack_of
from processors.sums import WHOLE, Cell, Doubt

# Groups below this part of the lowest level are not read one by one.
_SCREEN = 0.8
_lines = lru_cache(maxsize=4096)(Lines)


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
    slack: float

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
        self.amount = Gauge(limit.amount, fund)
        self._over = Gauge(limit.over, fund) if limit.over else None
        self.table = self.amount.table
        self.grouped = limit.by is not None
        self.waived = registers.waived(limit.id, market.today)

        conditions = Conditions(fund, limit.by)
        build_up = fund.mandate.build_up if limit.build_up else None
        building = build_up is not None and market.today < market.calendar.add(registers.effective_date, build_up)
        self._in_force: Test = not building and None not in self.waived and conditions.bind(limit.in_force)
        self._applies = conditions.bind(limit.only_when)
        self._forbidden = conditions.bind(limit.forbidden) if limit.forbidden else None
        self._lines = _lines(limit.bounds) if limit.bounds else None
        self._cases: list[tuple[Test, Lines]] = []
        for case in limit.cases:
            test = conditions.bind(case.when)
            if test is True:
                self._lines = _lines(case.bounds)
                break
            if test is not False:
                self._cases.append((test, _lines(case.bounds)))
        self._triggers = conditions.triggers
        self.has_triggers = bool(self._triggers)

        plain = isinstance(self._in_force, bool) and isinstance(self._applies, bool) and not self._cases
        # A quiet check's rows change only when their own cells do.
        self._quiet = plain and self.grouped and not self._over and not limit.amount.moves_with_prices
        self._screened = plain and self.grouped and self._over is not None

    def groups(self) -> Iterable[str]:
        if self._applies is False:
            return ()
        return self.table.cells if self.grouped and self.table else (WHOLE,)

    def survey(self, eventful: Iterable[str], everything: bool) -> tuple[Iterable[str], float]:
        """The groups whose status may have changed, and the slack of all the rest."""
        table = self.table
        slack = min([trigger.slack() for trigger in self._triggers], default=UNLIMITED)
        if table and not everything:
            if self._quiet:
                return table.changed, slack
            if self._screened and self._over and self._lines and self._lines.clear_below:
                denominator, reach, doubts = self._over.read()
                if denominator > 0 and not doubts:
                    level = self._lines.clear_below
                    screen = int(_SCREEN * level * denominator)
                    high = [group for group, cell in table.cells.items() if cell.total >= screen]
                    if table.cells and self._in_force:
                        slack = min(slack, slack_of(screen, table.reach, denominator, reach, (level,)))
                    return {*high, *table.changed, *eventful}, slack
        return {*self.groups(), *eventful}, slack

    def read(self, group: str) -> Reading | None:
        """None if there is no such row."""
        if self.grouped != (group != WHOLE) or (self.grouped and self.table and group not in self.table.cells):
            return None
        applies = ask(self._applies, group)
        if applies is False:
            return None
        in_force = combine("all", (applies, ask(self._in_force, group), group not in self.waived))
        undecided = [Doubt(in_force, 0)] if isinstance(in_force, str) else []
        if self._lines is None:
            return self._read_rule(group, in_force is not False, undecided)
        return self._read_ratio(group, self._lines, in_force is not False, undecided)

    def pooled(self, group: str) -> Iterator[tuple[str, Cell]]:
        """The cells of the manager's funds that count towards this limit."""
        across, custodian = self.limit.across, self._fund.ledger.registers.custodian
        assert across is not None and self.table is not None and self.table.pool is not None
        for fund, cell in self.table.pool.cells.get(group, {}).items():
            sister = self._fund.sisters[fund]
            if (
                sister.vehicle in across.vehicles
                and (across.index_tracking or not sister.index_tracking)
                and (not across.same_custodian or sister.custodian == custodian)
            ):
                yield fund, cell

    def terms(self) -> Terms:
        return Terms(self.limit, self._in_force is False or self._applies is False, self.waived, self._lines)

    def is_tighter_than(self, yesterday: Terms, group: str, side: int) -> bool:
        """Did the date alone bring this row into force, or tighten the bound that it breaks?"""
        if yesterday.dormant or group in yesterday.waived:
            return True
        return bool(self._lines and yesterday.lines and self._lines.is_tighter_than(yesterday.lines, side))

    def _read_rule(self, group: str, in_force: bool, undecided: list[Doubt]) -> Reading | None:
        total, reach, doubts = self.amount.read(group)
        if self._forbidden is not None:
            answer = ask(self._forbidden, group)
            total, doubts = ONE * (answer is True), [Doubt(answer, 0)] if isinstance(answer, str) else []
        if total <= 0 and not doubts and not reach:
            return None
        slack = abs(total) / reach if reach else UNLIMITED
        missing = _missing(doubts + undecided, 1 if total > 0 else 0)
        return Reading(total, None, None, Zone.OUTSIDE if total > 0 else Zone.CLEAR, 1, in_force, missing, slack)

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
                return Reading(numerator, None, lines, Zone.CLEAR, 0, in_force, _missing(doubts, 0), UNLIMITED)
            denominator = size
        zone, side = lines.place(numerator, denominator)
        slack = slack_of(numerator, reach, denominator, denominator_reach, lines.levels) if in_force else UNLIMITED
        missing = _missing(doubts, side if zone is Zone.OUTSIDE else 0) if doubts else ()
        return Reading(numerator, denominator, lines, zone, side, in_force, missing, slack)

    def _group_size(self, name: str, group: str) -> int | None:
        market = self._fund.ledger.market
        terms = market.listing(group).terms if self.limit.by == "instrument" else market.issuer_terms(group)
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
