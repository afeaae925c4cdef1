"""Reads the input topics and merges their lines by record time.

A line is released only when no other partition can hold an earlier one. For a partition with nothing in hand, that
is known from its end offset, asked of the broker after the line reached it. The same rule serves a backlog and a
live feed. What an open transaction hides holds up no other partition, but keeps the inputs from being complete.
"""

import time
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from confluent_kafka import KafkaError, KafkaException, TopicPartition

from processors.errors import Rejected
from processors.events import Event
from streams.config.settings import Settings
from streams.service.freshness import BEHIND_SECONDS
from streams.service.journal import Positions
from streams.service.sequencer.source import Line, Source
from streams.transport import kafka
from streams.transport.cluster import Cluster, Key, Topic
from streams.transport.topics import DEAL_TOPICS, INPUT_TOPICS, is_compacted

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


class TopicsChanged(Exception):
    """The inputs must be opened afresh."""


def describe_inputs(settings: Settings) -> dict[str, Topic]:
    return Cluster(settings).describe(map(settings.topic, INPUT_TOPICS))


class Inputs:
    def __init__(self, settings: Settings, topics: Mapping[str, Topic], positions: Positions) -> None:
        self.positions = dict(positions)
        self._committed: Positions = {}
        self._topics = topics
        self._deal_topics = set(map(settings.topic, DEAL_TOPICS))
        self._sources: dict[Key, Source] = {}
        for topic, described in topics.items():
            is_new = not any(name.rpartition("/")[0] == topic for name in positions)
            for partition in range(described.partitions):
                name = f"{topic}/{partition}"
                resume = positions.get(name, (0, 0))
                self._sources[topic, partition] = Source(name, topic, partition, resume, resume[0], is_new)
        self._cluster = Cluster(settings)
        self._configuration = cache(self._cluster.configuration)
        self._read_until = 0.0
        self._shortage: tuple[float, str] | None = None  # of replicas: since when, and in words
        self._asked_at = self._asked_at_wall = self._described_at = 0.0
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
        """Messages on the input topics that can be read and have not been released."""
        return sum(max(0, source.end - source.position[0]) for source in self._sources.values())

    @property
    def complete_until(self) -> float:
        """Every input from before this time has been released."""
        return min([self._read_until, *(since for since, _ in self._hindrances())])

    @property
    def hindrance(self) -> str:
        """Why acknowledged messages may be out of sight, if that has lasted."""
        return next((why for since, why in self._hindrances() if time.time() - since >= BEHIND_SECONDS), "")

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
        earliest: Source | None = None
        for source in self._sources.values():
            if not source.lines:
                if source.fetched < source.end:
                    return None
            elif earliest is None or source.lines[0].order < earliest.lines[0].order:
                earliest = source
        if earliest is None:
            self._read_until = self._asked_at_wall
            return None
        line = earliest.lines[0]
        if line.fetched_at > self._asked_at and line.origin.offset >= earliest.end:
            return None
        recent = self._asked_at < line.fetched_at + CLOSING_GRACE_SECONDS
        if recent and not isinstance(line.event, Rejected) and closes_day(line.event):
            return None
        earliest.pop()
        self.positions[earliest.name] = earliest.position
        self._read_until = max(self._read_until, min(line.order[0] / 1000, self._asked_at_wall))
        return line

    def _hindrances(self) -> list[tuple[float, str]]:
        found = [
            (source.hidden[1], f"an open transaction hides the end of {source.name}")
            for source in self._sources.values()
            if source.hidden
        ]
        return [*found, self._shortage] if self._shortage else found

    def _take(self, seconds: float) -> bool:
        first = self._consumer.poll(seconds)
        if first is None:
            return False
        start_of = cache(self._cluster.start)  # A transaction leaves a hole, and one question serves all in hand.
        for message in (first, *self._consumer.consume(_FETCH_MESSAGES, 0)):
            self._accept(message, start_of)
        return True

    def _assign(self) -> None:
        """Resuming a paused partition can take a second; assigning it anew does not."""
        sources = () if self._dozing else self._sources.values()
        self._consumer.assign([TopicPartition(source.topic, source.partition, source.fetched) for source in sources])

    def _ask_for_ends(self) -> None:
        self._asked_at, self._asked_at_wall = time.monotonic(), time.time()
        if self._asked_at - self._described_at > _IDLE_CHECK_SECONDS:
            self._look_at_topics()
        ends = self._cluster.ends(self._sources)
        stuck = [key for key, source in self._sources.items() if source.at_end and source.fetched < source.written]
        readable = ends | self._cluster.readable_ends(stuck)
        for key, source in self._sources.items():
            # Tansu understates the end by all but one message of the last batch; its fetch replies have it right.
            _, fetchable = self._consumer.get_watermark_offsets(TopicPartition(*key), cached=True)
            end = readable[key] if source.at_end else max(ends[key], fetchable)
            source.note_ends(end, ends[key], self._asked_at_wall)

    def _look_at_topics(self) -> None:
        self._described_at, described = time.monotonic(), self._cluster.describe(self._topics)
        for name, now in described.items():
            if (now.id, now.partitions) != (self._topics[name].id, self._topics[name].partitions):
                raise TopicsChanged(f"{name} has other partitions, or has been created again")
        since, words = self._shortage[0] if self._shortage else self._asked_at_wall, self._cluster.shortage(described)
        self._shortage = (since, words) if words else None

    def _accept(self, message: Any, start_of: Callable[[Key], int]) -> None:
        error = message.error()
        if error and error.code() != KafkaError._PARTITION_EOF:
            raise KafkaException(error)
        source, offset = self._sources[message.topic(), message.partition()], message.offset()
        if offset < source.fetched:
            self._note_rewind(source)
        elif offset > source.fetched and not source.is_first_look:
            self._note_hole(source, offset, start_of((source.topic, source.partition)))
        source.at_end = bool(error)
        if error:
            source.fetched, source.is_first_look = offset, False
            if not source.lines:
                self.positions[source.name] = source.position
        else:
            source.add(offset, message.timestamp()[1], message.value() or b"")

    def _note_hole(self, source: Source, reached: int, start: int) -> None:
        """Transactions leave holes too. On a compacted topic, only a reader that keeps up can be sure of that."""
        if start > source.fetched:
            source.add_loss(f"offsets {source.fetched} to {min(start, reached) - 1} of {source.name} expired unread")
        elif (
            source.topic in self._deal_topics
            and time.time() - self._read_until > BEHIND_SECONDS
            and is_compacted(self._configuration(source.topic))
        ):
            source.add_loss(f"offsets {source.fetched} to {reached - 1} of {source.name} may have been compacted away")

    def _note_rewind(self, source: Source) -> None:
        """The broker has lost its end. What it still has from before must not be booked again."""
        self._look_at_topics()
        key, is_same_topic = (source.topic, source.partition), self._topics[source.topic].id is not None
        source.add_loss(f"{source.name} no longer reaches offset {source.fetched}, to which it was read")
        source.resume = (min(source.fetched, self._cluster.ends([key])[key]), 0) if is_same_topic else (0, 0)
