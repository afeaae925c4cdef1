"""What the owner of one journal partition keeps in Redis. Every write is atomic and fenced by its claim."""

import uuid
from collections.abc import Sequence
from typing import Any

import msgspec

from streams.service import journal
from streams.service.connections import Fenced
from streams.service.freshness import PartitionStatus
from streams.settings import Settings

HISTORY_LENGTH = 100_000
_STATUS_MS = 3000

# After the claim come the commands, each as its number of words and then the words.
_FENCED = """
if redis.call('HGET', KEYS[1], 'owner') ~= ARGV[1] then return 0 end
local at = 2
while at <= #ARGV do
    local last = at + tonumber(ARGV[at])
    redis.call(unpack(ARGV, at + 1, last))
    at = last + 1
end
return 1
"""


class Checkpoint(msgspec.Struct):
    version: int
    offset: int  # of the next journal record
    batch: int
    incomplete: bool
    engine: bytes


class Saved(msgspec.Struct):
    checkpoint: Checkpoint | None
    announced: int  # the last batch whose alerts and rejections have gone out
    faults: dict[str, str]  # "batch/index" of each entry that the core failed on, with the error


class PartitionStore:
    def __init__(self, settings: Settings, redis: Any, partition: int) -> None:
        self._settings = settings
        self._redis = redis
        self._partition = partition
        self._key = settings.key("partition", partition)
        self._claim = uuid.uuid4().hex
        self._script = redis.register_script(_FENCED)

    async def claim(self) -> Saved:
        """Shuts out the previous owner and returns what it left."""
        transaction = self._redis.pipeline().hset(self._key, "owner", self._claim).hgetall(self._key)
        _, fields = await transaction.execute()
        checkpoint = None
        if data := fields.get(b"checkpoint"):
            journal.check_version(data, f"the checkpoint of partition {self._partition}")
            checkpoint = msgspec.msgpack.decode(data, type=Checkpoint)
        faults = {k.decode().removeprefix("fault:"): v.decode() for k, v in fields.items() if k.startswith(b"fault:")}
        return Saved(checkpoint, int(fields.get(b"announced", 0)), faults)

    async def save_checkpoint(self, checkpoint: Checkpoint) -> None:
        await self._write(("HSET", self._key, "checkpoint", journal.encode(checkpoint)))

    async def save_fault(self, entry: str, error: str) -> None:
        await self._write(("HSET", self._key, f"fault:{entry}", error))

    async def save_announced(self, batch: int, alerts: Sequence[tuple[str, bytes]]) -> None:
        history = ("XADD", self._settings.key("alerts"), "MAXLEN", "~", HISTORY_LENGTH, "*")
        additions = [(*history, "fund", fund, "alert", alert) for fund, alert in alerts]
        await self._write(*additions, ("HSET", self._key, "announced", batch))

    async def save_result(self, fund: str, full: bytes, brief: bytes) -> None:
        key = self._settings.key
        await self._write(
            ("HSET", key("results", "full"), fund, full),
            ("HSET", key("results", "brief"), fund, brief),
            ("HSET", key("funds"), fund, self._partition),
        )

    async def save_status(self, status: PartitionStatus) -> None:
        await self._write(("SET", f"{self._key}:status", msgspec.json.encode(status), "PX", _STATUS_MS))

    async def clear_status(self) -> None:
        await self._write(("DEL", f"{self._key}:status"))

    async def _write(self, *commands: tuple[object, ...]) -> None:
        words = [word for command in commands for word in (len(command), *command)]
        if not await self._script([self._key], [self._claim, *words]):
            raise Fenced(f"another worker has claimed partition {self._partition}, or Redis has lost its data")
