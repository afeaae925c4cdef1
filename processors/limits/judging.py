"""Judges the funds after a change: which rows have moved, and which of them a deal pushed."""

from collections.abc import Mapping
from functools import partial

from msgspec import Struct

from processors import events
from processors.books.changes import Change
from processors.books.history import Entry
from processors.limits.findings import Finding, RowKey, in_order
from processors.limits.fund import Fund
from processors.limits.funds import Funds
from processors.limits.pushes import could_push, effects
from processors.limits.survey import is_calm, sister_rows, survey


class Judgement(Struct, gc=False):
    # In the order in which their alerts go out.
    findings: list[Finding]
    # The deal that pushed each row.
    pushes: Mapping[RowKey, str]


def judge(change: Change, changed: list[Fund], funds: Funds) -> Judgement:
    duties = [row for fund in changed if fund.desk for row in _duty_rows(fund, change.everything)]
    if change.entered:
        judgement = _judge_entry(changed[0], change.entered, funds, change.everything)
        judgement.findings += in_order(duties)
        return judgement
    findings = []
    for manager in funds.take_left_managers():
        findings += sister_rows(manager, funds)
        manager.forget_changes()
    return Judgement(in_order(findings) + in_order([*survey(changed, funds, change.everything), *duties]), {})


def _duty_rows(fund: Fund, everything: bool) -> list[Finding]:
    assert fund.desk is not None
    keys = fund.desk.agenda.take_touched()
    for name, check in fund.duties.items() if everything else ():
        keys.update((name, group) for group in (*check.groups(), *fund.states.of(name)))
    return [Finding(fund, fund.duties[name], group, fund.duties[name].read(group)) for name, group in keys]


def _judge_entry(fund: Fund, entry: Entry, funds: Funds, everything: bool) -> Judgement:
    suspect = partial(could_push, entry) if isinstance(entry.event, events.Deal) and not entry.waiting else None
    if not everything and is_calm(fund, funds, suspect):
        return Judgement([], {})
    fund.update_sums()
    findings = survey((fund,), funds, everything, suspect)
    suspects = list(filter(suspect, findings)) if suspect else []
    entry.pushed = tuple(effect.key for effect in effects([(fund, entry)], suspects) if effect.pushes())
    return Judgement(in_order(findings), dict.fromkeys(entry.pushed, push_id(fund.id, entry)))


def push_id(fund: str, entry: Entry) -> str:
    return f"{entry.number}:{fund}"
