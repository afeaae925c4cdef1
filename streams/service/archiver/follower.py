"""Reads the journal into the archive. Any failure has one cure: open it again, and replay from its checkpoint."""

import logging
import threading
import time
from contextlib import closing, suppress
from typing import Any

import msgspec
from confluent_kafka import KafkaError, KafkaException, TopicPartition

from streams.archive import writing
from streams.archive.database import Database
from streams.config.memory import collect_rarely
from streams.config.settings import Settings
from streams.errors import Unreachable, UserError
from streams.service import journal
from streams.service.archiver.recorder import State
from streams.service.archiver.track import Track
from streams.service.connections import OUTAGES, blocking_redis
from streams.service.freshness import BEHIND_SECONDS, ArchiverStatus
from streams.service.monitor.books import Tainted
from streams.service.monitor.kept import kept
from streams.service.monitor.store import Checkpoint
from streams.transport import kafka
from streams.transport.cluster import Cluster

log = logging.getLogger("fundwatch.archiver")

_LEASE_MS = 5000
_ROUND_SECONDS = 0.25  # of work, between two writes
_LOOK_SECONDS = 1.0
# The lease only saves a second archiver the work. The database guards itself.
_HOLD = """
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[3])
redis.call('SET', KEYS[2], ARGV[2], 'PX', ARGV[3])
return 1
"""


def follow(settings: Settings, holder: str) -> None:
    """For ever. `holder` names the lease, so that a process takes over its predecessor's at once."""
    logging.basicConfig(level=logging.ERROR, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    log.setLevel(logging.INFO)
    collect_rarely()
    Follower(settings, holder).run()


class Follower:
    def __init__(self, settings: Settings, holder: str) -> None:
        assert settings.archive is not None
        self._settings, self._holder = settings, holder
        self._database, self._redis = Database(settings.archive), blocking_redis(settings)
        self._faults: dict[int, dict[str, str]] = {}  # by partition, the entries that the core fails on
        self._offsets: list[int] = []  # up to which the archive is written
        self._current_at = 0.0  # All that the journal held then is in the archive.
        self._failure = ""
        self._holds = False

    def run(self) -> None:
        self._beat()
        threading.Thread(target=self._keep_beating, daemon=True).start()
        while True:
            try:
                if self._holds:
                    self._follow()
            except Tainted:
                continue
            except (UserError, *OUTAGES) as error:
                if self._failure != str(error):
                    log.error("the archive waits, and monitoring goes on: %s", error)
                self._failure = str(error)
            time.sleep(_LOOK_SECONDS)

    def _follow(self) -> None:
        settings, database, topic = self._settings, self._database, self._settings.topic("journal")
        database.upgrade()
        cluster = Cluster(settings)
        described = cluster.describe([topic])[topic]
        keys, identity = [(topic, number) for number in range(described.partitions)], f"{topic} {described.id}"
        goal, goal_at = cluster.ends(keys), time.monotonic()
        tracks = [self._open(number, identity, cluster.start((topic, number))) for _, number in keys]
        if any(track.offset > goal[key] for key, track in zip(keys, tracks, strict=True)):
            raise writing.of_another_journal(database)
        log.info("writing to %s", database.address)
        with closing(kafka.consumer(settings, "archiver", {"fetch.wait.max.ms": 100})) as consumer:
            consumer.assign([TopicPartition(*key, track.offset) for key, track in zip(keys, tracks, strict=True)])
            looked_at = 0.0
            while self._holds:
                self._read(consumer, tracks)
                for track in tracks:
                    track.write(settings.checkpoint_seconds)
                self._failure, moved = "", self._offsets != (offsets := [track.offset for track in tracks])
                self._offsets, now = offsets, time.monotonic()
                if reached := all(offset >= goal[key] for key, offset in zip(keys, offsets, strict=True)):
                    self._current_at = goal_at
                if now - looked_at > _LOOK_SECONDS / 2:
                    looked_at = now
                    writing.confirm(database, 0, tracks[0].written)  # A quiet journal must not hide a dead database.
                    goal, goal_at = (cluster.ends(keys), now) if reached else (goal, goal_at)
                if moved:
                    self._beat()

    def _read(self, consumer: Any, tracks: list[Track]) -> None:
        message, until = consumer.poll(_ROUND_SECONDS), time.monotonic() + _ROUND_SECONDS
        while message is not None:
            if not (error := message.error()):
                tracks[message.partition()].read(message.offset(), message.value() or b"")
            elif error.code() != KafkaError._PARTITION_EOF:
                raise KafkaException(error)
            message = consumer.poll(0) if time.monotonic() < until else None

    def _open(self, partition: int, identity: str, oldest: int) -> Track:
        progress = writing.resume(self._database, identity, partition)
        state = State.load(progress.checkpoint)
        is_adopted = (state.books.offset if state else 0) < oldest or (not state and self._was_upgraded(partition))
        if is_adopted:
            books = self._of_monitor(partition, oldest)
            state = msgspec.structs.replace(state, books=books) if state else State(books)
            log.warning("partition %d is archived from batch %d on", partition, state.books.batch + 1)
        faults = self._faults.setdefault(partition, {})
        return Track(self._database, partition, progress.batch, state, is_adopted, faults)

    def _was_upgraded(self, partition: int) -> bool:
        """Today's rules would give other alerts for its start than those that were sent."""
        first = next((batch for _, batch in journal.records(self._settings, partition, 0) if batch), None)
        return first is not None and first.version < journal.RULES

    def _of_monitor(self, partition: int, oldest: int) -> Checkpoint:
        found = []
        for data in kept(self._settings, self._redis, partition):
            with suppress(ValueError):
                found.append(msgspec.msgpack.decode(data, type=Checkpoint))
        usable = [it for it in found if it.version >= journal.RULES and it.offset >= oldest]
        if not usable:
            raise Unreachable(f"partition {partition} has no checkpoint yet to start the archive from")
        return min(usable, key=lambda it: it.offset)

    def _keep_beating(self) -> None:
        while True:
            time.sleep(_LOOK_SECONDS / 4)
            self._beat()

    def _beat(self) -> None:
        caught_up = time.monotonic() - self._current_at < BEHIND_SECONDS
        status = msgspec.json.encode(ArchiverStatus(caught_up, self._offsets, self._failure))
        key = ArchiverStatus.key(self._settings)
        with suppress(*OUTAGES):
            self._holds = bool(self._redis.eval(_HOLD, 2, f"{key}:holder", key, self._holder, status, _LEASE_MS))
