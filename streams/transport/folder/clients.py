"""A producer and a consumer over a folder's topics, with the calls of confluent-kafka's that fundwatch makes."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from confluent_kafka import OFFSET_INVALID, TIMESTAMP_LOG_APPEND_TIME, KafkaError, TopicPartition

from streams.transport.folder.log import POLL_SECONDS, Key, Log, Record

_AT_END = KafkaError(KafkaError._PARTITION_EOF)


@dataclass(frozen=True, slots=True)
class Message:
    place: Key
    record: Record
    at_end: bool = False  # It holds nothing, and its offset is the partition's end.

    def topic(self) -> str:
        return self.place[0]

    def partition(self) -> int:
        return self.place[1]

    def offset(self) -> int:
        return self.record.offset

    def timestamp(self) -> tuple[int, int]:
        return TIMESTAMP_LOG_APPEND_TIME, self.record.time_ms

    def value(self) -> bytes:
        return self.record.value

    def error(self) -> KafkaError | None:
        return _AT_END if self.at_end else None


_Delivered = Callable[[None, Message], None]


class Producer:
    """Nothing is written before `flush`, which writes all that was produced with one sync."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._waiting: list[tuple[Key, bytes, _Delivered]] = []

    def __len__(self) -> int:
        return len(self._waiting)

    def produce(self, topic: str, value: bytes, _key: object, partition: int, on_delivery: _Delivered) -> None:
        self._waiting.append(((topic, partition), value, on_delivery))

    def flush(self, _seconds: float) -> int:
        waiting, self._waiting = self._waiting, []
        records = self._log.append([(key, value) for key, value, _ in waiting]) if waiting else []
        for (key, _, delivered), record in zip(waiting, records, strict=True):
            delivered(None, Message(key, record))
        return 0


class Consumer:
    def __init__(self, log: Log, group: str) -> None:
        self._log, self._group = log, group
        self._next: dict[Key, int] = {}
        self._told_ends: dict[Key, int] = {}
        self._paused: set[Key] = set()
        self._fetched: deque[Message] = deque()

    def close(self) -> None:
        self.assign([])

    def assign(self, partitions: Iterable[TopicPartition]) -> None:
        self._next = {_key(each): max(0, each.offset) for each in partitions}
        self._told_ends.clear()
        self._fetched.clear()

    def pause(self, partitions: Iterable[TopicPartition]) -> None:
        self._paused.update(map(_key, partitions))

    def resume(self, partitions: Iterable[TopicPartition]) -> None:
        self._paused.difference_update(map(_key, partitions))

    def poll(self, seconds: float) -> Message | None:
        """With no partitions, it returns at any write: the sequencer then watches only their ends."""
        if not self._fetched:
            deadline, written = time.monotonic() + seconds, threading.Event()
            with self._log.calling(written.set):
                while not self._fetch():
                    left = deadline - time.monotonic()
                    if left <= 0 or (written.wait(min(left, POLL_SECONDS)) and not self._next):
                        return None
                    written.clear()
        return self._fetched.popleft()

    def consume(self, most: int, _seconds: float) -> list[Message]:
        """What the last `poll` fetched with its own message."""
        return [self._fetched.popleft() for _ in range(min(most, len(self._fetched)))]

    def get_watermark_offsets(self, partition: TopicPartition, *_: Any, **__: Any) -> tuple[int, int]:
        key = _key(partition)
        return self._log.start(key), self._log.ends([key])[key]

    def commit(self, offsets: list[TopicPartition], **_: Any) -> None:
        self._log.commit(self._group, {_key(each): each.offset for each in offsets})

    def committed(self, partitions: list[TopicPartition], _seconds: float) -> list[TopicPartition]:
        found = self._log.committed(self._group)
        return [TopicPartition(*key, found.get(key, OFFSET_INVALID)) for key in map(_key, partitions)]

    def _fetch(self) -> bool:
        for key in self._next.keys() - self._paused:
            records, end = self._log.read(key, self._next[key])
            self._fetched += (Message(key, record) for record in records)
            self._next[key] = records[-1].offset + 1 if records else end
            if self._next[key] == end != self._told_ends.get(key):
                self._told_ends[key] = end
                self._fetched.append(Message(key, Record(end, 0, b""), at_end=True))
        return bool(self._fetched)


def _key(partition: TopicPartition) -> Key:
    return partition.topic, partition.partition
