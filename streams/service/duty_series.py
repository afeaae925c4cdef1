"""The series of a fund that has duties. Its rows are counted, as their groups are ids and dates that never recur."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import get_args

from processors.mandate.model import Verdict
from processors.values.calendar import SHANGHAI
from streams.wording.duty_phrases import is_clock
from streams.wording.duty_rows import URGENCIES, is_check, urgency
from streams.wording.formatting import Row

GAUGES = {
    "fund_instructions": "Payment instructions that are open or that the business date has changed, by verdict.",
    "fund_instructions_yuan": "The amounts of those instructions.",
    "fund_free_cash_yuan": "Cash at the bank, less what cleared instructions have still to pay.",
    "fund_cash_in_yuan": "Cash to come in, by trading days ahead.",
    "fund_cash_out_yuan": "Cash to go out, by trading days ahead.",
    "fund_cash_projected_yuan": "The book's cash at the end of the day, by trading days ahead.",
    "fund_cash_instructed_yuan": "What cleared instructions have still to pay, by trading days ahead.",
    "fund_duties_open": "Things to be done, by when they are due.",
    "fund_duty_findings": "Rows of the duties' checks that need attention, by status.",
    "duty_open": "One duty's things to be done, by when they are due.",
    "duty_next_deadline_timestamp_seconds": "The duty's earliest deadline that has not been missed.",
    "duty_findings": "One check's rows that need attention, by status.",
}
_FLAGGED = ("warning", "unknown", "breach")
_CASH = {"in": "in", "out": "out", "projected": "cash", "instructed": "instructed"}

Sample = tuple[str, float | str | None, dict[str, str]]  # a gauge, its value and its own labels


def samples(fund: Row) -> Iterator[Sample]:
    if "instructions" in fund["duties"]:
        for verdict in get_args(Verdict):
            amounts = [Decimal(it["amount"] or 0) for it in fund["instructions"] if it["verdict"] == verdict]
            yield "fund_instructions", len(amounts), {"verdict": verdict}
            yield "fund_instructions_yuan", float(sum(amounts)), {"verdict": verdict}
    yield "fund_free_cash_yuan", fund["free_cash"], {}
    for ahead, day in enumerate(fund["cash_ahead"]):
        for name, field in _CASH.items():
            yield f"fund_cash_{name}_yuan", day[field], {"days_ahead": str(ahead)}

    clocks = [(row, due) for row in fund["limits"] if is_clock(row) and (due := urgency(row, fund["date"]))]
    findings = [(row, row["status"]) for row in fund["limits"] if is_check(row) and row["status"] in _FLAGGED]
    yield from _counted("fund_duties_open", "duty_open", "due", URGENCIES, clocks)
    yield from _counted("fund_duty_findings", "duty_findings", "status", _FLAGGED, findings)
    waiting = sorted(((_due_at(row), row["limit"], row["family"]) for row, due in clocks if due != "overdue"))
    for (duty, family), moment in {(duty, family): moment for moment, duty, family in reversed(waiting)}.items():
        yield "duty_next_deadline_timestamp_seconds", moment.timestamp(), {"duty": duty, "family": family}


def _counted(
    of_fund: str, of_duty: str, label: str, values: Sequence[str], rows: Sequence[tuple[Row, str]]
) -> Iterator[Sample]:
    """The fund's own counts are there even at zero, so that a calm fund does not look like a missing one."""
    by_duty: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row, value in rows:
        by_duty[row["limit"], row["family"]][value] += 1
    for value in values:
        yield of_fund, sum(counts[value] for counts in by_duty.values()), {label: value}
        for (duty, family), counts in by_duty.items():
            yield of_duty, counts[value], {"duty": duty, "family": family, label: value}


def _due_at(clock: Row) -> datetime:
    hour = time.fromisoformat(clock["due_time"] or "23:59:59")
    return datetime.combine(date.fromisoformat(clock["deadline"]), hour, SHANGHAI)
