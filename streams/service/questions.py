"""Lets any worker ask the owner of a partition about its live Engine, through Redis."""

import asyncio
import uuid
from collections.abc import Callable
from typing import Any

import msgspec

from streams.service.connections import OUTAGES
from streams.settings import Settings

_PATIENCE_SECONDS = 0.5


class Question(msgspec.Struct, frozen=True, tag="report"):
    partition: int
    fund: str
    worst: int | None


class _Envelope(msgspec.Struct, frozen=True):
    reply_to: str
    question: Question


async def ask(settings: Settings, redis: Any, question: Question) -> bytes | None:
    """The owner's answer as JSON, or None if there is no owner or it is too busy."""
    reply_to = settings.key("answer", uuid.uuid4().hex)
    if not await redis.publish(settings.key("questions"), msgspec.json.encode(_Envelope(reply_to, question))):
        return None
    reply = await redis.blpop([reply_to], _PATIENCE_SECONDS)
    return bytes(reply[1]) if reply else None


async def answer(settings: Settings, redis: Any, respond: Callable[[Question], object | None]) -> None:
    """Every monitor hears every question. `respond` gives None for those that are not its to answer."""
    while True:
        try:
            async with redis.pubsub(ignore_subscribe_messages=True) as subscription:
                await subscription.subscribe(settings.key("questions"))
                while True:
                    if message := await subscription.get_message(timeout=5):
                        await _reply(redis, message["data"], respond)
        except OUTAGES:
            await asyncio.sleep(1)


async def _reply(redis: Any, data: bytes, respond: Callable[[Question], object | None]) -> None:
    try:
        envelope = msgspec.json.decode(data, type=_Envelope)
    except msgspec.DecodeError:  # Asked by another version, which falls back on the stored result.
        return
    if (reply := respond(envelope.question)) is not None:
        key = envelope.reply_to
        await redis.pipeline().rpush(key, msgspec.json.encode(reply)).expire(key, 5).execute()
