"""Instructions as people read them. docs/duties.md lists the fields."""

from collections.abc import Iterable, Mapping
from typing import Any

from processors.duties.desk import Desk
from processors.duties.instructions import amount_of, paid
from processors.duties.records import Reason, Vetted
from processors.mandate.model import InstructionTest, Words
from processors.values.money import decimal_text, optional_text

_AS_SENT = ("sender", "purpose", "pay_time", "payee", "payee_account")


def current_instructions(desk: Desk) -> list[dict[str, Any]]:
    return [describe_instruction(vetted, desk.instructions.tests) for vetted in desk.instructions.current()]


def explained(reasons: Iterable[Reason], tests: Mapping[str, InstructionTest]) -> list[dict[str, Any]]:
    """A test that the mandate has since dropped is known only by its name."""
    return [
        {"reason": it.reason, "verdict": test and test.verdict, "clause": it.clause, "house": bool(test and test.house)}
        | {"title": (test.title if test else Words(it.reason, it.reason))._asdict(), "detail": it.detail}
        for it in reasons
        for test in [tests.get(it.reason)]
    ]


def describe_instruction(vetted: Vetted, tests: Mapping[str, InstructionTest]) -> dict[str, Any]:
    event = vetted.event
    return {
        "fund": event.fund,
        "id": event.id,
        "group": vetted.group,
        "ts": event.ts.isoformat(),
        "verdict": vetted.verdict,
        "reasons": [it.reason for it in vetted.reasons],
        "why": explained(vetted.reasons, tests),
        "kind": event.kind or "ordinary",
        "amount": optional_text(amount_of(vetted)),
        "paid": decimal_text(paid(vetted)),
        "pay_date": event.pay_date and event.pay_date.isoformat(),
        **{name: getattr(event, name) for name in _AS_SENT},
    }
