"""Episodes and changes as they stood at the end of a past day, so that its report is the same whenever it is made."""

from collections.abc import Iterable, Mapping

from streams.wording.formatting import Row

_OPEN = dict.fromkeys(("ended", "ended_at", "outcome", "decision"))
_UNDECIDED = {"state": "pending"} | dict.fromkeys(("decided_by", "decided_at", "decision_reason"))


def episode_at(episode: Row, end: str) -> Row:
    if episode["ended"] and episode["ended"] <= end:
        return episode
    days = [day for day in episode["days"] if day["date"] <= end]
    actions = [action for action in episode["actions"] if action["date"] <= end]
    return {**episode, **days[-1], **_OPEN, "actions": actions}


def changes_between(changes: Iterable[Row], first: str, end: str) -> list[Row]:
    """Those that were made, decided or pending in that time, and the waivers that were in force in it."""
    found: list[Row] = []
    for change in changes:
        decided = change["decided_on"] or (None if change["state"] == "pending" else change["date"])
        cancelled = change.get("cancelled_on")
        until = min(change["event"].get("until", ""), cancelled or "9999")
        waives = change["state"] == "in_force" and until >= first
        if change["date"] <= end and (decided is None or decided >= first or waives):
            undone = {"state": "cancelled"} if cancelled and cancelled <= end else {"cancelled_on": None}
            found.append({**change, **(_UNDECIDED if decided and decided > end else {}), **undone})
    return found


def concerning(changes: Iterable[Row], funds: Mapping[str, Row], mandates: Iterable[str]) -> list[Row]:
    """The changes of these funds and these mandates, each with its fund's name."""
    bound_to = set(mandates)
    return [
        {**change, "fund_name": funds[change["fund"]]["name"] if change["fund"] else None}
        for change in changes
        if (change["fund"] in funds if change["fund"] else change["mandate"] in bound_to)
    ]


def retirements(changes: Iterable[Row]) -> list[Row]:
    return [change for change in changes if change["state"] == "in_force" and change["event"].get("retired")]
