"""Tells a room once that many prices have gone stale, and once that they are back.

No alert marks the end of a warning, so the recovery is read from the stored results.
"""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Annotated, Any

import msgspec

from streams.config.settings import Settings
from streams.notify.alert import Alert
from streams.notify.messages import fresh_prices, stale_prices
from streams.notify.receivers.base import Batch
from streams.notify.receivers.chat import Chat
from streams.service.notifier.store import Store

_LIMIT = "stale_price"
_MANY_INSTRUMENTS = 10
# The warnings come from several monitors, so a room waits for a lull to see how many there are.
_LULL_SECONDS, _LONGEST_GATHERING_SECONDS = 5, 60
COVERED_MINUTES = 15  # Prices that go stale this soon after the message belong to it.
_LOOK_SECONDS = 15
_FORGOTTEN_SECONDS = 30 * 86_400

_Moment = Annotated[datetime, msgspec.Meta(tz=True)]


class _Row(msgspec.Struct):
    limit: str
    group: str | None = None


class _Result(msgspec.Struct):
    as_of: _Moment
    limits: list[_Row]


class Feed:
    def __init__(self, settings: Settings, redis: Any, store: Store) -> None:
        self._redis, self._store = redis, store
        self._results = settings.key("results", "action")
        self._looked_at = 0.0
        self._left: int | None = None  # still stale at the last look

    def covers(self, alert: Alert, now: float) -> bool:
        return _is_stale(alert) and now < self._store.progress.feed_told_at + 60 * COVERED_MINUTES

    def sort_out(self, room: Chat, waiting: Collection[Alert], now: float, hurry: bool) -> Batch | Collection[Alert]:
        """The message about the feed if it is due. Otherwise, the alerts that may go in the usual way."""
        stale = list(filter(_is_stale, waiting))
        if not stale:
            return waiting
        gathered = min(stale[-1].queued_at + _LULL_SECONDS, stale[0].queued_at + _LONGEST_GATHERING_SECONDS)
        if now < gathered and not hurry:
            return [alert for alert in waiting if not _is_stale(alert)]
        if len({alert.group for alert in stale}) < _MANY_INSTRUMENTS:
            return waiting
        message = stale_prices(stale, COVERED_MINUTES, room.language, room.link(room.console))
        return Batch(stale, room.text(message), form="stale")

    def told(self, alerts: Iterable[Alert], now: float) -> None:
        self._store.progress.feed_told_at = now
        for alert in alerts:
            self.add(alert)

    def add(self, alert: Alert) -> None:
        try:
            since = msgspec.convert(alert.fields()["ts"], _Moment).timestamp()
        except msgspec.ValidationError:
            return
        self._store.stale.put(alert.row, since)

    async def recovery(self, room: Chat, now: float) -> Batch:
        """Due once all are back, or most are and no more are coming: some instruments are seldom quoted."""
        total = len(self._store.stale.items)
        if not total or now < self._looked_at + _LOOK_SECONDS:
            return Batch([])
        before, self._left, self._looked_at = self._left, await self._count_stale(total / 2), now
        if self._left == 0 or (before is not None and before <= self._left < total / 2):
            message = fresh_prices(total - self._left, self._left, room.language, room.link(room.console))
            return Batch([], room.text(message), form="fresh")
        if now > self._store.progress.feed_told_at + _FORGOTTEN_SECONDS:
            self.forget()
        return Batch([])

    def forget(self) -> None:
        self._store.progress.feed_told_at, self._left = 0.0, None
        for row in list(self._store.stale.items):
            self._store.stale.drop(row)

    async def _count_stale(self, enough: float) -> int:
        funds: dict[str, dict[str, float]] = {}
        for row, since in self._store.stale.items.items():
            fund, _, instrument = msgspec.json.decode(row)
            funds.setdefault(fund, {})[instrument] = since
        count = 0
        for fund, instruments in funds.items():
            stored = await self._redis.hget(self._results, fund)
            result = msgspec.json.decode(stored, type=_Result) if stored else None
            listed = {row.group for row in result.limits if row.limit == _LIMIT} if result else set()
            # A result that is missing, or no later than the warning, says nothing of a recovery.
            as_of = result.as_of.timestamp() if result else float("-inf")
            count += sum(instrument in listed or as_of <= since for instrument, since in instruments.items())
            if count >= enough:
                break
        return count


def _is_stale(alert: Alert) -> bool:
    """A mandate may make a breach of a stale price, and that is told like any other."""
    return alert.limit == _LIMIT and alert.kind == "warning" and not alert.failure
