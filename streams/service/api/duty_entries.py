"""What a person may enter about a duty, and whether the fund as it stands can take it."""

from typing import Any

from processors.errors import quoted
from processors.events import Cancel, DutyStep, Trigger
from streams.service.api.messages import Refusal

Json = dict[str, Any]
ByHand = DutyStep | Trigger | Cancel


def require_fitting(event: ByHand, fund: Json, mandate: Json) -> None:
    """The books take a step before its clock, and a cancel before its instruction. From a person those are slips."""
    if isinstance(event, Cancel):
        _require_unpaid(event, fund)
    elif isinstance(event, Trigger):
        duties = duties_of(fund, mandate)
        if event.duty not in (it["limit"] for it in duties if "trigger" in it["starts"]):
            raise Refusal(400, f"fund {quoted(event.fund)} has no duty {quoted(event.duty)} that a trigger starts")
        if _clock(fund, event.duty, event.id):
            raise Refusal(409, f"duty {quoted(event.duty)} has an open clock {quoted(event.id)} already")
    elif (clock := _clock(fund, event.duty, event.group)) is None:
        raise Refusal(409, f"duty {quoted(event.duty)} has no open clock {quoted(event.group)}")
    elif clock["ended_by"] == "payment":
        raise Refusal(400, f"duty {quoted(event.duty)} has an amount, so only payments end it")


def duties_of(fund: Json, mandate: Json) -> list[Json]:
    """Of the families that it has opted into."""
    families = fund.get("duties")
    return [it for it in mandate["duties"] if it["family"] in (*families, "any")] if families else []


def _clock(fund: Json, duty: str, group: str) -> Json | None:
    clocks = (row for row in fund["limits"] if row["category"] == "clock")
    return next((row for row in clocks if (row["limit"], row["group"]) == (duty, group)), None)


def _require_unpaid(cancel: Cancel, fund: Json) -> None:
    if cancel.ref_type != "instruction":
        raise Refusal(400, "ref_type must be instruction")
    listed = (it for it in fund.get("instructions", ()) if it["id"] == cancel.ref and it["verdict"] != "revoked")
    found = next((it for it in listed if it["ts"].startswith(cancel.day.isoformat())), None)
    if found is None:
        raise Refusal(409, f"no instruction {quoted(cancel.ref)} of {cancel.day} is open")
    if found["paid"].strip("0."):
        raise Refusal(409, f"instruction {quoted(cancel.ref)} cannot be revoked: some of it has been paid")
