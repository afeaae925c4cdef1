"""Moves each judged row's state on, and raises an alert for each change."""

import hashlib
from collections.abc import Iterable
from typing import Any

from processors import events
from processors.books.changes import Change
from processors.books.history import Entry, horizon_of
from processors.limits.episodes import Episode, RowState, Step, advance, origin_of
from processors.limits.findings import Finding
from processors.limits.funds import Funds
from processors.limits.judging import Judgement, push_id
from processors.limits.rows import life, row
from processors.market.market import Market
from processors.values.calendar import Span

Alert = dict[str, Any]


def raise_alerts(change: Change, judgement: Judgement, funds: Funds, market: Market) -> list[Alert]:
    if change.entered and not judgement.findings:
        return []
    alerts, step = [], Step(change.ts, market.today, market.calendar, origin_of(change.event), change.phase)
    _review_episodes(change, funds, step)
    for finding in judgement.findings:
        fund, state = finding.fund, finding.state or RowState()
        ended, cure = state.episode, fund.sums.mandate.side_pocket_cure if change.opened_side_pocket else None
        kinds = move_on(finding, state, step, judgement.pushes.get(finding.key), cure)
        if kinds:
            fund.update_sums()
            alerts += [_alert(kind, finding, state, ended, step) for kind in kinds]
        if state.status in ("ok", "exempt") or "resolved" in kinds:
            state.handling = None
        fund.states.put(finding.check.limit.id, finding.group, state)
    return alerts


def move_on(finding: Finding, state: RowState, step: Step, push: str | None, cure: Span | None = None) -> list[str]:
    """Brings `state` up to the finding, and returns the kinds of alert that this raises."""
    reading = finding.reading
    fresh = _episode(finding, step, cure) if reading and reading.outside and state.episode is None else None
    kinds = advance(state, finding.check.limit, reading, step, push, fresh)
    if state.handling:
        state.handling.note_alerts(kinds)
    return kinds


def _review_episodes(change: Change, funds: Funds, step: Step) -> None:
    """What a change does to open episodes, whether or not their rows have moved."""
    if change.cancelled:
        (fund,) = change.funds
        _withdraw_pushes(fund, reversed(list(change.cancelled)), funds, step)
    elif change.phase == "roll" or isinstance(change.event, events.CalendarYear):
        for episode in (episode for fund in funds.values() for episode in fund.states.episodes()):
            if change.phase == "roll":
                episode.forget_before(horizon_of(step.today, step.calendar))
            else:
                episode.reconsider(episode.deadline(step.calendar.previous), step)


def _withdraw_pushes(fund: str, cancelled: Iterable[Entry], funds: Funds, step: Step) -> None:
    for entry in cancelled:
        for name, limit, group in entry.pushed:
            state = funds[name].states.of(limit).get(group)
            if state and state.episode:
                state.episode.withdraw(push_id(fund, entry), step)


def _episode(finding: Finding, step: Step, special_cure: Span | None) -> Episode:
    fund, check, group, reading, _ = finding
    assert reading is not None
    limit, state = check.limit, finding.state
    since = state.running_since if state and state.running_since else step.today
    yesterday = fund.former_terms.get(limit.id)
    if step.phase == "roll" and yesterday and check.terms.is_tighter_than(yesterday, group, reading.side):
        return Episode(since, since, Span(0, "day"))
    if special_cure and limit.category == "ratio":
        return Episode(since, since, special_cure)
    listing = fund.ledger.market.listings.get(group) if limit.cure.from_rating_date else None
    return Episode(since, listing.terms.get("rating_date", since) if listing else since, limit.cure.span)


def _alert(kind: str, finding: Finding, state: RowState, ended: Episode | None, step: Step) -> Alert:
    """The id counts the fund's own alerts, so it does not depend on which other funds share the worker."""
    fund, check, group, reading, _ = finding
    ts, registers = step.ts.isoformat(), fund.ledger.registers
    identity = "\0".join((fund.id, str(fund.states.number_alert()), check.limit.id, group, kind, ts))
    return {
        "id": hashlib.blake2b(identity.encode(), digest_size=12).hexdigest(),
        "ts": ts,
        "date": step.today.isoformat(),
        "kind": kind,
        "fund": fund.id,
        "fund_name": registers.name,
        "manager": registers.manager,
        **row(fund, check, group, reading, state, step),
        "event": state.origin,
        **(life(ended, step) if kind == "resolved" else {}),
    }
