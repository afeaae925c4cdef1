"""Reads results and the alert history from Redis. It needs no role, so any worker can answer for any fund."""

from collections.abc import AsyncIterator
from typing import Any

import msgspec

from streams.service import questions
from streams.service.freshness import Freshness, Heartbeats, PartitionStatus, SequencerStatus
from streams.service.metrics import WORST_GROUPS
from streams.settings import Settings

_SCAN = 1000


class Results:
    def __init__(self, settings: Settings, redis: Any, partitions: int) -> None:
        self._settings = settings
        self._redis = redis
        self._partitions = partitions

    async def sequencer_status(self) -> SequencerStatus | None:
        data = await self._redis.get(self._settings.key("sequencer", "status"))
        return msgspec.json.decode(data, type=SequencerStatus) if data else None

    async def heartbeats(self) -> Heartbeats:
        keys = [self._settings.key("partition", number, "status") for number in range(self._partitions)]
        found = await self._redis.mget(keys)
        partitions = [msgspec.json.decode(data, type=PartitionStatus) if data else None for data in found]
        return Heartbeats(await self.sequencer_status(), partitions)

    async def funds(self, heartbeats: Heartbeats, brief: bool) -> AsyncIterator[bytes]:
        """Each fund's stored result, as JSON, one at a time because all of them may be very large."""
        for name, partition in sorted((await self._redis.hgetall(self._settings.key("funds"))).items()):
            fund = name.decode()
            if result := await self._stored(fund, brief):
                yield _marked(result, heartbeats.of(int(partition), fund))

    async def fund(self, fund: str, brief: bool) -> bytes | None:
        """One fund's result as JSON: from its owner if that answers, and otherwise as stored."""
        found = await self._redis.hget(self._settings.key("funds"), fund)
        if found is None:
            return None
        partition = int(found)
        heartbeats = await self.heartbeats()
        status = heartbeats.partitions[partition]
        if status is not None and status.caught_up:
            question = questions.Question(partition, fund, WORST_GROUPS if brief else None)
            if live := await questions.ask(self._settings, self._redis, question):
                return _marked(live, heartbeats.of(partition, fund, stored=False))
        stored = await self._stored(fund, brief)
        return _marked(stored, heartbeats.of(partition, fund)) if stored else None

    async def alerts(
        self, cursor: str | None, limit: int, newest_first: bool, fund: str | None
    ) -> tuple[list[bytes], str | None]:
        """A page of alerts as JSON, and the cursor of the next page if there is one."""
        key = self._settings.key("alerts")
        read, start, end = (self._redis.xrevrange, "+", "-") if newest_first else (self._redis.xrange, "-", "+")
        page: list[bytes] = []
        while entries := await read(key, f"({cursor}" if cursor else start, end, _SCAN if fund else limit + 1):
            for position, fields in entries:
                if fund is None or fields[b"fund"].decode() == fund:
                    if len(page) == limit:
                        return page, cursor
                    page.append(fields[b"alert"])
                cursor = position.decode()
        return page, None

    async def _stored(self, fund: str, brief: bool) -> bytes | None:
        stored: bytes | None = await self._redis.hget(self._settings.key("results", "brief" if brief else "full"), fund)
        return stored


def _marked(result: bytes, freshness: Freshness) -> bytes:
    """Adds a field to a JSON object without parsing its hundreds of rows."""
    return b'%s,"freshness":"%s"}' % (result[:-1], freshness.encode())
