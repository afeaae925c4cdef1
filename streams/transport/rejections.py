"""Reads the rejected topic, and sends what it holds again."""

import hashlib
import logging
from collections.abc import Iterable, Iterator

import msgspec

from streams.config.settings import Settings
from streams.errors import UserError
from streams.readers.jsonl import as_line
from streams.transport import kafka
from streams.transport.publishing import publish

log = logging.getLogger("fundwatch.rejected")


class Rejection(msgspec.Struct):
    source: str
    partition: int
    offset: int
    line: int
    reason: str
    original: str
    original_base64: bytes  # msgspec decodes it
    position: int = 0  # its offset on the rejected topic


def read(settings: Settings, start: int = 0) -> Iterator[Rejection]:
    """Oldest first. A rejection that was published twice, after a crash, comes once."""
    seen = set()
    for rejection in _read(settings):
        origin = rejection.source, rejection.partition, rejection.offset, rejection.line
        if (key := (origin, _digest(rejection))) not in seen:
            seen.add(key)
            if rejection.position >= start:
                yield rejection


def at(settings: Settings, positions: Iterable[int]) -> list[Rejection]:
    """In the topic's order. Raises unless every position holds a rejection."""
    wanted = set(positions)
    found = [rejection for rejection in _read(settings) if rejection.position in wanted]
    if absent := wanted - {rejection.position for rejection in found}:
        raise UserError(f"{settings.topic('rejected')} has no rejection at position {min(absent)}")
    return found


def distinct(rejections: Iterable[Rejection]) -> Iterator[Rejection]:
    """An event that was sent again and rejected again counts once, or each round would double it."""
    seen = set()
    for rejection in rejections:
        if (digest := _digest(rejection)) not in seen:
            seen.add(digest)
            yield rejection


def resend(settings: Settings, rejections: Iterable[Rejection]) -> int:
    """Each goes in a message of its own, since its bytes may span lines. Returns how many went."""
    if settings.data:
        return publish(settings, (as_line(rejection.original_base64) for rejection in rejections))
    sender = kafka.Sender(settings)
    count = 0
    for rejection in rejections:
        sender.send("events", rejection.original_base64)
        count += 1
    sender.wait()
    return count


def _read(settings: Settings) -> Iterator[Rejection]:
    kafka.existing_partitions(settings, "rejected")
    for position, value in kafka.messages(settings, "rejected", 0, 0):
        try:
            yield msgspec.structs.replace(msgspec.json.decode(value, type=Rejection), position=position)
        except (ValueError, RecursionError):
            log.warning("position %d of %s was not written by fundwatch", position, settings.topic("rejected"))


def _digest(rejection: Rejection) -> bytes:
    return hashlib.blake2b(rejection.original_base64, digest_size=16).digest()
