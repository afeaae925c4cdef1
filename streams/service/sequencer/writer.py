"""Owns the order in which a batch is made durable, and the recovery that mirrors it. Neither relies on Redis."""

import logging
import time
from collections.abc import Mapping
from functools import partial

from confluent_kafka import Message

from streams.config.settings import Settings
from streams.errors import Unreachable, UserError
from streams.service import journal
from streams.service.connections import OUTAGES, Fenced
from streams.service.sequencer.lease import Checkpoint, Lease
from streams.service.sequencer.router import Router, read
from streams.service.sequencer.source import loss
from streams.transport import kafka
from streams.transport.cluster import Cluster, Topic, ids_of
from streams.transport.topics import INPUT_TOPICS

log = logging.getLogger("fundwatch.sequencer")


class JournalWriter:
    """Made by the lease's holder. It starts where the journal ends."""

    def __init__(self, settings: Settings, lease: Lease, partitions: int) -> None:
        self._settings = settings
        self._lease = lease
        self._sender = kafka.Sender(settings)
        checkpoint, self.router = _restore(lease, partitions, bool(settings.four_eyes))
        self.positions = checkpoint.positions if checkpoint else {}
        self._number = self._checkpointed = checkpoint.batch if checkpoint else 0
        self._previous = (checkpoint.previous if checkpoint else []) or [0] * partitions
        self.topic_ids = checkpoint.topic_ids if checkpoint else {}
        starts = checkpoint.journal_ends if checkpoint else [0] * partitions
        cluster, name = Cluster(settings), settings.topic("journal")
        keys = [(name, partition) for partition in range(partitions)]
        ends, topic = cluster.ends(keys), cluster.describe([name])[name]
        self.ends, self._journal_id = [ends[key] for key in keys], topic.id
        if checkpoint:
            _require_same_journal(settings, checkpoint, topic, self.ends)
        if self.ends[0] > starts[0]:
            self._recover(starts)

    def follow(self, inputs: Mapping[str, Topic]) -> None:
        """Notes which topics these are. One that has been created again is read from its start, after a gap."""
        positions, ids = dict(self.positions), ids_of(inputs)
        for name in [name for name, current in ids.items() if self.topic_ids.get(name, current) != current]:
            positions = {source: at for source, at in positions.items() if source.rpartition("/")[0] != name}
            positions |= {f"{name}/{number}": (0, 0) for number in range(inputs[name].partitions)}
            data = loss(f"{name} was deleted and created again, so its last messages may have gone unread")
            self.router.route(journal.Origin(journal.OWN_SOURCE), data, read(data))
        self._write(positions, ids, None)

    def write(self, positions: journal.Positions, received_at: float | None = None) -> None:
        """Journals what the router has gathered, or just that the inputs have moved past offsets with no message."""
        self._write(positions, self.topic_ids, received_at)

    def _write(self, positions: journal.Positions, ids: dict[str, str], received_at: float | None) -> None:
        as_of = self.router.journalled_as_of
        entries = self.router.take_entries()
        if not entries and positions == self.positions and ids == self.topic_ids:
            return
        number, expected = self._number + 1, self.ends[0]
        batch = journal.Batch(
            journal.VERSION, number, time.time(), dict(positions), entries, self._previous, as_of, received_at, ids
        )
        self.router.proposals.date(batch.written_at)
        # A deposed sequencer nearly always stops here. A crash leaves no trace, and the same inputs are read again.
        self._lease.renew()
        self._send(0, batch)
        self._sender.wait()
        # One that was paused just above may have sent this number too. The first on partition 0 counts, and only a
        # writer that knows it was first goes on.
        if self.ends[0] != expected + 1:
            raise Fenced("something else has written to the journal")
        # After a crash in here, the next holder finds the batch on partition 0 and sends the parts again.
        self._distribute(batch)

    def checkpoint(self) -> None:
        """Shortens the next recovery, and keeps the directory of funds once the journal's start has expired."""
        if self._checkpointed == self._number:
            return
        try:
            state = self.router.state()
        except Exception:
            log.exception("cannot make a checkpoint; the last one stands")
            return
        place = (self._number, self.positions, self.ends)
        self._lease.save_checkpoint(
            Checkpoint(journal.VERSION, *place, state, self._previous, self.topic_ids, self._journal_id)
        )
        self._checkpointed = self._number

    def _recover(self, starts: list[int]) -> None:
        latest = None
        for offset, batch in journal.records(self._settings, 0, starts[0]):
            self.ends[0] = max(self.ends[0], offset + 1)
            if batch is None or batch.number <= self._number:
                continue
            if batch.number > self._number + 1:
                self._salvage(starts, batch.number)
            self._recall(batch)
            latest = batch
        if latest is not None:
            self._distribute(latest)
        elif not any(True for _ in kafka.messages(self._settings, "journal", 0, starts[0])):
            self._start_after_expiry()

    def _salvage(self, starts: list[int], before: int) -> None:
        """Partitions expire at different points, so the others may hold some of what partition 0 has lost."""
        log.error("journal batches %d to %d have expired or are damaged", self._number + 1, before - 1)
        for batch in journal.read(self._settings, starts, after=self._number):
            if batch.number >= before:
                return
            self._recall(batch)

    def _start_after_expiry(self) -> None:
        log.error("the whole journal has expired; reading the inputs from their committed offsets")
        # No batch was numbered above the count of records, and every monitor must see that it has missed some.
        self._number = self.ends[0]
        self._previous = [self._number] * len(self.ends)
        topics = kafka.ensure_topics(self._settings)
        keys = [(name, n) for name in map(self._settings.topic, INPUT_TOPICS) for n in range(topics[name])]
        for (topic, partition), offset in journal.committed(self._settings, "sequencer", keys).items():
            name = f"{topic}/{partition}"
            self.positions[name] = max(self.positions.get(name, (0, 0)), (offset, 0))

    def _recall(self, batch: journal.Batch) -> None:
        self.router.recall(batch)
        self._number, self.positions, self.topic_ids = batch.number, batch.positions, batch.topic_ids
        self._lease.renew()

    def _distribute(self, batch: journal.Batch) -> None:
        previous = list(batch.previous or self._previous)
        previous[0] = batch.number
        for partition in range(1, len(self.ends)):
            part = batch.part(partition)
            if part.entries:
                self._send(partition, part)
                previous[partition] = batch.number
        self._sender.wait()
        self._number, self.positions, self._previous = batch.number, batch.positions, previous
        self.topic_ids = batch.topic_ids

    def _send(self, partition: int, batch: journal.Batch) -> None:
        self._sender.send("journal", journal.encode(batch), partition, partial(self._delivered, partition))

    def _delivered(self, partition: int, message: Message) -> None:
        self.ends[partition] = max(self.ends[partition], (message.offset() or 0) + 1)


def _require_same_journal(settings: Settings, seen: Checkpoint, topic: Topic, ends: list[int]) -> None:
    name = settings.topic("journal")
    is_another = bool(seen.journal_id and topic.id and seen.journal_id != topic.id)
    is_shorter = any(start > end for start, end in zip(seen.journal_ends, ends, strict=False))
    if is_another or (is_shorter and topic.replicas == 1):
        afresh = f"move {settings.data / 'redis'} away" if settings.data else f"delete the keys {settings.key('*')}"
        raise UserError(
            f"Redis holds the state of another {name} than the one at {settings.data or settings.kafka}; "
            f"restore that journal, or {afresh} to start again"
        )
    if is_shorter:
        raise Unreachable(f"{name} ends before where it was last seen; waiting for a replica that has the rest")
    if len(seen.journal_ends) != len(ends):
        raise UserError(
            f"{name} was begun with {len(seen.journal_ends)} partitions and now has {len(ends)}, "
            "which cannot be followed; start afresh under another namespace"
        )


def _restore(lease: Lease, partitions: int, four_eyes: bool) -> tuple[Checkpoint | None, Router]:
    try:
        checkpoint = lease.load()
        return checkpoint, Router(partitions, checkpoint.router if checkpoint else None, four_eyes)
    except Exception as error:
        if isinstance(error, (UserError, *OUTAGES)) and not isinstance(error, journal.Unreadable):
            raise
        log.error("the sequencer's checkpoint cannot be read (%r); rebuilding from the journal", error)
        return None, Router(partitions, None, four_eyes)
