"""The tests of a payment instruction. Each gives the details of a fault, or None if there is none."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from processors import events
from processors.duties import authority
from processors.duties.records import Reason
from processors.mandate.duties import VERDICTS
from processors.mandate.model import InstructionTest, Timing, Verdict
from processors.values import capitals
from processors.values.calendar import DAY, SHANGHAI, Calendar
from processors.values.money import decimal_text, hundredths
from processors.values.names import folded
from processors.values.spelling import hour_text

Details = list[str] | None


class DealVerdict(NamedTuple):
    """Of the pre-trade check. `causes` are the limits that refuse the deal, or why it cannot be judged."""

    verdict: str
    causes: list[str]
    rows: list[dict[str, Any]]


class Case(NamedTuple):
    """An instruction at one moment, and all that its tests need to know."""

    instruction: events.Instruction
    ts: datetime
    today: date
    calendar: Calendar
    authorities: list[events.Authority]
    free_cash: int | None
    # The id of an earlier instruction that says the same.
    repeats: str | None
    deal: DealVerdict | None = None


def vet(case: Case, tests: Mapping[str, InstructionTest], earlier: list[Reason] | None = None) -> list[Reason]:
    """With the `earlier` reasons, only what time and money can change is tested again."""
    reasons = [it for it in earlier or () if it.reason not in _REPEATED and it.reason in tests]
    for reason, test in tests.items():
        if earlier is None or reason in _REPEATED:
            timing = test.timings.pick({"kind": case.instruction.kind or "ordinary"})
            if (detail := (_ONCE | _REPEATED)[reason](case, test, timing)) is not None:
                reasons.append(Reason(reason, timing.clause, detail))
    return reasons


def verdict_of(reasons: Iterable[Reason], tests: Mapping[str, InstructionTest]) -> Verdict:
    given = {tests[it.reason].verdict for it in reasons}
    return next((verdict for verdict in VERDICTS if verdict in given), "execute")


def _entries_of_sender(case: Case) -> list[events.Sender]:
    notice, name = authority.in_force(case.authorities, case.ts), folded(case.instruction.sender or "")
    return [it for it in notice.senders if name and folded(it.sender) == name] if notice else []


def _has_authority(case: Case) -> bool:
    return bool(case.authorities) and case.authorities[0].ts <= case.ts


def _sender(case: Case, *_: object) -> Details:
    if _entries_of_sender(case) or not _has_authority(case):
        return None
    return [case.instruction.sender] if case.instruction.sender else []


def _powers(case: Case, *_: object) -> Details:
    """A sender may be listed more than once, with another amount for other kinds."""
    entries, kind = _entries_of_sender(case), case.instruction.kind or "ordinary"
    caps = [it.max_amount for it in entries if it.kinds is None or kind in it.kinds]
    if not entries or None in caps:
        return None
    most = max((hundredths(cap) for cap in caps if cap is not None), default=None)
    if most is None:
        return [kind]
    return [decimal_text(most)] if case.instruction.amount and hundredths(case.instruction.amount) > most else None


def _incomplete(case: Case, test: InstructionTest, _: Timing) -> Details:
    return [name for name in test.needs if _is_blank(getattr(case.instruction, name))] or None


def _mismatch(case: Case, *_: object) -> Details:
    amount, words = case.instruction.amount, case.instruction.amount_words
    faults = ["seal_matches"] if case.instruction.seal_matches is False else []
    if amount and words and not _is_blank(words) and capitals.amount(words) != hundredths(amount):
        faults.append("amount_words")
    return faults or None


def _deal_is(verdict: str) -> Callable[..., Details]:
    return lambda case, *_: case.deal.causes if case.deal and case.deal.verdict == verdict else None


def _past_date(case: Case, *_: object) -> Details:
    day = case.instruction.pay_date
    return [str(day)] if day and day < case.today else None


def _cash(case: Case, *_: object) -> Details:
    amount, free = case.instruction.amount, case.free_cash
    return [decimal_text(free)] if amount and free is not None and hundredths(amount) > free else None


def _cut_off(case: Case, _: InstructionTest, timing: Timing) -> Details:
    is_today = case.ts.date() == case.instruction.pay_date
    return [hour_text(timing.by)] if is_today and timing.by is not None and case.ts.time() > timing.by else None


def _short_notice(case: Case, test: InstructionTest, timing: Timing) -> Details:
    day, hour, notice = case.instruction.pay_date, case.instruction.pay_time, timing.notice
    if not (day and hour and notice):
        return None
    pay_at = datetime.combine(day, time.fromisoformat(hour), SHANGHAI)
    given = _working_time(case, pay_at, test, notice.length) if notice.working else pay_at - case.ts
    return [hour] if given < notice.length else None


def _working_time(case: Case, until: datetime, test: InstructionTest, enough: timedelta) -> timedelta:
    total, day = timedelta(), case.ts.date()
    while day <= until.date() and total < enough:
        for first, last in test.working_hours if case.calendar.is_working_day(day) else ():
            opens, closes = (datetime.combine(day, it, SHANGHAI) for it in (first, last))
            total += max(timedelta(), min(closes, until) - max(opens, case.ts))
        day += DAY
    return total


def _is_blank(value: object) -> bool:
    return not folded(value) if isinstance(value, str) else value is None


_Test = Callable[[Case, InstructionTest, Timing], Details]
_ONCE: dict[str, _Test] = {
    "sender": _sender,
    "powers": _powers,
    "incomplete": _incomplete,
    "mismatch": _mismatch,
    "limit": _deal_is("refuse"),
    "limit_unknown": _deal_is("unknown"),
    "no_authority": lambda case, *_: None if _has_authority(case) else [],
}
_REPEATED: dict[str, _Test] = {
    "past_date": _past_date,
    "duplicate": lambda case, *_: [case.repeats] if case.repeats else None,
    "cash": _cash,
    "no_balance": lambda case, *_: [] if case.free_cash is None else None,
    "cut_off": _cut_off,
    "short_notice": _short_notice,
}
