"""What a day's workbook shows of the funds that have duties. They are never counted among the limits."""

from collections import Counter
from collections.abc import Iterable

from processors.mandate.duties import VERDICTS
from streams.wording.duty_phrases import is_clock, unpaid
from streams.wording.duty_rows import URGENCIES, is_check, urgency
from streams.wording.formatting import NEEDS_ACTION, Row, is_duty

_VERDICTS = (*VERDICTS, "execute", "revoked")  # worst first


class DutyLists:
    def __init__(self) -> None:
        self._instructions: list[Row] = []
        self._clocks: list[Row] = []
        self._cash: list[Row] = []

    def add(self, fund: Row, owner: Row) -> Counter[str] | None:
        """Returns the fund's counts for the summary. A result that an earlier version stored has no `duties`."""
        if not fund.get("duties"):
            return None
        clocks = [{**row, **owner, "urgency": urgency(row, fund["date"])} for row in fund["limits"] if is_clock(row)]
        self._clocks += clocks
        self._instructions += [instruction | owner for instruction in fund["instructions"]]
        self._cash += [day | owner for day in fund["cash_ahead"]]
        verdicts, due = Counter(it["verdict"] for it in fund["instructions"]), Counter(it["urgency"] for it in clocks)
        return Counter(
            count_refused=verdicts["refuse"],
            count_held=verdicts["hold"] + verdicts["unknown"],
            count_late=due["overdue"],
            count_due_today=due["today"],
            count_due_this_week=due["this_week"],
            count_checks=sum(is_check(row) and row["status"] in NEEDS_ACTION for row in fund["limits"]),
        )

    def instructions(self) -> list[Row]:
        return sorted(self._instructions, key=lambda it: (_VERDICTS.index(it["verdict"]), it["fund"], it["ts"]))

    def due(self) -> list[Row]:
        order = (*URGENCIES, None)
        return sorted(self._clocks, key=lambda it: (order.index(it["urgency"]), it["deadline"], it["due_time"] or "24"))

    def cash_ahead(self) -> list[Row]:
        return self._cash


def any_duties(funds: Iterable[Row], alerts: Iterable[Row]) -> bool:
    """A fund that was retired, or opted out, during the day has only its alerts to show for them."""
    by_id = {fund["fund"]: fund for fund in funds}
    alerted = any(is_duty(alert) for alert in alerts if alert["fund"] in by_id)
    return alerted or any(fund.get("duties") for fund in by_id.values())


def as_a_limit(row: Row) -> Row:
    """With only the figures that mean in the limits' columns what those say. A duty's own are kept under `duty`."""
    if not is_duty(row):
        return row
    figures: Row = {}
    if is_clock(row):
        owed = unpaid(row) if row["overdue"] else None
        figures = {"value": None, "numerator": row["denominator"], "denominator": None, "room": owed and -owed}
    elif row["value"] is not None:
        figures = {"numerator": None, "denominator": None}  # They are of a number of shares that nobody holds.
    return {**row, **figures, "duty": row}
