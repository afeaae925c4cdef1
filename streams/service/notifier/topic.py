"""The alerts topic, which each receiver reads at its own pace, and the bookmarks that outlive Redis."""

import asyncio
import time
from collections import deque
from contextlib import closing
from itertools import islice
from typing import Any

from confluent_kafka import KafkaError, TopicPartition

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.transport import kafka
from streams.transport.cluster import Cluster

Records = list[tuple[int, bytes]]  # offset and value
_RECORDS_PER_READ = 1000
_REQUEST_SECONDS = 2.0


class AlertsTopic:
    """Monitors write only to its partition 0."""

    def __init__(self, settings: Settings) -> None:
        self.end = 0
        self.end_in_doubt = False
        self._settings = settings
        self._name = settings.topic("alerts")
        self._recent: deque[tuple[int, bytes]] = deque(maxlen=5 * _RECORDS_PER_READ)
        self._cluster = Cluster(settings)
        self._groups: dict[str, Any] = {}
        self._saved: dict[str, int] = {}

    def arrived(self, offset: int, value: bytes) -> None:
        if offset < self.end:  # Left over from before a rebalance, or the broker has lost the topic.
            self.end_in_doubt = True
            return
        if offset > self.end:
            self._recent.clear()
        self._recent.append((offset, value))
        self.end = offset + 1

    async def find_end(self) -> int:
        before, self.end_in_doubt = self.end, False
        try:
            end = await asyncio.to_thread(self._fetch_end)
        except Unreachable:
            self.end_in_doubt = True
            raise
        # An alert that arrived while we were asking is fresher than the answer.
        if end > self.end or (end < self.end and self.end == before):
            self._recent.clear()
            self.end = end
        self.renew_bookmarks()
        return self.end

    def _fetch_end(self) -> int:
        # Tansu understates the end by all but one message of the last batch. Reading on from there finds it.
        stated = self._cluster.ends([(self._name, 0)])[self._name, 0]
        deadline = time.monotonic() + kafka.CONNECT_SECONDS
        with closing(kafka.consumer(self._settings, "notifier-reader")) as consumer:
            consumer.assign([TopicPartition(self._name, 0, stated)])
            while time.monotonic() < deadline:
                message = consumer.poll(0.2)
                if message is not None and (error := message.error()) and error.code() == KafkaError._PARTITION_EOF:
                    return message.offset() or 0
        raise kafka.unreachable(self._settings)

    async def read(self, start: int) -> tuple[Records, int]:
        """Some records from `start`, and where to go on from. Only a reader that is far behind asks the broker."""
        if self._recent and start >= self._recent[0][0]:
            skipped = start - self._recent[0][0]
            records = list(islice(self._recent, skipped, skipped + _RECORDS_PER_READ))
            return records, start + len(records)
        return await asyncio.to_thread(self._fetch, start, self.end)

    def _fetch(self, start: int, end: int) -> tuple[Records, int]:
        records: Records = []
        deadline = time.monotonic() + kafka.CONNECT_SECONDS
        with closing(kafka.consumer(self._settings, "notifier-reader")) as consumer:
            consumer.assign([TopicPartition(self._name, 0, start)])
            while len(records) < _RECORDS_PER_READ and time.monotonic() < deadline:
                if (message := consumer.poll(0.2)) is None:
                    continue
                error, offset = message.error(), message.offset() or 0
                if error and error.code() != KafkaError._PARTITION_EOF:
                    continue
                if error or offset >= end:
                    self.end_in_doubt |= offset < end
                    return records, min(offset, end)
                records.append((offset, message.value() or b""))
                if offset + 1 == end:
                    break
        if not records:
            raise kafka.unreachable(self._settings)
        return records, records[-1][0] + 1

    async def bookmark(self, name: str) -> int | None:
        """A bookmark is the committed offset of a consumer group."""
        asked = [TopicPartition(self._name, 0)]
        found = await asyncio.to_thread(self._group(name).committed, asked, _REQUEST_SECONDS)
        if found and found[0].error and found[0].error.code() != KafkaError.UNKNOWN_TOPIC_OR_PART:
            raise kafka.unreachable(self._settings)
        return found[0].offset if found and found[0].offset >= 0 else None

    async def save_bookmark(self, name: str, offset: int) -> None:
        if self._saved.get(name) == offset:
            return
        # A commit that waits has no time limit, so it is read back instead.
        offsets = [TopicPartition(self._name, 0, offset)]
        await asyncio.to_thread(self._group(name).commit, offsets=offsets, asynchronous=True)
        if await self.bookmark(name) == offset:
            self._saved[name] = offset

    def forget(self, name: str) -> None:
        """Lets go of a bookmark's connections. The bookmark stays."""
        self._groups.pop(name, None)
        self._saved.pop(name, None)

    def _group(self, name: str) -> Any:
        """The admin client would need no consumer, but its calls on groups can abort the process in an outage."""
        if name not in self._groups:
            self._groups[name] = kafka.consumer(self._settings, name)
        self._groups[name].poll(0)  # Clears the reports that an outage leaves.
        return self._groups[name]

    def renew_bookmarks(self) -> None:
        """Kafka forgets the offsets of a group with no members, by default after a week."""
        self._saved.clear()
