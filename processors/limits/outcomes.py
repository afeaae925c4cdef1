"""How an episode ended. Only a change in what the fund holds, or in what that is worth, is a cure."""

from typing import Any, Literal

from processors import events
from processors.books.changes import Change
from processors.limits.bounds import Zone
from processors.limits.duty_checks import DutyCheck
from processors.limits.findings import Finding

Outcome = Literal["cured", "waived", "limit_changed", "cancelled", "retired", "closed"]


def ending(finding: Finding, change: Change) -> dict[str, Any]:
    """The fields that a `resolved` alert adds."""
    outcome, decided = _outcome(finding, change)
    decision = decided and {"by": decided.by, "reason": decided.reason, "approved_by": decided.approved_by}
    return {"outcome": outcome, "decision": decision}


def _outcome(finding: Finding, change: Change) -> tuple[Outcome, events.Decision | None]:
    event = change.event
    if isinstance(event, events.Fund | events.MandateChange):
        return "retired" if finding.fund.ledger.registers.retired else "limit_changed", event
    if waiver := finding.check.terms.waiver(finding.group):
        return "waived", waiver
    if isinstance(event, events.Cancel):
        return "cancelled", None
    test = finding.check.duty.test if isinstance(finding.check, DutyCheck) else None
    if test and finding.reading is None and (change.phase == "roll" or test == "instruction"):
        return "closed", None  # It has grown old, or was paid all the same. Nothing was put right.
    by_date = change.phase == "roll" or isinstance(event, events.CalendarYear)
    return "limit_changed" if by_date and _was_eased(finding) else "cured", None


def _was_eased(finding: Finding) -> bool:
    """Would the row still be outside under the terms that it had before, as when an open period ends?"""
    reading, terms = finding.reading, finding.check.terms
    former = finding.fund.former_terms.get(terms.limit.id)
    if reading is None:
        return terms.applies is False
    if reading.due:
        return True
    if terms.in_force is False and reading.zone is Zone.OUTSIDE:
        return True
    if former is None or former.lines is None or former.lines is terms.lines or reading.denominator is None:
        return False
    return former.lines.place(reading.numerator, reading.denominator)[0] is Zone.OUTSIDE
