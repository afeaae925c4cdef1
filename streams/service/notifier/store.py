"""One receiver's queue: held in memory by the notifier that owns it, and written through to Redis."""

import asyncio
import logging
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

import msgspec
from redis import RedisError

from streams.config.settings import Settings
from streams.notify.alert import Alert
from streams.notify.damping import Told
from streams.service.connections import Fenced

log = logging.getLogger("fundwatch.notifier")

Value = TypeVar("Value")
REMEMBERED_IDS = 100_000
PARTS = ("version", "progress", "waiting", "failed", "open", "lapsed", "told", "stale", "seen", "retry")

# Each write names the version that it follows. That stops a former owner, and shows up a Redis that has lost data.
_WRITE = """
local version = redis.call('GET', KEYS[1])
if version == ARGV[2] then return 1 end
if version ~= ARGV[1] then return 0 end
for _, command in ipairs(cmsgpack.unpack(ARGV[3])) do redis.call(unpack(command)) end
redis.call('SET', KEYS[1], ARGV[2])
return 1
"""


class Progress(msgspec.Struct):
    format: int = 1
    cursor: int = 0  # the next offset of the alerts topic
    # After Redis is lost the topic is read from its start. Alerts before `doubtful_from` were delivered, those from
    # `owed_from` are sent, and some of those between had been refused.
    doubtful_from: int = 0
    owed_from: int = 0
    places: int = 0
    unread: int = 0
    not_before: float = 0.0
    failures: int = 0  # in a row
    error: str | None = None
    delivered_at: float | None = None
    oldest_at: float | None = None
    checked_at: float = 0.0
    feed_told_at: float = 0.0


def queue_key(settings: Settings, receiver: str, part: str) -> str:
    return settings.key("notify", receiver, part)


class Table(Generic[Value]):
    """A Redis hash, read through `items`. Changes reach Redis with the store's next `save`."""

    def __init__(self, key: str, kind: type[Value], commands: list[list[str | bytes]]) -> None:
        self.items: dict[str, Value] = {}
        self._key, self._kind, self._commands = key, kind, commands

    def load(self, stored: Mapping[bytes, bytes], order: Callable[[Value], Any]) -> None:
        pairs = [(name.decode(), msgspec.json.decode(value, type=self._kind)) for name, value in stored.items()]
        self.items = dict(sorted(pairs, key=lambda pair: order(pair[1])))

    def put(self, name: str, value: Value) -> None:
        self.items[name] = value
        self._commands.append(["HSET", self._key, name, msgspec.json.encode(value)])

    def drop(self, name: str) -> None:
        if self.items.pop(name, None) is not None:
            self._commands.append(["HDEL", self._key, name])


class Store:
    def __init__(self, settings: Settings, redis: Any, receiver: str) -> None:
        self._redis = redis
        self._keys = {part: queue_key(settings, receiver, part) for part in PARTS}
        self._script = redis.register_script(_WRITE)
        self._version = ""
        self._commands: list[list[str | bytes]] = []
        self.progress = Progress()
        self.waiting = Table[Alert](self._keys["waiting"], Alert, self._commands)  # by id, in order
        self.failed = Table[Alert](self._keys["failed"], Alert, self._commands)
        self.open = Table[Alert](self._keys["open"], Alert, self._commands)  # each episode's latest alert, by row
        self.lapsed = Table[Alert](self._keys["lapsed"], Alert, self._commands)  # each `resolved` that may not last
        self.told = Table[Told](self._keys["told"], Told, self._commands)
        self.stale = Table[float](self._keys["stale"], float, self._commands)  # since when, by row, in a feed's outage

    async def claim(self) -> bool:
        """Takes the queue from whoever had it. False if Redis knows nothing of it."""
        self._version = uuid.uuid4().hex
        self._commands.clear()
        reading = self._redis.pipeline().set(self._keys["version"], self._version).get(self._keys["progress"])
        for part in ("waiting", "failed", "open", "lapsed", "told", "stale"):
            reading.hgetall(self._keys[part])
        for key in self._keys.values():
            reading.persist(key)
        _, progress, waiting, failed, open_rows, lapsed, told, stale, *_ = await reading.execute()
        self.progress = msgspec.json.decode(progress, type=Progress) if progress else Progress()
        self.waiting.load(waiting, lambda alert: alert.place)
        self.failed.load(failed, lambda alert: (alert.failed_at, alert.place))
        self.open.load(open_rows, lambda alert: alert.offset)
        self.lapsed.load(lapsed, lambda alert: alert.queued_at)
        self.told.load(told, lambda told: told.at)
        self.stale.load(stale, lambda since: since)
        return progress is not None

    async def unseen(self, alerts: Iterable[Alert], now: float) -> list[Alert]:
        """Drops repeats. The rest count as seen from the next `save`."""
        first: dict[str, Alert] = {}
        for alert in alerts:
            first.setdefault(alert.id, alert)
        scores: Sequence[object] = await self._redis.zmscore(self._keys["seen"], list(first)) if first else []
        fresh = [alert for alert, score in zip(first.values(), scores, strict=True) if score is None]
        self._commands += [["ZADD", self._keys["seen"], repr(now), alert.id] for alert in fresh]
        self._commands.append(["ZREMRANGEBYRANK", self._keys["seen"], "0", str(-REMEMBERED_IDS - 1)])
        return fresh

    async def retry_wanted(self) -> bool:
        return bool(await self._redis.exists(self._keys["retry"]))

    def retry_done(self) -> None:
        self._commands.append(["DEL", self._keys["retry"]])

    async def save(self) -> None:
        """All changes or none. It waits out an outage, since giving up would forget what has just been delivered."""
        self._commands.append(["SET", self._keys["progress"], msgspec.json.encode(self.progress)])
        # Redis's MessagePack has strings but no binary type.
        script = [[part.decode() if isinstance(part, bytes) else part for part in each] for each in self._commands]
        self._commands.clear()
        following = uuid.uuid4().hex
        arguments = [self._version, following, msgspec.msgpack.encode(script)]
        while True:
            try:
                accepted = await self._script([self._keys["version"]], arguments)
                break
            except RedisError as error:
                log.warning("cannot save a receiver's queue (%s); trying again", type(error).__name__)
                await asyncio.sleep(1)
        if not accepted:
            raise Fenced
        self._version = following
