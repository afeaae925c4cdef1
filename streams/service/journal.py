"""The journal's format, and reading it back.

The sequencer works in numbered batches. A batch becomes one record on each partition that it concerns. It may be sent
again after a crash, always with the same content, so a reader skips any number that it has already passed.
"""

import heapq
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from typing import Any

import msgspec
from confluent_kafka import KafkaError, TopicPartition

from streams import kafka
from streams.errors import UserError
from streams.settings import Settings

VERSION = 1
OWN_SOURCE = "sequencer"  # of the events that the service makes itself

# For each "topic/partition": the offset of the first unfinished message, and how many of its lines are done.
Positions = dict[str, tuple[int, int]]


class Origin(msgspec.Struct, array_like=True, frozen=True, gc=False):
    source: str
    partition: int = 0
    offset: int = 0
    line: int = 1


class Entry(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """One input line, as it came."""

    index: int  # within its batch
    target: int | None  # a journal partition, or None for all of them
    origin: Origin
    data: bytes
    rejection: str | None = None


class Batch(msgspec.Struct, frozen=True):
    version: int
    number: int
    written_at: float
    positions: Positions  # of the inputs, once this batch is in the journal
    entries: list[Entry]

    def part(self, partition: int) -> "Batch":
        return msgspec.structs.replace(self, entries=[e for e in self.entries if e.target in (None, partition)])


class _Versioned(msgspec.Struct):
    version: int


def encode(value: msgspec.Struct) -> bytes:
    return msgspec.msgpack.encode(value)


def check_version(data: bytes, what: str) -> None:
    try:
        version = msgspec.msgpack.decode(data, type=_Versioned).version
    except msgspec.DecodeError:
        raise UserError(f"{what} was not written by fundwatch") from None
    if version != VERSION:
        raise UserError(f"{what} has format {version}, and this fundwatch reads format {VERSION}; upgrade it")


def decode(data: bytes) -> Batch:
    check_version(data, "a journal record")
    return msgspec.msgpack.decode(data, type=Batch)


def read(settings: Settings, offsets: list[int], after: int = 0) -> Iterator[Batch]:
    """Whole batches numbered above `after`, in order and once each, from each partition's offset to its end."""
    partitions = [_read_partition(settings, partition, offset, after) for partition, offset in enumerate(offsets)]
    for _, group in groupby(heapq.merge(*partitions, key=lambda part: part.number), key=lambda part: part.number):
        parts = list(group)
        entries = {entry.index: entry for part in parts for entry in part.entries}
        yield msgspec.structs.replace(parts[0], entries=[entries[index] for index in sorted(entries)])


def _read_partition(settings: Settings, partition: int, offset: int, after: int) -> Iterator[Batch]:
    with closing(kafka.consumer(settings, "journal-reader")) as consumer:
        consumer.assign([TopicPartition(settings.topic("journal"), partition, offset)])
        deadline = time.monotonic() + kafka.REQUEST_SECONDS
        while time.monotonic() < deadline:
            message: Any = consumer.poll(0.5)
            if message is None:
                continue
            if message.error():
                if message.error().code() == KafkaError._PARTITION_EOF:
                    return
                continue
            part = decode(message.value())
            if part.number > after:
                after = part.number
                yield part
            deadline = time.monotonic() + kafka.REQUEST_SECONDS
    raise kafka.unreachable(settings)
