"""Carries alerts from the topic to one receiver: drop repeats, route, queue, send, and try again or set aside."""

import logging
from collections.abc import Callable, Collection

import aiohttp
from msgspec.structs import replace

from streams.notify.alert import Alert, read_alert
from streams.notify.damping import MEMORY_SECONDS
from streams.notify.failures import ContentRefused, DeliveryFailed, PartlyRefused, Refused
from streams.notify.receivers.base import Batch, Receiver
from streams.notify.receivers.chat import Chat
from streams.notify.routing import is_routed
from streams.notify.sieve import Sieve
from streams.service.metrics import Metrics
from streams.service.notifier.feed import Feed
from streams.service.notifier.refresher import Refresher
from streams.service.notifier.store import Store
from streams.service.notifier.topic import AlertsTopic

log = logging.getLogger("fundwatch.notifier")

QUEUE_LENGTH = 10_000  # Later alerts wait in the topic.
FAILED_LENGTH, FAILED_SECONDS = 10_000, 30 * 86_400
IDLE_SECONDS = 1.0
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 0.25, 30.0
_LAPSE_SECONDS = 30 * 86_400  # Holidays can put off the close that ends a lapse, and a waiver can be cancelled late.


class Courier:
    def __init__(
        self,
        receiver: Receiver,
        store: Store,
        feed: Feed,
        topic: AlertsTopic,
        session: aiohttp.ClientSession,
        metrics: Metrics,
        clock: Callable[[], float],
    ) -> None:
        self.receiver = receiver
        self.store = store
        self.is_open = False
        self._feed = feed
        self._topic = topic
        self._session = session
        self._clock = clock
        self._delivered = metrics.deliveries.labels(receiver.name, "delivered")
        self._failed = metrics.deliveries.labels(receiver.name, "failed")
        self._dropped = metrics.deliveries.labels(receiver.name, "dropped")
        self._owed_mark, self._failed_mark = f"notifier.{receiver.name}", f"notifier.{receiver.name}.failed"
        self._marks: tuple[int, int] | None = None
        self._refresher = Refresher(store)
        self._sieve = Sieve()

    async def open(self) -> None:
        self.is_open = False
        known, owed = await self.store.claim(), await self._topic.bookmark(self._owed_mark)
        if not known:
            # A receiver that is new starts where the notifier stands. It gets no history.
            owed = (await self._topic.bookmark("notifier") or 0) if owed is None else owed
            doubtful = await self._topic.bookmark(self._failed_mark)
            if self._marks is not None and self._marks[0] >= owed:  # What we remember is up to a second fresher.
                owed, doubtful = self._marks
            if owed > self._topic.end and owed > await self._topic.find_end():
                owed = doubtful = 0
            self._skip_to(owed, doubtful)
        elif owed is not None and self._first_owed() < owed <= self._topic.end:  # Redis has gone back in time.
            self._skip_to(owed, await self._topic.bookmark(self._failed_mark))
        # The last owner may have sent a message just now.
        progress = self.store.progress
        progress.not_before = max(progress.not_before, self._clock() + self.receiver.spacing_seconds)
        self._refresher = Refresher(self.store)
        await self._save()
        self.is_open = True

    async def step(self) -> float:
        """Does what is due. Returns the seconds until it should be called again, if no alert comes first."""
        progress = self.store.progress
        if self._clock() >= progress.checked_at + IDLE_SECONDS:
            await self._tidy()
        if progress.cursor > self._topic.end and progress.cursor > await self._topic.find_end():
            log.warning("the alerts topic has lost records; %s reads it from the start", self.receiver.name)
            progress.cursor = progress.owed_from = progress.doubtful_from = 0
        if self._can_take():
            await self._take()
        if self._clock() >= progress.not_before and await self._send():
            return 0.0
        if self._can_take():
            return 0.0
        pause = progress.not_before - self._clock()
        return min(pause, IDLE_SECONDS) if pause > 0 else IDLE_SECONDS

    def retire(self) -> None:
        for name in (self._owed_mark, self._failed_mark):
            self._topic.forget(name)

    async def save_bookmarks(self) -> None:
        """They say what is still owed, should Redis be lost or go back."""
        if self._marks is not None:
            owed, doubtful = self._marks
            await self._topic.save_bookmark(self._failed_mark, doubtful)
            await self._topic.save_bookmark(self._owed_mark, owed)

    def _skip_to(self, owed: int, doubtful: int | None) -> None:
        """The bookmarks know of deliveries that Redis does not."""
        store = self.store
        store.progress.owed_from, store.progress.doubtful_from = owed, owed if doubtful is None else doubtful
        for alert in [alert for alert in store.waiting.items.values() if alert.offset < owed and not alert.resent]:
            self._pass_over(alert)

    def _pass_over(self, alert: Alert) -> None:
        self.store.waiting.drop(alert.id)
        self.store.told.drop(alert.row)  # The room has heard something later.
        if alert.offset >= self.store.progress.doubtful_from:
            self._set_aside(alert, "Redis lost the record of whether this was delivered")

    def _first_owed(self) -> int:
        progress, waiting = self.store.progress, self.store.waiting.items.values()
        read_to = max(progress.cursor, progress.owed_from)
        return min(read_to, next((alert.offset for alert in waiting if not alert.resent), read_to))

    def _can_take(self) -> bool:
        return self.store.progress.cursor < self._topic.end and len(self.store.waiting.items) < QUEUE_LENGTH

    async def _take(self) -> None:
        store, progress = self.store, self.store.progress
        records, following = await self._topic.read(progress.cursor)
        expired = (records[0][0] if records else following) - max(progress.cursor, progress.owed_from)
        if expired > 0:
            log.error("%d alerts left the topic before %s could take them", expired, self.receiver.name)
            self._dropped.inc(expired)
        alerts = []
        for offset, value in records:
            if alert := read_alert(offset, value):
                alerts.append(alert)
            else:
                log.warning("offset %d of the alerts topic is not an alert; skipping it", offset)
        for alert in await store.unseen(alerts, self._clock()):
            if is_routed(alert, self.receiver.routes, store.open.items, store.lapsed.items):
                self._admit(alert)
        progress.cursor = following
        # A crash before this reads them again.
        await self._save()

    def _admit(self, alert: Alert) -> None:
        store = self.store
        kept = alert if self.receiver.refresh_seconds else replace(alert, json=b"")
        if alert.of_episode:
            store.lapsed.drop(alert.row)
        if alert.kind == "resolved":
            store.open.drop(alert.row)
            store.lapsed.put(alert.row, replace(kept, queued_at=self._clock()))
        elif alert.outside:
            store.open.put(alert.row, kept)
        if alert.offset >= store.progress.owed_from:
            self._enqueue(alert)
        else:
            self._pass_over(alert)

    def _enqueue(self, alert: Alert) -> None:
        self.store.progress.places += 1
        alert = replace(alert, place=self.store.progress.places, queued_at=self._clock(), failure=None)
        if not self.receiver.can_show(alert):
            self._set_aside(alert, "it lacks the fields of an alert")
        elif isinstance(self.receiver, Chat) and self._feed.covers(alert, self._clock()):
            self._feed.add(alert)
            self._delivered.inc()
        else:
            self.store.waiting.put(alert.id, alert)

    def _set_aside(self, alert: Alert, reason: str, owed_bare: bool = False) -> None:
        alert = replace(alert, failure=reason, failed_at=self._clock())
        self.store.failed.drop(alert.id)  # They are kept in the order of failing.
        self.store.failed.put(alert.id, alert)
        if owed_bare:
            self.store.waiting.put(alert.id, alert)
        else:
            self.store.waiting.drop(alert.id)

    async def _send(self) -> bool:
        receiver = self.receiver  # A reload may replace it while we wait.
        batch = await self._next_batch(receiver, self._clock())
        if not batch.alerts and not batch.text:
            self._sieve = Sieve()
            return False
        await self.store.save()  # A notifier that has been replaced stops here.
        try:
            await receiver.send(self._session, batch, self._clock())
        except DeliveryFailed as failure:
            if isinstance(failure, PartlyRefused):
                self._note_told(batch)
            self._note_failure(batch, failure)
        else:
            self._note_delivery(batch)
        # A crash before this sends the batch again.
        await self._save()
        return True

    async def _next_batch(self, receiver: Receiver, now: float) -> Batch:
        store, most = self.store, self._sieve.most
        waiting: Collection[Alert] = store.waiting.items.values()
        caught_up = store.progress.cursor >= self._topic.end
        # Only when nothing is waiting, or a refresh could overtake the episode's earlier alerts.
        if caught_up and not waiting and (refreshed := self._refresher.due(receiver, now, most)):
            return Batch(refreshed, form="refresh")
        if not isinstance(receiver, Chat):
            return receiver.next_batch(waiting, {}, now, most)
        # Alerts that are being held back must not fill the queue against new ones.
        crowded = len(waiting) >= QUEUE_LENGTH // 2
        free = self._feed.sort_out(receiver, waiting, now, hurry=crowded)
        if isinstance(free, Batch):
            return free
        batch = receiver.next_batch(free, {} if crowded else store.told.items, now, most)
        return batch if batch.alerts or not caught_up else await self._feed.recovery(receiver, now)

    def _note_delivery(self, batch: Batch) -> None:
        store, progress, now = self.store, self.store.progress, self._clock()
        progress.failures, progress.error, progress.delivered_at = 0, None, now
        progress.not_before = now + self.receiver.spacing_seconds
        for alert in batch.alerts:
            store.waiting.drop(alert.id)
            if batch.form != "bare":
                store.failed.drop(alert.id)
        if batch.form != "bare":
            self._sieve.taken(batch.items)
        if batch.form in ("full", "stale"):
            self._delivered.inc(len(batch.alerts))
            self._refresher.first_delivered(batch.alerts, now)
        self._note_told(batch)
        self._finish(batch)

    def _note_told(self, batch: Batch) -> None:
        told, now = self.store.told, self._clock()
        for change in batch.changes:
            told.put(change.latest.row, change.told(told.items.get(change.latest.row), now))
        if batch.form == "stale":
            self._feed.told(batch.alerts, now)

    def _finish(self, batch: Batch) -> None:
        """Whether taken or refused, what did not come from the queue must not come up again at once."""
        if batch.form == "refresh":
            self._refresher.done(batch.alerts)
        elif batch.form == "fresh":
            self._feed.forget()

    def _note_failure(self, batch: Batch, failure: DeliveryFailed) -> None:
        progress, name = self.store.progress, self.receiver.name
        content, is_room = isinstance(failure, ContentRefused), isinstance(self.receiver, Chat)
        pause = max(failure.wait, self.receiver.spacing_seconds)
        if not isinstance(failure, ContentRefused | PartlyRefused):  # Those come from a receiver that is well.
            pause = max(pause, min(_FIRST_RETRY_SECONDS * 2 ** min(progress.failures, 10), _LONGEST_RETRY_SECONDS))
            progress.failures += 1
        progress.error, progress.not_before = str(failure), self._clock() + pause
        self._failed.inc(len(batch.alerts))
        if not isinstance(failure, Refused):
            log.warning("%s failed (%s); trying again in %g s", name, failure, pause)
        elif content and self._sieve.splits(batch.items, has_bare_form=is_room):
            log.warning("%s refused %d alerts together (%s); trying fewer at a time", name, len(batch.alerts), failure)
        else:
            log.error("%s refused %d alerts (%s); see `fundwatch notify failed`", name, len(batch.alerts), failure)
            for alert in batch.alerts:
                self._set_aside(alert, str(failure), owed_bare=content and is_room and batch.form != "bare")
            self._finish(batch)

    async def _tidy(self) -> None:
        store, now = self.store, self._clock()
        if await store.retry_wanted():
            store.retry_done()
            for alert in sorted(store.failed.items.values(), key=lambda alert: alert.offset):
                store.failed.drop(alert.id)
                if not (self.receiver.refresh_seconds and self._refresher.is_outdated(alert)):
                    self._enqueue(replace(alert, resent=True))
        for row in [row for row, told in store.told.items.items() if told.at < now - MEMORY_SECONDS]:
            store.told.drop(row)
        lapsed = store.lapsed.items
        while lapsed and next(iter(lapsed.values())).queued_at < now - _LAPSE_SECONDS:
            store.lapsed.drop(next(iter(lapsed)))
        failed = store.failed.items
        while failed and (len(failed) > FAILED_LENGTH or next(iter(failed.values())).failed_at < now - FAILED_SECONDS):
            store.failed.drop(next(iter(failed)))
            self._dropped.inc()
        store.progress.checked_at = now
        await self._save()

    async def _save(self) -> None:
        store, progress = self.store, self.store.progress
        waiting = store.waiting.items.values()
        progress.unread = max(self._topic.end - max(progress.cursor, progress.owed_from), 0)
        progress.oldest_at = next((alert.queued_at for alert in waiting), None)
        owed = self._first_owed()
        doubtful = [alert.offset for alert in (*store.failed.items.values(), *waiting) if alert.offset < owed]
        if progress.cursor < progress.owed_from:
            doubtful.append(max(progress.cursor, progress.doubtful_from))
        await store.save()
        self._marks = owed, min(doubtful, default=owed)
