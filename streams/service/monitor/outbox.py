"""Puts alerts and rejections on their topics."""

import asyncio
import base64
import logging
from collections.abc import Sequence

import msgspec

from streams import kafka
from streams.service.journal import Entry
from streams.settings import Settings

log = logging.getLogger("fundwatch.monitor")

_READABLE_BYTES = 64 * 2**10
_LOGGED_REJECTIONS = 5  # of one batch


class Outbox:
    def __init__(self, settings: Settings) -> None:
        self._sender = kafka.Sender(settings)

    async def send(self, alerts: Sequence[bytes], rejections: Sequence[tuple[Entry, str]]) -> None:
        """Returns once the broker has them all."""
        for entry, reason in rejections[:_LOGGED_REJECTIONS]:
            origin = entry.origin
            log.warning("rejected %s offset %d line %d: %.300r", origin.source, origin.offset, origin.line, reason)
        await asyncio.to_thread(self._send, alerts, rejections)

    def _send(self, alerts: Sequence[bytes], rejections: Sequence[tuple[Entry, str]]) -> None:
        for alert in alerts:
            self._sender.send("alerts", alert)
        for entry, reason in rejections:
            self._sender.send("rejected", _rejection(entry, reason))
        self._sender.wait()


def _rejection(entry: Entry, reason: str) -> bytes:
    return msgspec.json.encode(
        msgspec.structs.asdict(entry.origin)
        | {
            "reason": reason[:2000],
            "original": entry.data[:_READABLE_BYTES].decode(errors="replace"),
            "original_base64": base64.b64encode(entry.data).decode(),
        }
    )
