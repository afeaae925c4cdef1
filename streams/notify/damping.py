"""Keeps a row that flaps from flooding a room. Good news and repeats may wait; worse news never does."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import msgspec

from streams.notify.alert import Alert

HOLD_SECONDS = 300.0
MEMORY_SECONDS = 900.0  # a row that has been quiet this long starts afresh
_FREE_MESSAGES = 3


class Told(msgspec.Struct):
    """What a room has lately heard of a row."""

    at: float = 0.0
    messages: int = 0
    rank: int = 0
    worst_rank: int = 0
    resolved: bool = False


class Change(NamedTuple):
    """One row's waiting alerts, oldest first. A room gets them as one item."""

    alerts: list[Alert]

    @property
    def latest(self) -> Alert:
        # A row that comes back just inside its bound resolves and then warns. The first of those is the news.
        news = next((alert for alert in reversed(self.alerts) if alert.kind != "warning"), self.alerts[-1])
        return news if news.kind == "resolved" else self.alerts[-1]

    @property
    def worst(self) -> Alert:
        return max(self.alerts, key=_gravity)

    @property
    def refused(self) -> bool:
        return all(alert.failure for alert in self.alerts)

    def due_at(self, told: Told | None) -> float:
        latest = self.latest
        if told is None or latest.rank > told.rank or self.worst.rank > told.worst_rank or latest.resent:
            return 0.0
        if latest.kind == "resolved":
            return latest.queued_at + HOLD_SECONDS if told.resolved else 0.0
        return told.at + HOLD_SECONDS if told.messages >= _FREE_MESSAGES else 0.0

    def told(self, before: Told | None, now: float) -> Told:
        before, latest = before or Told(), self.latest
        worst_rank = max(before.worst_rank, self.worst.rank)
        return Told(now, before.messages + 1, latest.rank, worst_rank, before.resolved or latest.kind == "resolved")


def due_changes(waiting: Iterable[Alert], told: Mapping[str, Told], now: float) -> list[Change]:
    """Worst first."""
    rows: dict[str, Change] = {}
    for alert in sorted(waiting, key=lambda alert: not alert.resent):  # What is sent again is older than the rest.
        rows.setdefault(alert.row, Change([])).alerts.append(alert)
    due = [change for row, change in rows.items() if change.due_at(told.get(row)) <= now]
    return sorted(due, key=lambda change: (change.latest.rank, *_gravity(change.worst)), reverse=True)


def _gravity(alert: Alert) -> tuple[int, float]:
    # A rule has no ratio to be a little past: breaking it comes before any ratio of the same severity.
    return alert.rank, float("inf") if alert.use is None else alert.use
