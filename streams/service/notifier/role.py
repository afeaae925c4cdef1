"""The notifier: a Faust agent over the alerts topic. The topic is its queue, committed only behind delivery."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Any, NamedTuple

import aiohttp
import msgspec
from redis import RedisError

from streams.service.agents import Agent
from streams.service.metrics import Metrics
from streams.service.notifier.webhook import DeliveryFailed, Webhook
from streams.service.tasks import until_stopped
from streams.settings import Settings

log = logging.getLogger("fundwatch.notifier")

_ALERTS_PER_REQUEST = 50
_REMEMBERED_IDS = 100_000
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 0.25, 30.0


class _Alert(msgspec.Struct):
    id: str


class _Message(NamedTuple):
    partition: int
    offset: int
    value: bytes


class Notifier:
    def __init__(self, settings: Settings, redis: Any, metrics: Metrics) -> None:
        self._settings = settings
        self._redis = redis
        self._metrics = metrics
        self._agent = Agent(settings, "notifier", "alerts", self._handle, self._resume)
        self._queue: asyncio.Queue[_Message] = asyncio.Queue(10 * _ALERTS_PER_REQUEST)
        self._assigned: set[int] = set()
        self._finished: dict[int, int] = {}  # offsets not yet committed

    def unready(self) -> str | None:
        return None if self._agent.joined else "waiting for its partitions"

    async def run(self, stop: asyncio.Event) -> None:
        url, secret = self._settings.webhook, self._settings.webhook_secret
        async with aiohttp.ClientSession() as session, self._agent.running():
            webhook = Webhook(session, url, secret) if url else None
            await until_stopped(stop, self._drain(webhook), self._keep_committing())
            await self._commit()

    async def _resume(self, assigned: set[int]) -> dict[int, int]:
        self._assigned = assigned
        return {}  # The committed offsets stand.

    async def _handle(self, partition: int, offset: int, value: bytes) -> None:
        await self._queue.put(_Message(partition, offset, value))

    async def _drain(self, webhook: Webhook | None) -> None:
        while True:
            messages = [await self._queue.get()]
            await asyncio.sleep(0.002)  # Alerts raised together then share a request.
            while len(messages) < _ALERTS_PER_REQUEST and not self._queue.empty():
                messages.append(self._queue.get_nowait())
            messages = [message for message in messages if message.partition in self._assigned]
            if webhook is not None:
                await self._deliver(webhook, _by_id(messages))
            self._finished |= {message.partition: message.offset + 1 for message in messages}

    async def _deliver(self, webhook: Webhook, alerts: dict[str, bytes]) -> None:
        """Tries until it succeeds, whatever the error: a wrong URL or secret can be put right, and nothing is lost."""
        key = self._settings.key("delivered", webhook.name)
        pause = _FIRST_RETRY_SECONDS
        while alerts := await self._undelivered(key, alerts):
            try:
                await webhook.send(list(alerts.values()))
            except DeliveryFailed as failure:
                log.warning("the %s failed (%s); trying again in %g s", webhook.name, failure, pause)
                self._metrics.deliveries.labels(webhook.name, "failed").inc(len(alerts))
                await asyncio.sleep(pause)
                pause = min(2 * pause, _LONGEST_RETRY_SECONDS)
                continue
            self._metrics.deliveries.labels(webhook.name, "delivered").inc(len(alerts))
            # A crash before this delivers them again. Receivers can tell by the ids.
            with suppress(RedisError):
                remembering = self._redis.pipeline().zadd(key, dict.fromkeys(alerts, time.time()))
                await remembering.zremrangebyrank(key, 0, -_REMEMBERED_IDS - 1).execute()
            return

    async def _undelivered(self, key: str, alerts: dict[str, bytes]) -> dict[str, bytes]:
        try:
            delivered = await self._redis.zmscore(key, list(alerts)) if alerts else []
        except RedisError:  # Twice is better than late.
            return alerts
        return {name: alert for (name, alert), at in zip(alerts.items(), delivered, strict=True) if at is None}

    async def _keep_committing(self) -> None:
        while True:
            await asyncio.sleep(1)
            self._agent.check()
            await self._commit()

    async def _commit(self) -> None:
        offsets, self._finished = self._finished, {}
        if offsets:
            await self._agent.commit(offsets)


def _by_id(messages: list[_Message]) -> dict[str, bytes]:
    alerts = {}
    for message in messages:
        try:
            alerts[msgspec.json.decode(message.value, type=_Alert).id] = message.value
        except ValueError:
            log.warning("offset %d of the alerts topic is not an alert; skipping it", message.offset)
    return alerts
