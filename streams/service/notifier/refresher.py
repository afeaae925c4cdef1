"""Sends the state of each episode again and again, to a receiver that may have forgotten or missed it."""

from collections.abc import Iterable
from itertools import islice

from msgspec.structs import replace

from streams.notify.alert import Alert
from streams.notify.receivers.base import Receiver
from streams.service.notifier.store import Store

RESOLVED_SECONDS = 900  # as long as Prometheus repeats its own
_PER_REQUEST = 500


class Refresher:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._next_round = 0.0
        self._rows: dict[str, None] = {}  # what is left of this round

    def due(self, receiver: Receiver, now: float, most: int) -> list[Alert]:
        if receiver.refresh_seconds is None:
            return []
        if not self._rows and now >= self._next_round:
            ended = (row for row, alert in self._store.lapsed.items.items() if alert.queued_at > now - RESOLVED_SECONDS)
            self._rows = dict.fromkeys([*self._store.open.items, *ended])
            self._next_round = now + receiver.refresh_seconds
        shown = (alert for alert in map(self._latest, self._rows) if alert and receiver.can_show(alert))
        alerts = list(islice(shown, min(most, _PER_REQUEST)))
        if not alerts:
            self._rows.clear()
        return alerts

    def done(self, alerts: Iterable[Alert]) -> None:
        for alert in alerts:
            self._rows.pop(alert.row, None)

    def first_delivered(self, alerts: Iterable[Alert], now: float) -> None:
        """A `resolved` is repeated from now on, however long it was queued."""
        for alert in alerts:
            if alert.kind == "resolved" and (latest := self._latest(alert.row)) and latest.id == alert.id:
                self._store.lapsed.drop(alert.row)
                self._store.lapsed.put(alert.row, replace(latest, queued_at=now))

    def is_outdated(self, alert: Alert) -> bool:
        """Sent now, it would fire an episode that has ended, or end one that has resumed."""
        latest = self._latest(alert.row)
        return alert.of_episode and (latest is None or latest.id != alert.id)

    def _latest(self, row: str) -> Alert | None:
        return self._store.open.items.get(row) or self._store.lapsed.items.get(row)
