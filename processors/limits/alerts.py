"""Moves each judged row's state on, and raises an alert for each change."""

import hashlib
from typing import Any

from processors.books.changes import Change
from processors.limits.deadlines import new_episode, review_episodes
from processors.limits.episodes import Episode, RowState, Step, advance, origin_of
from processors.limits.findings import Finding
from processors.limits.funds import Funds
from processors.limits.judging import Judgement
from processors.limits.outcomes import ending
from processors.limits.rows import life, row
from processors.mandate.vocabulary import NAMES
from processors.market.market import Market

Alert = dict[str, Any]


def raise_alerts(change: Change, judgement: Judgement, funds: Funds, market: Market) -> list[Alert]:
    if change.entered and not judgement.findings:
        return []
    alerts, step = [], Step(change.ts, market.today, market.calendar, origin_of(change.event), change.phase)
    review_episodes(change, funds, step)
    for finding in judgement.findings:
        fund, state = finding.fund, finding.state or RowState()
        ended, state.spelling = state.episode, state.spelling or _spelling(finding)
        kinds = move_on(finding, state, step, judgement.pushes.get(finding.key))
        if kinds:
            fund.update_sums()
            alerts += [_alert(kind, finding, state, ended, step, change) for kind in kinds]
        state.clear_handling(kinds)
        fund.states.put(finding.check.limit.id, finding.group, state)
    return alerts


def move_on(finding: Finding, state: RowState, step: Step, push: str | None) -> list[str]:
    """Brings `state` up to the finding, and returns the kinds of alert that this raises."""
    reading, check, had_lapsed = finding.reading, finding.check, state.episode is None and state.lapsed is not None
    fresh = new_episode(finding, step) if reading and reading.outside and state.resumable is None else None
    kinds = advance(state, check.limit, reading, step, push, fresh, bool(check.terms.waiver(finding.group)))
    if state.handling:
        # An episode that merely resumes is no news to the person who acknowledged it.
        resumed = had_lapsed and state.episode is not None and not push
        state.handling.note_alerts([kind for kind in kinds if not (resumed and kind == state.status)])
    return kinds


def _spelling(finding: Finding) -> str | None:
    return finding.check.spelling(finding.group) if finding.check.limit.by in NAMES else None


def alert_id(number: int, fund: str, limit: str, group: str, kind: str, ts: str) -> str:
    """`number` counts the fund's own alerts, so the id does not depend on which other funds share the worker."""
    return hashlib.blake2b("\0".join((fund, str(number), limit, group, kind, ts)).encode(), digest_size=12).hexdigest()


def _alert(kind: str, finding: Finding, state: RowState, ended: Episode | None, step: Step, change: Change) -> Alert:
    fund, check, group, reading, _ = finding
    ts, registers = step.ts.isoformat(), fund.ledger.registers
    return {
        "id": alert_id(fund.states.number_alert(), fund.id, check.limit.id, state.spelling or group, kind, ts),
        "ts": ts,
        "date": step.today.isoformat(),
        "kind": kind,
        "fund": fund.id,
        "fund_name": registers.name,
        "manager": registers.manager,
        **row(fund, check, group, reading, state, step),
        "event": state.origin,
        **(life(ended, step) | ending(finding, change) if kind == "resolved" else {}),
    }
