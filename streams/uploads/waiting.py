"""Keeps previewed events in Redis until they are confirmed, so that any worker can send them."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import accumulate
from typing import Any

import msgspec

from streams.config.settings import Settings

KEPT_SECONDS = 30 * 60
MOST_KEPT = 200
MOST_KEPT_BYTES = 32 * 2**20
_TURN_SECONDS = 60


class Kept(msgspec.Struct, frozen=True):
    owner: str | None  # the token's name
    funds: tuple[str, ...]
    count: int
    packed: bytes  # empty once they have been sent


class WaitingRoom:
    def __init__(self, settings: Settings, redis: Any) -> None:
        self._key, self._redis = settings.key, redis

    async def keep(self, kept: Kept) -> str:
        """Returns its id. The oldest make way, so that previews which nobody confirmed shut no one out."""
        name, data, index = secrets.token_hex(16), msgspec.msgpack.encode(kept), self._key("uploads")
        adding = self._redis.pipeline().set(self._key("upload", name), data, ex=KEPT_SECONDS)
        adding.lpush(index, f"{name} {len(data)}").expire(index, KEPT_SECONDS).lrange(index, 0, -1)
        *_, newest_first = await adding.execute()
        totals = accumulate(int(entry.split()[1]) for entry in newest_first)
        room = min(MOST_KEPT, sum(total <= MOST_KEPT_BYTES for total in totals))
        for entry in newest_first[room:]:
            dropping = self._redis.pipeline().delete(self._key("upload", entry.split()[0].decode()))
            await dropping.lrem(index, 1, entry).execute()
        return name

    async def find(self, name: str) -> Kept | None:
        data = await self._redis.get(self._key("upload", name))
        return msgspec.msgpack.decode(data, type=Kept) if data else None

    async def mark_sent(self, name: str, kept: Kept) -> None:
        data = msgspec.msgpack.encode(msgspec.structs.replace(kept, packed=b""))
        await self._redis.set(self._key("upload", name), data, ex=KEPT_SECONDS, xx=True)

    @asynccontextmanager
    async def turn(self, name: str) -> AsyncIterator[None]:
        """One confirmation at a time, so that a double click sends once."""
        key = self._key("upload", name, "turn")
        while not await self._redis.set(key, 1, ex=_TURN_SECONDS, nx=True):
            await asyncio.sleep(0.05)
        try:
            yield
        finally:
            await self._redis.delete(key)
