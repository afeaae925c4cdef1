"""What the owner of one journal partition keeps in Redis. Every write is atomic and fenced by its claim."""

import asyncio
import logging
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import msgspec

from streams.config.settings import Settings
from streams.service import journal
from streams.service.connections import Fenced
from streams.service.freshness import PartitionStatus
from streams.service.monitor.kept import forget, keep
from streams.service.monitor.views import Json, Point
from streams.service.questions import Frontier
from streams.service.rejections import recording

log = logging.getLogger("fundwatch.monitor")

HISTORY_LENGTH = 100_000
_STATUS_MS = 3000
_FORMS = ("full", "brief", "action", "duties")

# A count of writes below ours means that Redis has gone back to an older dump, which may still hold our claim.
# After the claim and the count come the commands, each as its number of words and then the words.
_FENCED = """
if redis.call('HGET', KEYS[1], 'owner') ~= ARGV[1] then return 0 end
if tonumber(redis.call('HGET', KEYS[1], 'writes') or 0) < tonumber(ARGV[2]) then return 0 end
local at = 3
while at <= #ARGV do
    local last = at + tonumber(ARGV[at])
    redis.call(unpack(ARGV, at + 1, last))
    at = last + 1
end
return redis.call('HINCRBY', KEYS[1], 'writes', 1)
"""
# A worker that wakes from a pause still believes in its old share. It must not take it from a live, later owner.
_CLAIM = """
local later = tonumber(redis.call('HGET', KEYS[1], 'generation') or -1) > tonumber(ARGV[2])
if later and redis.call('EXISTS', KEYS[2]) == 1 then return {} end
redis.call('HSET', KEYS[1], 'owner', ARGV[1], 'generation', ARGV[2])
return redis.call('HGETALL', KEYS[1])
"""


class Checkpoint(msgspec.Struct):
    version: int
    offset: int  # of the next journal record
    batch: int
    incomplete: bool  # the journal had a hole, and no fund has been heard of since
    engine: bytes
    missing: set[str] = set()  # funds that were lost with a hole, until their next snapshot
    alerts_offset: int | None = None  # The partition's earlier alerts lie before it on the topic, and later ones not.


class Saved(msgspec.Struct):
    checkpoint: Checkpoint | None
    announced: int  # the last batch whose alerts and rejections have gone out
    faults: dict[str, str]  # "batch/index" of each entry that the core failed on, with the error
    alerts_offset: int = 0  # of the alerts topic; alerts of later batches lie beyond it
    frontier: Frontier = Frontier()  # as of the checkpoint


class PartitionStore:
    def __init__(self, settings: Settings, redis: Any, partition: int) -> None:
        self._settings = settings
        self._redis = redis
        self._partition = partition
        self._key = settings.key("partition", partition)
        self._claim = uuid.uuid4().hex
        self._writes = 0
        # One at a time, or writes to a new primary could make up the count of one that was lost with the old.
        self._writing = asyncio.Lock()
        self._script = redis.register_script(_FENCED)

    async def claim(self, generation: int = 0) -> Saved:
        """Shuts out the previous owner and returns what it left. `generation` is the consumer group's."""
        found = await self._redis.eval(_CLAIM, 2, self._key, f"{self._key}:status", self._claim, generation)
        if not found:
            raise Fenced(f"partition {self._partition} has a later owner")
        fields = dict(zip(found[::2], found[1::2], strict=True))
        checkpoint = None
        if data := fields.get(b"checkpoint"):
            try:
                journal.check_version(data, f"the checkpoint of partition {self._partition}")
                checkpoint = msgspec.msgpack.decode(data, type=Checkpoint)
            except (journal.Unreadable, ValueError) as error:
                log.error("rebuilding partition %d from the journal: %s", self._partition, error)
        faults = {k.decode().removeprefix("fault:"): v.decode() for k, v in fields.items() if k.startswith(b"fault:")}
        saved = Saved(checkpoint, int(fields.get(b"announced", 0)), faults, int(fields.get(b"alerts_offset", 0)))
        with suppress(KeyError, ValueError):  # The next batch gives it again.
            saved.frontier = msgspec.json.decode(fields[b"frontier"], type=Frontier)
        return saved

    async def confirm(self) -> None:
        """Raises Fenced unless the claim still holds."""
        await self._write()

    async def homes(self) -> dict[str, int]:
        """The partition of every fund that a monitor has held."""
        found = await self._redis.hgetall(self._settings.key("funds"))
        return {fund.decode(): int(partition) for fund, partition in found.items()}

    async def ask_for_mandates(self) -> None:
        await self._write(("SET", self._settings.key("mandates-wanted"), 1))

    async def save_checkpoint(
        self, checkpoint: Checkpoint, passed_faults: Sequence[str], frontier: Frontier | None = None
    ) -> None:
        forgetting = [("HDEL", self._key, f"fault:{entry}") for entry in passed_faults]
        fields = ("checkpoint", journal.encode(checkpoint), "frontier", msgspec.json.encode(frontier))
        await self._write(("HSET", self._key, *fields), *forgetting)
        await keep(self._settings, self._redis, self._partition)

    async def forget_kept(self) -> None:
        await self.confirm()
        await forget(self._settings, self._redis, self._partition)

    async def save_fault(self, entry: str, error: str) -> None:
        await self._write(("HSET", self._key, f"fault:{entry}", error))

    async def save_announced(
        self, batch: int, alerts: Sequence[tuple[str, bytes]], alerts_offset: int, rejections: Sequence[Json] = ()
    ) -> None:
        history = ("XADD", self._settings.key("alerts"), "MAXLEN", "~", HISTORY_LENGTH, "*")
        additions = recording(self._settings, rejections, time.time())
        additions += [(*history, "fund", fund, "alert", alert) for fund, alert in alerts]
        await self._write(*additions, ("HSET", self._key, "announced", batch, "alerts_offset", alerts_offset))

    async def save_homes(self, managers: Mapping[str, str], overwrite: bool) -> None:
        """Lists funds before their results are stored. A replay must not `overwrite`: it may name a past manager."""
        key, put = self._settings.key, "HSET" if overwrite else "HSETNX"
        homes = [(put, key("funds"), fund, self._partition) for fund in managers]
        await self._write(*homes, *((put, key("managers"), *pair) for pair in managers.items()))

    async def save_result(self, fund: str, manager: str, forms: Mapping[str, bytes], point: Point | None) -> None:
        """A form that is left out is deleted, so that none is older than another."""
        key, curve = self._settings.key, self._settings.key("curve", fund)
        commands: list[tuple[object, ...]] = [
            *(("HSET", key("results", name), fund, data) for name, data in forms.items()),
            *(("HDEL", key("results", name), fund) for name in _FORMS if name not in forms),
            ("HSET", key("managers"), fund, manager),
            ("HSET", key("funds"), fund, self._partition),
        ]
        if point is not None:
            commands += [
                ("ZREMRANGEBYSCORE", curve, "-inf", point.first_minute - 1),
                ("ZREMRANGEBYSCORE", curve, point.minute, "+inf"),
                ("ZADD", curve, point.minute, point.data),
            ]
        await self._write(*commands)

    async def delete_result(self, fund: str) -> None:
        """Its manager stays listed, so that no other manager's token can claim a retired fund."""
        key = self._settings.key
        hashes = [key("funds"), *(key("results", name) for name in _FORMS)]
        await self._write(*[("HDEL", name, fund) for name in hashes], ("DEL", key("curve", fund)))

    async def save_status(self, status: PartitionStatus) -> None:
        await self._write(("SET", f"{self._key}:status", msgspec.json.encode(status), "PX", _STATUS_MS))

    async def clear_status(self) -> None:
        await self._write(("DEL", f"{self._key}:status"))

    async def _write(self, *commands: tuple[object, ...]) -> None:
        words = [word for command in commands for word in (len(command), *command)]
        async with self._writing:
            if not (writes := await self._script([self._key], [self._claim, self._writes, *words])):
                raise Fenced(f"another worker has claimed partition {self._partition}, or Redis has lost data")
            self._writes = writes
