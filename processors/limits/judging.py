"""Judges funds after a change: `survey` reads the rows that may have moved, and `record` turns them into alerts."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from processors.limits import rows as explain
from processors.limits.bounds import Zone
from processors.limits.checks import Check, Reading, dropped
from processors.limits.episodes import Episode, RowState, Step, advance
from processors.limits.fund import Fund, Manager
from processors.sums.leeway import Leeway
from processors.sums.running_totals import at_most
from processors.values.calendar import Span

Alert = dict[str, Any]
RowKey = tuple[str, str, str]
_STEADY = {Zone.WARNING: "warning", Zone.NEAR: "ok"}
_NO_STATES: dict[str, RowState] = {}


class Finding(NamedTuple):
    fund: Fund
    check: Check
    group: str
    reading: Reading | None
    # Did what is in the row's own sum change, other than by price?
    touched: bool = True

    @property
    def key(self) -> RowKey:
        return self.fund.id, self.check.limit.id, self.group

    @property
    def state(self) -> RowState | None:
        return self.fund.states.get(self.check.limit.id, _NO_STATES).get(self.group)


# Picks out the rows, outside before and still, that a deal may have pushed.
Suspect = Callable[[Finding], bool] | None


def survey(
    changed: Collection[Fund], funds: Mapping[str, Fund], everything: bool = False, suspect: Suspect = None
) -> list[Finding]:
    """The rows of the changed funds and of their sisters that need `record`. Renews the funds' leeway.

    `everything` adds all rows that remember anything, and reads the rows that no change has touched as well.
    """
    found: dict[RowKey, Finding] = {}
    for fund in changed:
        fund.sync()
    for fund in changed:
        fund.revision += 1
        fund.meters.arm(_survey_fund(fund, everything, suspect, found))
    for manager in {fund.manager for fund in changed}:
        found |= {row.key: row for row in sister_rows(manager, funds) if _matters(row, False, suspect)}
        manager.forget_changes()
    for fund in changed:
        fund.sums.forget_changes()
    return list(found.values())


def is_calm(fund: Fund, funds: Mapping[str, Fund], suspect: Suspect) -> bool:
    """A survey at the prices of the last one. It is enough if it finds nothing, with leeway for the quotes since."""
    fund.sync(quotes=False)
    found: dict[RowKey, Finding] = {}
    leeway = _survey_fund(fund, False, suspect, found)
    if found or any(_matters(row, False, suspect) for row in sister_rows(fund.manager, funds)):
        return False
    if not fund.meters.arm(leeway):
        return False
    fund.revision += 1
    fund.forget_changes()
    return True


def look(fund: Fund) -> list[Finding]:
    """One fund's own rows that need `record` or are outside, leaving its leeway alone."""
    found: dict[RowKey, Finding] = {}
    _survey_fund(fund, False, lambda _: True, found)
    return list(found.values())


def sister_rows(manager: Manager, funds: Mapping[str, Fund], even_clear: bool = False) -> list[Finding]:
    """The rows, across a manager's funds, of the groups that have changed."""
    rows = []
    for pool in manager.pools.values():
        for group in pool.changed:
            cells = pool.cells.get(group, {})
            most = None if even_clear else at_most(cells.values())
            for holder in cells:
                sister = funds[holder]
                sister.revision += not even_clear
                for check in sister.pooled_checks.get(pool, ()):
                    if (
                        most is None
                        or group in sister.states.get(check.limit.id, ())
                        or not check.is_clear(group, most)
                    ):
                        if check.has_triggers:
                            sister.sync()
                        rows.append(Finding(sister, check, group, check.read(group)))
    return rows


def record(
    findings: Iterable[Finding], step: Step, pushes: Mapping[RowKey, str] | None = None, cure: Span | None = None
) -> list[Alert]:
    """`pushes` names the deal that pushed each row. `cure` replaces the usual one for ratios that go outside now."""
    alerts = []
    for finding in in_order(findings):
        fund, check, group, reading, _ = finding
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


def _survey_fund(fund: Fund, everything: bool, suspect: Suspect, found: dict[RowKey, Finding]) -> Leeway:
    leeway, states = Leeway(), fund.states
    for name, check in fund.checks.items():
        table = check.table
        if check.quiet and table and not table.changed and not everything:
            continue
        eventful = states.get(name, _NO_STATES)
        groups = check.survey(eventful, leeway)
        if everything:
            groups = {*groups, *eventful, *(check.groups() if check.quiet else ())}
            if check.limit.across and check.quiet and table and table.pool:
                # Every group counts as changed, and so is read with the sisters', unless it is plainly clear.
                table.pool.changed.update(table.cells)
                groups = set(eventful)
        elif check.limit.across and check.quiet:
            # The groups that the fund still holds are read with its sisters'.
            groups = [group for group in groups if group in eventful]
        for group in groups:
            reading = check.read(group)
            if reading is not None:
                check.guard(group, reading, leeway)
            elif group not in eventful:
                continue
            finding = Finding(fund, check, group, reading, bool(table and group in table.changed))
            if _matters(finding, everything, suspect):
                found[finding.key] = finding
    if everything:
        for name in states.keys() - fund.checks.keys():
            for group in states[name]:
                found[fund.id, name, group] = Finding(fund, dropped(fund.former_terms[name].limit, fund), group, None)
    return leeway


def _matters(finding: Finding, everything: bool, suspect: Suspect) -> bool:
    """False if `record` would change nothing."""
    reading, state = finding.reading, finding.state
    if state is None:
        return reading is not None and reading.in_force and (reading.zone >= Zone.WARNING or bool(reading.missing))
    if everything or reading is None or not reading.in_force:
        return True
    if reading.missing:
        return state.status != "unknown"
    if reading.zone is Zone.OUTSIDE:
        return state.status not in ("at_risk", "breach") or (suspect is not None and suspect(finding))
    return state.status != _STEADY.get(reading.zone)


def _episode(finding: Finding, step: Step, special_cure: Span | None) -> Episode:
    fund, check, group, reading, _ = finding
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
