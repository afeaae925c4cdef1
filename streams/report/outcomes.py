"""What became of each episode in a day's alerts. One that lapses and resumes is one episode, and was not cured."""

from collections.abc import Iterable

from streams.wording.formatting import Row

_ENDING_FOR_GOOD = ("cancel", "day_end")


def with_outcomes(alerts: Iterable[Row]) -> list[Row]:
    """In order of time. Each has its episode's `ending` that day; a `resolved` that did not last, when it resumed."""
    following: dict[tuple[str, ...], Row] = {}  # each episode's next alert
    marked: list[Row] = []
    for alert in reversed(list(alerts)):
        episode = (alert["fund"], alert["limit"], alert["group"], alert["since"])
        resolved = alert["kind"] == "resolved"
        # A clock has its `since` while it waits, too.
        later = following.get(episode) if alert["since"] and (resolved or alert["status"] != "ok") else None
        if resolved and (later is None or (alert["event"] or {}).get("type") in _ENDING_FOR_GOOD):
            # Alerts stored by an earlier version have no outcome.
            ending, resumed_at = {name: alert.get(name) for name in ("ts", "outcome", "decision")}, None
        else:
            ending, resumed_at = later["ending"] if later else {}, later["ts"] if later and resolved else None
        following[episode] = {**alert, "ending": ending, "resumed_at": resumed_at}
        marked.append(following[episode])
    marked.reverse()  # Alerts of one moment keep their order.
    return sorted(marked, key=lambda alert: (alert["ts"], alert["fund"]))


def ended_breaches(alerts: Iterable[Row]) -> list[tuple[str, str | None]]:
    """The fund and outcome of each. One that began today may have been only `at_risk`; an older one saw a close."""
    ended = {
        (alert["fund"], alert["limit"], alert["group"], alert["ending"]["ts"]): alert["ending"]["outcome"]
        for alert in alerts
        if alert["ending"] and (alert["status"] == "breach" or alert["since"] < alert["date"])
    }
    return [(fund, outcome) for (fund, *_), outcome in ended.items()]
