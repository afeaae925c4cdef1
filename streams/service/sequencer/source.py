"""One partition of an input topic: the lines in hand, and how far it has been read. It does no I/O."""

import logging
import time
from collections import deque
from dataclasses import dataclass, field
from datetime import UTC, datetime

import msgspec

from processors.errors import Rejected
from processors.events import Event
from streams.service.journal import Origin, gap
from streams.service.sequencer.framing import split
from streams.service.sequencer.router import read

log = logging.getLogger("fundwatch.sequencer")


class Line(msgspec.Struct, gc=False):
    origin: Origin
    data: bytes
    event: Event | Rejected
    order: tuple[int, float]  # record time in ms; then the event's own ts, as many records share a millisecond
    fetched_at: float


@dataclass(slots=True)
class Source:
    name: str  # in Positions
    topic: str
    partition: int
    resume: tuple[int, int]  # What lies before this position has been journalled.
    fetched: int  # the next offset to come
    is_first_look: bool  # What is missing went before the service existed.
    end: int = 0  # of what can be read
    end_before: int = 0  # as of the question before
    written: int = 0  # past `end` while a transaction is open
    hidden: tuple[int, float] | None = None  # an end that cannot be reached yet, and the time when it was seen
    lines: deque[Line] = field(default_factory=deque)
    size: int = 0
    paused: bool = False
    at_end: bool = False  # the consumer has said so, and delivered nothing since

    @property
    def position(self) -> tuple[int, int]:
        """It passes offsets that hold no message, such as a transaction's marker, so that their expiry is no loss."""
        if self.lines:
            origin = self.lines[0].origin
            return origin.offset, max(0, origin.line - 1)
        return max(self.resume, (self.fetched, 0))

    def add(self, offset: int, record_time: int, message: bytes) -> None:
        self.fetched, now = offset + 1, time.monotonic()
        for number, data in split(message):
            if (offset, number) > self.resume:
                event = read(data)
                order = (record_time, 0.0 if isinstance(event, Rejected) else event.ts.timestamp())
                self.lines.append(Line(Origin(self.topic, self.partition, offset, number), data, event, order, now))
                self.size += len(data)

    def add_loss(self, reason: str) -> None:
        """Puts a `gap` in the place of messages that are gone."""
        data, origin = loss(reason), Origin(self.topic, self.partition, self.fetched, 0)
        self.lines.append(Line(origin, data, read(data), (0, 0.0), time.monotonic()))
        self.size += len(data)

    def pop(self) -> Line:
        self.size -= len(self.lines[0].data)
        return self.lines.popleft()

    def note_ends(self, readable: int, written: int, asked_at: float) -> None:
        self.end_before, self.end, self.written = self.end, readable, written
        if self.hidden is None or readable >= self.hidden[0]:
            self.hidden = (written, asked_at) if readable < written else None


def loss(reason: str) -> bytes:
    log.error("%s; send a new snapshot of every fund", reason)
    return gap(datetime.now(UTC), reason)
