"""The notifier: a Faust agent over the alerts topic, and a courier for each receiver while it has the topic."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Any

import aiohttp
from prometheus_client import Gauge

from streams.config.reloading import LOOK_SECONDS, Reloading
from streams.config.settings import Settings
from streams.notify.config import load_receivers
from streams.service.agents import Agent
from streams.service.connections import OUTAGES, Fenced
from streams.service.metrics import Metrics
from streams.service.notifier.courier import Courier
from streams.service.notifier.feed import Feed
from streams.service.notifier.status import Queues
from streams.service.notifier.store import Store
from streams.service.notifier.topic import AlertsTopic
from streams.service.tasks import until_stopped

log = logging.getLogger("fundwatch.notifier")

_DRAIN_SECONDS = 2.0
_RENEW_SECONDS = 3600
_GAUGES = {
    "receiver_waiting_alerts": "Alerts that the receiver has yet to get.",
    "receiver_failed_alerts": "Alerts that the receiver refused, until they are sent again.",
    "receiver_waiting_seconds": "The age of the oldest alert in the receiver's queue.",
}


class Notifier:
    def __init__(self, settings: Settings, redis: Any, metrics: Metrics) -> None:
        self._settings = settings
        self._redis = redis
        self._metrics = metrics
        self._receivers = Reloading("receivers", lambda files: load_receivers(settings, files))
        metrics.reload_failed.labels("receivers").set_function(lambda: bool(self._receivers.mistake))
        self._topic = AlertsTopic(settings)
        self._agent = Agent(settings, "notifier", "alerts", self._handle, self._resume)
        self._active = False  # The group gives the topic to one notifier. The others stand by.
        self._stopping = False
        self._committed: int | None = None
        self._couriers: dict[Courier, asyncio.Event] = {}  # each with what wakes it
        self._carrying: set[asyncio.Task[None]] = set()
        self._gauges = [
            Gauge(name, text, ["receiver"], namespace="fundwatch", registry=metrics.registry)
            for name, text in _GAUGES.items()
        ]

    def unready(self) -> str | None:
        if not self._agent.joined:
            return "waiting for its partitions"
        return "opening its queues" if self._active and not all(each.is_open for each in self._couriers) else None

    async def run(self, stop: asyncio.Event) -> None:
        # With no cap on connections, receivers that hang cannot use them up.
        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session, self._agent.running():
            drained = asyncio.Event()
            await until_stopped(drained, self._work(session, stop, drained), self._keep_house())
            with suppress(TimeoutError):
                await asyncio.wait_for(self._save_bookmarks(), 1)

    async def _work(self, session: aiohttp.ClientSession, stop: asyncio.Event, drained: asyncio.Event) -> None:
        """Lets requests that are under way finish, so that a clean stop repeats nothing."""
        stopped = asyncio.create_task(stop.wait())
        try:
            while not stop.is_set() and not any(task.exception() for task in self._carrying if task.done()):
                self._hire(session)
                await asyncio.wait([stopped], timeout=LOOK_SECONDS)
                await asyncio.to_thread(self._receivers.look)
            self._stopping = True
            self._wake()
            done, _ = await asyncio.wait([stopped, *self._carrying], timeout=_DRAIN_SECONDS)
            for task in done:
                task.result()
        finally:
            for task in (stopped, *self._carrying):
                task.cancel()
        drained.set()

    def _hire(self, session: aiohttp.ClientSession) -> None:
        """Only a new name gets a courier. One that is kept goes on with its queue, and takes up changes itself."""
        self._carrying = {task for task in self._carrying if not task.done()}
        served = {courier.receiver.name for courier in self._couriers}
        for receiver in self._receivers.value:
            if receiver.name not in served:
                store = Store(self._settings, self._redis, receiver.name)
                feed = Feed(self._settings, self._redis, store)
                courier = Courier(receiver, store, feed, self._topic, session, self._metrics, time.time)
                self._couriers[courier] = wake = asyncio.Event()
                self._carrying.add(asyncio.create_task(self._carry(courier, wake)))

    async def _resume(self, assigned: set[int]) -> dict[int, int]:
        self._active = False
        while 0 in assigned:
            try:
                # Couriers fetch what is older for themselves.
                end = await self._topic.find_end()
            except OUTAGES:
                await asyncio.sleep(0.5)
                continue
            self._active = True
            self._wake()
            return {0: end}
        return {}

    async def _handle(self, partition: int, offset: int, value: bytes) -> None:
        if partition == 0:
            self._topic.arrived(offset, value)
            self._wake()

    def _wake(self) -> None:
        for wake in self._couriers.values():
            wake.set()

    async def _carry(self, courier: Courier, wake: asyncio.Event) -> None:
        while not self._stopping:
            named = (receiver for receiver in self._receivers.value if receiver.name == courier.receiver.name)
            if (receiver := next(named, None)) is None:
                self._dismiss(courier)
                return
            courier.receiver = receiver
            wake.clear()
            pause = 1.0
            try:
                if self._active:
                    if not courier.is_open:
                        await courier.open()
                    pause = await courier.step()
                    if self._settings.data:  # A power cut takes a second from Redis, but nothing from the bookmarks.
                        await courier.save_bookmarks()
                else:
                    courier.is_open = False
            except Fenced:
                log.warning("the queue of %s was lost or has a new owner", courier.receiver.name)
                courier.is_open = False
                await asyncio.sleep(1.5)  # Time for the group to say whether the topic is still ours.
                continue
            except OUTAGES as error:
                log.warning("%s is waiting for Redis or Kafka (%s)", courier.receiver.name, type(error).__name__)
                await asyncio.sleep(1)
                continue
            if pause:
                with suppress(TimeoutError):
                    await asyncio.wait_for(wake.wait(), pause)

    def _dismiss(self, courier: Courier) -> None:
        name, waiting = courier.receiver.name, len(courier.store.waiting.items)
        log.warning("%s has left the receivers file; its queue of %d alerts is kept for its return", name, waiting)
        del self._couriers[courier]
        courier.retire()
        for gauge in self._gauges:
            with suppress(KeyError):
                gauge.remove(name)

    async def _keep_house(self) -> None:
        queues, renewed = Queues(self._settings, self._redis), time.monotonic()
        while True:
            await asyncio.sleep(0.5)
            self._agent.check()
            self._export()
            if time.monotonic() > renewed + _RENEW_SECONDS:
                self._topic.renew_bookmarks()
                renewed = time.monotonic()
            await self._save_bookmarks()
            if self._active:
                with suppress(*OUTAGES):
                    if self._topic.end_in_doubt:
                        await self._topic.find_end()
                        self._wake()
                    await queues.declare({each.receiver.name: each.receiver.type for each in self._couriers})

    async def _save_bookmarks(self) -> None:
        if not self._active or not all(courier.is_open for courier in self._couriers):
            return
        end = self._topic.end
        try:
            for courier in list(self._couriers):
                await courier.save_bookmarks()
        except OUTAGES as error:
            log.warning("cannot save the receivers' bookmarks (%s)", type(error).__name__)
            return
        # A receiver with no bookmark starts from the group's offset, so that moves last.
        if end != self._committed:
            await self._agent.commit({0: end})
            self._committed = end

    def _export(self) -> None:
        if not self._active:
            for gauge in self._gauges:
                gauge.clear()
            return
        for courier in self._couriers:
            store, now = courier.store, time.time()
            waiting = len(store.waiting.items) + store.progress.unread
            values = (waiting, len(store.failed.items), now - (store.progress.oldest_at or now))
            for gauge, value in zip(self._gauges, values, strict=True):
                gauge.labels(courier.receiver.name).set(value)
