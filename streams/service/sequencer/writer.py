"""Owns the order in which a batch is made durable, and the recovery that mirrors it."""

import time
from functools import partial

from confluent_kafka import Message

from streams import kafka
from streams.errors import UserError
from streams.service import journal
from streams.service.sequencer.lease import Checkpoint, Lease
from streams.service.sequencer.router import Router
from streams.settings import Settings


class JournalWriter:
    """Made by the lease's holder. It starts where the last holder stopped."""

    def __init__(self, settings: Settings, lease: Lease, partitions: int) -> None:
        self._lease = lease
        self._sender = kafka.Sender(settings)
        checkpoint, latest = lease.load()
        self.router = Router(partitions, checkpoint.router if checkpoint else None)
        self.positions = checkpoint.positions if checkpoint else {}
        self._number = self._checkpointed = checkpoint.batch if checkpoint else 0
        starts = checkpoint.journal_ends if checkpoint else [0] * partitions
        keys = [(settings.topic("journal"), partition) for partition in range(partitions)]
        ends = kafka.EndOffsets(settings).of(keys)
        self.ends = [ends[key] for key in keys]
        if len(starts) != partitions or any(start > end for start, end in zip(starts, self.ends, strict=True)):
            raise UserError(
                f"Redis holds the state of another {settings.topic('journal')} than the one at {settings.kafka}; "
                f"restore that journal, or delete the keys {settings.key('*')} to start again"
            )
        if latest is not None and latest.number > self._number:
            self._send(latest)  # Completes a batch that reached only some partitions.
        if self.ends != starts:
            for batch in journal.read(settings, starts, after=self._number):
                for entry in batch.entries:
                    self.router.recall(entry)
                self._number, self.positions = batch.number, batch.positions
                lease.renew()

    def write(self, positions: journal.Positions) -> None:
        """Journals what the router has gathered."""
        entries = self.router.take_entries()
        if not entries:
            return
        batch = journal.Batch(journal.VERSION, self._number + 1, time.time(), dict(positions), entries)
        # A crash before this leaves no trace, and the same inputs are read again. A deposed sequencer stops here.
        self._lease.save_batch(batch)
        # After a crash in here, the next holder sends the saved batch again, and readers skip what they have had.
        self._send(batch)
        self._number, self.positions = batch.number, batch.positions

    def checkpoint(self) -> None:
        """Shortens the next recovery. Nothing else depends on it."""
        if self._checkpointed != self._number:
            state = self.router.state()
            self._lease.save_checkpoint(Checkpoint(journal.VERSION, self._number, self.positions, self.ends, state))
            self._checkpointed = self._number

    def _send(self, batch: journal.Batch) -> None:
        for partition in range(len(self.ends)):
            part = batch.part(partition)
            if part.entries:
                self._sender.send("journal", journal.encode(part), partition, partial(self._delivered, partition))
        self._sender.wait()

    def _delivered(self, partition: int, message: Message) -> None:
        self.ends[partition] = max(self.ends[partition], (message.offset() or 0) + 1)
