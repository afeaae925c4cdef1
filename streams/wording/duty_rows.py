"""How the report, the archive and the metrics count the rows of duties. They are never counted as limits."""

from collections import Counter
from datetime import date

from streams.wording.duty_phrases import is_clock, is_instruction
from streams.wording.formatting import Row, is_duty

URGENCIES = ("overdue", "today", "this_week", "later")


def is_check(row: Row) -> bool:
    """The row of an instruction is counted with the instructions."""
    return is_duty(row) and not is_clock(row) and not is_instruction(row)


def urgency(clock: Row, today: str) -> str | None:
    """One of `URGENCIES`, or None while it is waived. A week ends on Sunday."""
    if clock["status"] == "exempt":
        return None
    if clock["overdue"]:
        return "overdue"
    if clock["deadline"] <= today:
        return "today"
    weeks = {date.fromisoformat(day).isocalendar()[:2] for day in (today, clock["deadline"])}
    return "this_week" if len(weeks) == 1 else "later"


def close_counts(fund: Row) -> dict[str, object]:
    """A close's rows by status."""
    rows = fund["limits"]
    limits, duties = (Counter(row["status"] for row in rows if is_duty(row) == wanted) for wanted in (False, True))
    return {"counts": limits} | ({"duties": fund["duties"], "duty_counts": duties} if fund.get("duties") else {})
