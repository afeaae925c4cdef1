"""Reads a mandate's duties and its tests of payment instructions. docs/duties.md describes them."""

import re
from collections.abc import Callable, Collection
from datetime import time, timedelta
from itertools import pairwise
from typing import Any, cast, get_args

from processors.errors import quoted
from processors.events import Channel, Family, Instruction, InstructionKind
from processors.mandate import document as doc
from processors.mandate.common import read_cure, read_name, read_words
from processors.mandate.model import Amount, Duty, InstructionTest, Limit, Notice, Timing, Timings, Verdict
from processors.values import spelling
from processors.values.calendar import Span

MAX_DUTIES = 200
PERIODS = ("day", "week", "open_day", "half_end_day", "month", "quarter", "first_half", "half", "year")
# These start a duty that has an amount, which payments in this direction end.
PAID = {"fee": "out", "instruction": "out", "net_receipt": "in", "net_payment": "out", "distribution": "out"}
# These bring their own date.
DATED = ("instruction", "net_receipt", "net_payment", "distribution")
STARTS = (*PERIODS, *PAID, "trigger", "authority", "new_authority", "overdraft")
ENDINGS = ("step", "cash_balance", "position_balance", "nav")
# Each test of a check, with the keys that it needs and those that it may have.
TESTS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "instruction": ((), ()),
    "wrong_payment": ((), ()),
    "authority_notice": (("notice",), ()),
    "flow_lag": ((), ("due", "cases")),
    "open_period": ((), ("min", "max")),
    "cash_difference": ((), ()),
    "position_difference": ((), ()),
    "fee_accrual": ((), ()),
    "distribution_par": (("min",), ()),
    "distribution_profit": ((), ()),
    "distribution_delay": (("due",), ()),
    "class_nav_error": (("places",), ("levels",)),
}
# In the order in which reasons are listed, each with the keys that it may have.
REASONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("sender", "powers"), ()),
    "incomplete": ("needs",),
    **dict.fromkeys(("mismatch", "limit", "limit_unknown", "no_authority"), ()),
    **dict.fromkeys(("past_date", "duplicate", "cash", "no_balance"), ()),
    "cut_off": ("by", "cases"),
    "short_notice": ("notice", "working_hours", "cases"),
}
ELEMENTS = tuple(name for name in Instruction.__struct_fields__ if name not in ("ts", "id", "fund"))
# Those that a reason can give, worst first.
VERDICTS: tuple[Verdict, ...] = ("refuse", "hold", "unknown", "best_effort")
# What a case may ask, with the answers that it can have. A fee may have any name.
CASE_FACTS: dict[str, Collection[str] | None] = {
    "period": ("day", "month", "quarter", "half", "year"),
    "fee": None,
    "tiered_reserve": ("true", "false"),
    "kind": get_args(InstructionKind),
    "direction": ("subscription", "redemption"),
    "channel": get_args(Channel),
}
_HEAD = ("title", "clause", "house")
_CLOCK_KEYS = ("starts", "after", "ended_by", "due", "by", "cases", "min_age")
DUTY_KEYS = (*_HEAD, "note", "family", *_CLOCK_KEYS, "test", "cure", "notice", "min", "max", "places", "levels")
REASON_KEYS = (*_HEAD, "verdict", "needs", "by", "notice", "working_hours", "cases")
_HOURS = re.compile(r"(\d{1,3}) (working )?(hour|minute)s?")
_NOTHING = Amount(None, (), "count", "")


def read_duties(node: object, taken: Collection[str]) -> dict[str, Duty]:
    """`taken` holds the names of the fund's other rows."""
    given = doc.mapping(node)
    if len(given) > MAX_DUTIES:
        doc.fail(node, f"a mandate may have {MAX_DUTIES} duties at most")
    duties = {read_name(name): _duty(name, written) for name, written in given.items()}
    for name, written in given.items():
        if name in taken:
            doc.fail(name, f"{quoted(name)} is already the name of a limit")
        for lead in doc.listed(written.get("after", [])):
            doc.choice(lead, [it for it, duty in duties.items() if duty.is_clock and not duty.paid], "duty")
    return duties


def read_instruction_tests(node: object) -> dict[str, InstructionTest]:
    given = doc.mapping(node, REASONS)
    return {reason: _instruction_test(reason, given[reason]) for reason in REASONS if reason in given}


def _duty(name: str, node: Any) -> Duty:
    doc.mapping(node, DUTY_KEYS, needs=("title", "family"))
    if ("test" in node) == ("starts" in node or "after" in node):
        doc.fail(name, f"duty {quoted(name)} needs either `starts` or `after`, for a clock, or `test`, for a check")
    family = doc.choice(node["family"], (*get_args(Family), "any"), "family")
    terms = _check(node) if "test" in node else _clock(node)
    clause, house = _clause(node)
    row = Limit(
        str(name),
        read_words(node["title"]),
        clause,
        "rule" if "test" in node else "clock",
        _NOTHING,
        read_cure(doc.text(node.get("cure", "none"))),
        house=house,
        note=read_words(node["note"]) if "note" in node else None,
    )
    return Duty(row, family, **terms)


def _clock(node: dict[str, Any]) -> dict[str, Any]:
    starts = frozenset(doc.choice(it, STARTS, "start") for it in doc.listed(node.get("starts", [])))
    paid = next((PAID[it] for it in starts if it in PAID), None)
    if paid and (len(starts) > 1 or "after" in node or "ended_by" in node):
        doc.fail(node["starts"], "a duty with an amount has one start, and only payments end it")
    keys = [key for key in _CLOCK_KEYS if key != "due" or starts.isdisjoint(DATED)]
    doc.mapping(node, (*_HEAD, "note", "family", *keys), needs=("due",) if "due" in keys else ())
    return {
        "starts": starts,
        "after": frozenset(str(doc.text(it)) for it in doc.listed(doc.filled(node.get("after", "none")))) - {"none"},
        "ended_by": doc.choice(node.get("ended_by", "step"), ENDINGS, "ending"),
        "paid": paid,
        "min_age": None if node.get("min_age", "none") == "none" else doc.span(node["min_age"]),
        "timings": _timings(node, ("period", "fee", "tiered_reserve", "kind"), [it for it in keys if it in _READERS]),
    }


def _check(node: dict[str, Any]) -> dict[str, Any]:
    test = doc.choice(node["test"], TESTS, "test")
    needs, may_have = TESTS[test]
    doc.mapping(node, (*_HEAD, "note", "family", "test", "cure", *needs, *may_have), needs=needs)
    levels = {read_name(name): doc.percent(level) for name, level in doc.mapping(node.get("levels", {})).items()}
    places = doc.choice(node.get("places", "4"), list(map(str, range(9))), "number of places")
    return {
        "test": test,
        "timings": _timings(node, ("direction", "channel"), ("due",)),
        "notice": doc.span(node["notice"]) if "notice" in node else None,
        "least": doc.number(node["min"]) if "min" in node else None,
        "most": doc.number(node["max"]) if "max" in node else None,
        "places": int(places),
        "levels": tuple(sorted(levels.items(), key=lambda level: level[1])),
    }


def _instruction_test(reason: str, node: Any) -> InstructionTest:
    doc.mapping(node, (*_HEAD, "verdict", *REASONS[reason]), needs=("title", "verdict"))
    timings = _timings(node, ("kind",), [key for key in REASONS[reason] if key in _READERS])
    hours = sorted(map(_stretch, doc.listed(node.get("working_hours", []))))
    notices = [timing.notice for timing in (timings.usual, *(timing for _, timing in timings.cases))]
    if not hours and any(notice and notice.working for notice in notices):
        doc.fail(node, "`working_hours` is missing")
    if any(earlier[1] > later[0] for earlier, later in pairwise(hours)):
        doc.fail(node["working_hours"], "these hours overlap")
    return InstructionTest(
        read_words(node["title"]),
        cast(Verdict, doc.choice(node["verdict"], VERDICTS, "verdict")),
        _clause(node)[1],
        timings,
        tuple(doc.choice(it, ELEMENTS, "field") for it in doc.listed(node.get("needs", []))),
        tuple(hours),
    )


def _clause(node: dict[str, Any]) -> tuple[str, bool]:
    house = doc.flag(node.get("house", "false"))
    doc.mapping(node, needs=() if house else ("clause",))
    return str(doc.text(node.get("clause", "house"))), house


def _timings(node: dict[str, Any], facts: Collection[str], keys: Collection[str]) -> Timings:
    def changed(timing: Timing, given: dict[str, Any]) -> Timing:
        changes: dict[str, Any] = {key: _READERS[key](given[key]) for key in keys if key in given}
        return timing._replace(clause=str(doc.text(given.get("clause", timing.clause))), **changes)

    usual, cases = changed(Timing(_clause(node)[0]), node), []
    for case in doc.listed(node.get("cases", [])):
        doc.mapping(case, ("when", "clause", *keys), needs=("when",))
        when = doc.mapping(doc.filled(case["when"]), facts)
        cases.append((tuple((str(fact), _answers(fact, when[fact])) for fact in when), changed(usual, case)))
    return Timings(usual, tuple(cases))


def _answers(fact: str, node: object) -> frozenset[str]:
    known = CASE_FACTS[fact]
    return frozenset(doc.choice(it, known, "answer") if known else str(doc.text(it)) for it in doc.listed(node))


def _spans(node: object) -> tuple[Span, ...]:
    """Such as `1 month` or `[1 month, 15 days]`."""
    spans = doc.listed(doc.filled(node))
    if len(spans) > 3:
        doc.fail(node, "`due` adds up three lengths of time at most")
    return tuple(map(doc.span, spans))


def _hour(node: object, text: str | None = None) -> time:
    try:
        return spelling.hour(doc.text(node) if text is None else text)
    except ValueError:
        doc.fail(node, f"expected a time of day such as 15:00, not {quoted(node)}")


def _stretch(node: object) -> tuple[time, time]:
    hours = [_hour(node, part) for part in re.split("[-–~]", spelling.plain(doc.text(node)))]
    if len(hours) != 2 or hours[0] >= hours[1]:
        doc.fail(node, f"expected hours such as 09:00-11:30, not {quoted(node)}")
    return hours[0], hours[1]


def _notice(node: object) -> Notice:
    found = _HOURS.fullmatch(" ".join(spelling.plain(doc.text(node)).lower().split()))
    if not found:
        doc.fail(node, f"expected a notice such as `2 hours` or `2 working hours`, not {quoted(node)}")
    return Notice(timedelta(**{f"{found[3]}s": int(found[1])}), bool(found[2]))


_READERS: dict[str, Callable[[Any], object]] = {
    "due": _spans,
    "by": lambda node: None if node == "none" else _hour(node),
    "notice": lambda node: None if node == "none" else _notice(node),
}
