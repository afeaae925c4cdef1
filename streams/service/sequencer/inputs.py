"""Reads the input topics and merges their lines by record time.

A line is released only when no other partition can hold an earlier one. For a partition with nothing in hand, that
is known from its end offset, asked of the broker after the line reached it. The same rule serves a backlog and a
live feed.
"""

import logging
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import msgspec
from confluent_kafka import KafkaError, KafkaException, TopicPartition

from processors.errors import Rejected
from processors.events import Event
from streams.config.settings import Settings
from streams.service.journal import Origin, Positions, gap
from streams.service.sequencer.router import read
from streams.transport import kafka
from streams.transport.topics import INPUT_TOPICS

log = logging.getLogger("fundwatch.sequencer")

# A producer's messages to two topics can reach the broker out of order. What closes a day waits for such stragglers.
CLOSING_GRACE_SECONDS = 0.25
_IDLE_CHECK_SECONDS = 0.5
# noida-db answers an empty fetch at once, and librdkafka then spins. After a long silence only the ends are watched.
_DOZE_AFTER_SECONDS = 10.0
_DOZING_CHECK_SECONDS = 0.05
_STRAGGLER_SECONDS = 0.01
_FETCH_MESSAGES = 2000
# The client fetches only when all that it holds has been taken, and so once a batch rather than once a message.
_ON_DEMAND = {"queued.min.messages": 1, "fetch.queue.backoff.ms": 1}
_BUFFER_BYTES = 16 * 2**20  # per partition; past it, fetching pauses


class Line(msgspec.Struct, gc=False):
    origin: Origin
    data: bytes
    event: Event | Rejected
    order: tuple[int, float]  # record time in ms; then the event's own ts, as many records share a millisecond
    fetched_at: float
    ends_message: bool


@dataclass(slots=True)
class _Source:
    name: str  # in Positions
    topic: str
    partition: int
    resume: tuple[int, int]
    fetched: int  # the next offset to come
    end: int = 0
    end_before: int = 0  # as of the question before
    lines: deque[Line] = field(default_factory=deque)
    size: int = 0
    paused: bool = False
    at_end: bool = False  # the consumer has said so, and delivered nothing since


class Inputs:
    def __init__(self, settings: Settings, partitions: dict[str, int], positions: Positions) -> None:
        self.positions = dict(positions)
        self._committed: Positions = {}
        self.complete_until = 0.0  # every input from before this time has been released
        self._sources: dict[tuple[str, int], _Source] = {}
        for topic in map(settings.topic, INPUT_TOPICS):
            for partition in range(partitions[topic]):
                name = f"{topic}/{partition}"
                resume = positions.get(name, (0, 0))
                self._sources[topic, partition] = _Source(name, topic, partition, resume, fetched=resume[0])
        self._ends = kafka.EndOffsets(settings)
        self._asked_at = self._asked_at_wall = 0.0
        self._busy_at = time.monotonic()
        self._dozing = False
        self._pace_seconds = settings.batch_ms / 1000
        self._consumer = kafka.consumer(settings, "sequencer", _ON_DEMAND)
        self._assign()

    def close(self) -> None:
        self._consumer.close()

    def commit(self, journalled: Positions) -> None:
        """For lag tools, and for a start with neither Redis nor a journal. A failure does no harm."""
        if journalled != self._committed:
            self._committed = journalled
            places = [(name.rpartition("/"), offset) for name, (offset, _) in journalled.items()]
            offsets = [TopicPartition(topic, int(number), offset) for (topic, _, number), offset in places]
            self._consumer.commit(offsets=offsets, asynchronous=True)

    @property
    def lag(self) -> int:
        """Messages on the input topics that have not been released."""
        return sum(
            max(0, source.end - (source.lines[0].origin.offset if source.lines else source.fetched))
            for source in self._sources.values()
        )

    def fetch(self) -> None:
        """Waits briefly for messages, and takes those that have come. It paces a feed, but never a backlog."""
        sources = self._sources.values()
        if not any(source.fetched < source.end_before for source in sources):
            time.sleep(max(0, self._asked_at + self._pace_seconds - time.monotonic()))
        holding = any(source.lines for source in sources)
        came = self._take(0.02 if holding else _DOZING_CHECK_SECONDS if self._dozing else 0.2)
        if came or holding or self._dozing or time.monotonic() - self._asked_at > _IDLE_CHECK_SECONDS:
            self._ask_for_ends()
        # What the ends have just shown would otherwise hold up every line until the next batch.
        deadline = time.monotonic() + _STRAGGLER_SECONDS
        while any(not it.lines and it.fetched < it.end for it in sources) and (left := deadline - time.monotonic()) > 0:
            self._take(left)
        if came or self.lag:
            self._busy_at = time.monotonic()
        if self._dozing != (time.monotonic() - self._busy_at > _DOZE_AFTER_SECONDS):
            self._dozing = not self._dozing
            self._assign()
        for source in sources:
            pause = source.size > _BUFFER_BYTES // (2 if source.paused else 1)
            if source.paused != pause:
                switch = self._consumer.pause if pause else self._consumer.resume
                switch([TopicPartition(source.topic, source.partition)])
                source.paused = pause

    def release(self, closes_day: Callable[[Event], bool]) -> Line | None:
        """The next line in order, or None if more must be fetched first."""
        earliest: _Source | None = None
        for source in self._sources.values():
            if not source.lines:
                if source.fetched < source.end:
                    return None
            elif earliest is None or source.lines[0].order < earliest.lines[0].order:
                earliest = source
        if earliest is None:
            self.complete_until = self._asked_at_wall
            return None
        line = earliest.lines[0]
        if line.fetched_at > self._asked_at and line.origin.offset >= earliest.end:
            return None
        recent = self._asked_at < line.fetched_at + CLOSING_GRACE_SECONDS
        if recent and not isinstance(line.event, Rejected) and closes_day(line.event):
            return None
        earliest.lines.popleft()
        earliest.size -= len(line.data)
        origin = line.origin
        position = (origin.offset + 1, 0) if line.ends_message else (origin.offset, origin.line)
        self.positions[earliest.name] = position
        self.complete_until = max(self.complete_until, min(line.order[0] / 1000, self._asked_at_wall))
        return line

    def _take(self, seconds: float) -> bool:
        first = self._consumer.poll(seconds)
        for message in () if first is None else (first, *self._consumer.consume(_FETCH_MESSAGES, 0)):
            self._accept(message)
        return first is not None

    def _assign(self) -> None:
        """Resuming a paused partition can take a second; assigning it anew does not."""
        sources = () if self._dozing else self._sources.values()
        self._consumer.assign([TopicPartition(source.topic, source.partition, source.fetched) for source in sources])

    def _ask_for_ends(self) -> None:
        self._asked_at, self._asked_at_wall = time.monotonic(), time.time()
        for key, end in self._ends.of(self._sources).items():
            # Tansu understates the end by all but one message of the last batch; its fetch replies have it right.
            _, fetchable = self._consumer.get_watermark_offsets(TopicPartition(*key), cached=True)
            source = self._sources[key]
            source.end_before = source.end
            source.end = end if source.at_end else max(end, fetchable)

    def _accept(self, message: Any) -> None:
        error = message.error()
        if error and error.code() != KafkaError._PARTITION_EOF:
            raise KafkaException(error)
        source = self._sources[message.topic(), message.partition()]
        offset = message.offset()
        source.at_end = bool(error)
        if offset > source.fetched:
            self._note_expiry(source, offset)
        elif error:
            self.positions.setdefault(source.name, source.resume)
        if error:
            # Transaction markers take up offsets without being delivered.
            source.fetched = max(source.fetched, offset)
            return
        source.fetched = offset + 1
        done = source.resume[1] if offset == source.resume[0] else 0
        now, record_time = time.monotonic(), message.timestamp()[1]
        lines = split(message.value() or b"")
        for number, data in lines:
            if number > done:
                event = read(data)
                order = (record_time, 0.0 if isinstance(event, Rejected) else event.ts.timestamp())
                origin = Origin(source.topic, source.partition, offset, number)
                source.lines.append(Line(origin, data, event, order, now, number == lines[-1][0]))
                source.size += len(data)

    def _note_expiry(self, source: _Source, reached: int) -> None:
        """Puts a `gap` in the place of messages that the broker deleted before they were read."""
        if source.name not in self.positions and source.fetched == 0:
            return  # They went before the service first looked.
        key = TopicPartition(source.topic, source.partition)
        first = min(reached, self._consumer.get_watermark_offsets(key, kafka.CONNECT_SECONDS)[0])
        if first > source.fetched:
            reason = f"offsets {source.fetched} to {first - 1} of {source.name} expired unread"
            log.error("%s; send a new snapshot of every fund", reason)
            data = gap(datetime.now(UTC), reason)
            origin = Origin(source.topic, source.partition, first - 1, 0)
            source.lines.append(Line(origin, data, read(data), (0, 0.0), time.monotonic(), True))
            source.size += len(data)


def split(message: bytes) -> list[tuple[int, bytes]]:
    """A message's lines, numbered from 1. One JSON object laid out over several lines counts as one."""
    if b"\n" not in message:
        return [(1, message)]
    lines = [(number, line) for number, line in enumerate(message.split(b"\n"), 1) if line.strip()]
    if not lines or (len(lines) > 1 and not lines[0][1].rstrip().endswith(b"}") and _is_json(message)):
        return [(1, message)]
    return lines


def _is_json(data: bytes) -> bool:
    try:
        msgspec.json.decode(data, type=msgspec.Raw)
    except (ValueError, RecursionError):
        return False
    return True
