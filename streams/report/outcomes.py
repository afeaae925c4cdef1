"""What became of each episode in a day's alerts. One that lapses and resumes is one episode, and was not cured."""

from collections import Counter
from collections.abc import Iterable

from streams.wording.formatting import Row

_ENDING_FOR_GOOD = ("cancel", "day_end")


def with_outcomes(alerts: Iterable[Row]) -> list[Row]:
    """In order of time. Each says when its episode ended that day; a `resolved` that did not last, when it resumed."""
    following: dict[tuple[str, ...], Row] = {}  # each episode's next alert
    marked: list[Row] = []
    for alert in reversed(list(alerts)):
        episode = (alert["fund"], alert["limit"], alert["group"], alert["since"])
        resolved, later = alert["kind"] == "resolved", following.get(episode) if alert["cause"] else None
        if resolved and (later is None or (alert["event"] or {}).get("type") in _ENDING_FOR_GOOD):
            ended_at, resumed_at = alert["ts"], None
        else:
            ended_at, resumed_at = later and later["ended_at"], later["ts"] if later and resolved else None
        following[episode] = {**alert, "ended_at": ended_at, "resumed_at": resumed_at}
        marked.append(following[episode])
    marked.reverse()  # Alerts of one moment keep their order.
    return sorted(marked, key=lambda alert: (alert["ts"], alert["fund"]))


def ended_breaches(alerts: Iterable[Row]) -> Counter[str]:
    """By fund. An episode that began today may have been no more than `at_risk`; one from before saw a close."""
    ended = {
        (alert["fund"], alert["limit"], alert["group"], alert["ended_at"])
        for alert in alerts
        if alert["ended_at"] and (alert["status"] == "breach" or alert["since"] < alert["date"])
    }
    return Counter(fund for fund, *_ in ended)
