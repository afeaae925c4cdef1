"""Puts alerts and rejections on their topics, and finds out which are there already."""

import asyncio
import base64
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import msgspec
from confluent_kafka import Message

from streams.config.settings import Settings
from streams.service import journal
from streams.service.journal import Entry, Origin
from streams.transport import kafka
from streams.transport.cluster import Cluster

log = logging.getLogger("fundwatch.monitor")

_READABLE_BYTES = 64 * 2**10
_SURE_TO_FIT_BYTES = 4 * 2**10
_LOGGED_REJECTIONS = 5  # of one batch
_RECALLED = {"alerts": 100_000, "rejected": 2_000}  # of a topic's latest messages


class _Alert(msgspec.Struct):
    id: str


class _Rejection(msgspec.Struct):
    source: str
    partition: int
    offset: int
    line: int


@dataclass(frozen=True)
class Sent:
    """What the broker remembers of earlier owners' work, even if Redis does not."""

    committed: int  # everything raised by journal records below this offset went out
    alerts: set[str]
    rejections: set[Origin]


class Outbox:
    def __init__(self, settings: Settings) -> None:
        self.alerts_offset = 0  # past the last alert sent from here
        self._settings = settings
        self._sender = kafka.Sender(settings)
        self._sending = threading.Lock()  # A Sender cannot tell whose message failed.
        self._cluster = Cluster(settings)

    def recall(self, partition: int, alerts_offset: int) -> Sent:
        key = (self._settings.topic("journal"), partition)
        sent = Sent(journal.committed(self._settings, "monitor", [key]).get(key, 0), set(), set())
        for _, value in self.latest("alerts", alerts_offset):
            with suppress(ValueError):
                sent.alerts.add(msgspec.json.decode(value, type=_Alert).id)
        for _, value in self.latest("rejected"):
            with suppress(ValueError):
                sent.rejections.add(Origin(*msgspec.structs.astuple(msgspec.json.decode(value, type=_Rejection))))
        return sent

    def latest(self, topic: str, since: int = 0) -> Iterator[tuple[int, bytes]]:
        (end,) = self._cluster.ends([(self._settings.topic(topic), 0)]).values()
        if end:
            # Never from past the stated end, which Tansu understates, nor from inside its last batch of messages.
            start = max(0, min(since, end - 1), end - _RECALLED[topic])
            yield from kafka.messages(self._settings, topic, 0, start)

    async def send(self, alerts: Sequence[bytes], rejections: Sequence[tuple[Entry, str]]) -> None:
        """Returns once the broker has them all."""
        for entry, reason in rejections[:_LOGGED_REJECTIONS]:
            origin = entry.origin
            log.warning("rejected %s offset %d line %d: %.300r", origin.source, origin.offset, origin.line, reason)
        await asyncio.to_thread(self._send, alerts, rejections)

    def _send(self, alerts: Sequence[bytes], rejections: Sequence[tuple[Entry, str]]) -> None:
        with self._sending:
            for alert in alerts:
                self._sender.send("alerts", alert, done=self._delivered)
            for entry, reason in rejections:
                if len(entry.data) <= _SURE_TO_FIT_BYTES:
                    self._sender.send("rejected", _rejection(entry, reason, len(entry.data)))
                else:
                    self._send_what_fits(entry, reason)
            self._sender.wait()

    def _send_what_fits(self, entry: Entry, reason: str) -> None:
        self._sender.wait()
        kept = len(entry.data)
        while True:
            try:
                self._sender.send("rejected", _rejection(entry, reason, kept))
                return self._sender.wait()
            except kafka.TooLarge:
                if kept <= _SURE_TO_FIT_BYTES:
                    raise
                kept //= 2

    def _delivered(self, message: Message) -> None:
        self.alerts_offset = max(self.alerts_offset, (message.offset() or 0) + 1)


def _rejection(entry: Entry, reason: str, kept: int) -> bytes:
    data = entry.data[:kept]
    cut = f"; only the first {kept:,} of its {len(entry.data):,} bytes fit this topic" if data != entry.data else ""
    return msgspec.json.encode(
        msgspec.structs.asdict(entry.origin)
        | {
            "reason": reason[:2000] + cut,
            "original": data[:_READABLE_BYTES].decode(errors="replace"),
            "original_base64": base64.b64encode(data).decode(),
        }
    )
