"""Judges funds after a change: `survey` reads the rows that may have moved, and `record` turns them into alerts."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from processors import explain
from processors.bounds import Zone
from processors.calendar import Span
from processors.checks import Check, Reading, dropped
from processors.episodes import Episode, RowState, Step, advance
from processors.fund import Fund, Manager
from processors.slack import UNLIMITED, less_rounding

Alert = dict[str, Any]
RowKey = tuple[str, str, str]
_NO_STATES: dict[str, RowState] = {}


class Finding(NamedTuple):
    fund: Fund
    check: Check
    group: str
    reading: Reading | None

    @property
    def key(self) -> RowKey:
        return self.fund.id, self.check.limit.id, self.group

    @property
    def state(self) -> RowState | None:
        return self.fund.states.get(self.check.limit.id, _NO_STATES).get(self.group)


def survey(changed: Collection[Fund], funds: Mapping[str, Fund], everything: bool = False) -> list[Finding]:
    """Rows of the changed funds and of their sisters that are, or were, anything but plainly ok. Renews slack."""
    found: dict[RowKey, Finding] = {}
    for fund in changed:
        fund.sync()
    for fund in changed:
        _survey_fund(fund, everything, found)
    for fund in changed:
        for finding in sister_rows(fund.manager, funds):
            _keep(finding, found)
    return list(found.values())


def sister_rows(manager: Manager, funds: Mapping[str, Fund]) -> list[Finding]:
    """The rows, across a manager's funds, of the groups that changed since the last call."""
    rows = []
    for pool in manager.pools.values():
        for group in pool.changed:
            for holder in pool.cells.get(group, ()):
                sister = funds[holder]
                for check in sister.pooled_checks.get(pool, ()):
                    sister.revision += 1
                    if check.has_triggers:
                        sister.sync()
                    rows.append(Finding(sister, check, group, check.read(group)))
        pool.changed.clear()
    return rows


def record(
    findings: Iterable[Finding], step: Step, pushes: Mapping[RowKey, str] | None = None, cure: Span | None = None
) -> list[Alert]:
    """`pushes` names the deal that pushed each row. `cure` replaces the usual one for ratios that go outside now."""
    alerts = []
    for finding in in_order(findings):
        fund, check, group, reading = finding
        state = finding.state or RowState()
        ended = state.episode
        kinds = move_on(finding, state, step, pushes.get(finding.key) if pushes else None, cure)
        if kinds:
            fund.sync()
            alerts += [explain.alert(kind, fund, check, group, reading, state, ended, step) for kind in kinds]
        if state.status in ("ok", "exempt") or "resolved" in kinds:
            state.handling = None
        states = fund.states.setdefault(check.limit.id, {})
        states[group] = state
        if state.is_blank():
            del states[group]
        if not states:
            del fund.states[check.limit.id]
    return alerts


def move_on(finding: Finding, state: RowState, step: Step, push: str | None, cure: Span | None = None) -> list[str]:
    """Brings `state` up to the finding, and returns the kinds of alert that this raises."""
    reading = finding.reading
    fresh = _episode(finding, step, cure) if reading and reading.outside and state.episode is None else None
    kinds = advance(state, finding.check.limit, reading, step, push, fresh)
    if state.handling:
        state.handling.note_alerts(kinds)
    return kinds


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: (finding.fund.id, finding.check.order, finding.key))


def _survey_fund(fund: Fund, everything: bool, found: dict[RowKey, Finding]) -> None:
    slack = UNLIMITED
    fund.revision += 1
    for name, check in fund.checks.items():
        groups, rest = check.survey(fund.states.get(name, _NO_STATES), everything)
        slack = min(slack, rest)
        for group in groups:
            reading = check.read(group)
            if reading is not None:
                slack = min(slack, reading.slack)
            _keep(Finding(fund, check, group, reading), found)
    if everything:
        for name in fund.states.keys() - fund.checks.keys():
            for group in fund.states[name]:
                _keep(Finding(fund, dropped(fund.former_terms[name].limit, fund), group, None), found)
    fund.sums.forget_changes()
    fund.slack = less_rounding(slack, len(fund.book.holdings) if fund.book else 0)


def _keep(finding: Finding, found: dict[RowKey, Finding]) -> None:
    reading = finding.reading
    eventful = reading is not None and reading.in_force and (reading.zone >= Zone.WARNING or bool(reading.missing))
    if eventful or finding.state is not None:
        found[finding.key] = finding


def _episode(finding: Finding, step: Step, special_cure: Span | None) -> Episode:
    fund, check, group, reading = finding
    assert reading is not None
    limit, state = check.limit, finding.state
    since = state.running_since if state and state.running_since else step.today
    yesterday = fund.former_terms.get(limit.id)
    if step.phase == "roll" and yesterday and check.is_tighter_than(yesterday, group, reading.side):
        return Episode(since, since, Span(0, "day"))
    if special_cure and limit.category == "ratio":
        return Episode(since, since, special_cure)
    listing = fund.ledger.market.listings.get(group) if limit.cure.from_rating_date else None
    return Episode(since, listing.terms.get("rating_date", since) if listing else since, limit.cure.span)
