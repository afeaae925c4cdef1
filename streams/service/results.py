"""Reads results and the alert history from Redis. It needs no role, so any worker can answer for any fund."""

from collections.abc import AsyncIterator
from typing import Any, NamedTuple

import msgspec

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.service.freshness import ArchiverStatus, Freshness, Heartbeats, PartitionStatus, SequencerStatus
from streams.service.questions import Holdings, Questions, Report

_SCAN = 1000
_PATIENCE_SECONDS = 0.5
_HOLDINGS_SECONDS = 3
# For each choice of rows: where it is stored, and how many funds to fetch at once.
_STORED = {"all": ("full", 1), "worst": ("brief", 10), "action": ("action", 100)}

Managers = tuple[str, ...] | None  # whose funds the caller may see; None is everyone's


class _Heading(msgspec.Struct):
    date: str | None = None
    manager: str | None = None


class AlertFilter(NamedTuple):
    fund: str | None
    date: str | None
    managers: Managers

    def admits(self, fund: bytes, alert: bytes) -> bool:
        if self.fund not in (None, fund.decode()):
            return False
        if self.date is None and self.managers is None:
            return True
        heading = msgspec.json.decode(alert, type=_Heading)
        return self.date in (None, heading.date) and (self.managers is None or heading.manager in self.managers)


class Results:
    def __init__(self, settings: Settings, redis: Any, partitions: int, questions: Questions) -> None:
        self._questions = questions
        self._settings = settings
        self._redis = redis
        self._partitions = partitions

    async def sequencer_status(self) -> SequencerStatus | None:
        data = await self._redis.get(self._settings.key("sequencer", "status"))
        return msgspec.json.decode(data, type=SequencerStatus) if data else None

    async def heartbeats(self) -> Heartbeats:
        keys = [self._settings.key("partition", number, "status") for number in range(self._partitions)]
        sequencer, *found = await self._redis.mget(self._settings.key("sequencer", "status"), *keys)
        partitions = [msgspec.json.decode(data, type=PartitionStatus) if data else None for data in found]
        return Heartbeats(msgspec.json.decode(sequencer, type=SequencerStatus) if sequencer else None, partitions)

    async def homes(self, funds: list[str], managers: Managers) -> dict[str, int]:
        """The partition of each of these funds that exists and that the caller may see."""
        if not funds:
            return {}
        key = self._settings.key
        homes, theirs = await self._redis.pipeline().hmget(key("funds"), funds).hmget(key("managers"), funds).execute()
        return {
            fund: int(home)
            for fund, home, manager in zip(funds, homes, theirs, strict=True)
            if home is not None and (managers is None or (manager is not None and manager.decode() in managers))
        }

    async def managers(self) -> dict[str, str]:
        """Of every fund, retired ones too."""
        found = await self._redis.hgetall(self._settings.key("managers"))
        return {fund.decode(): manager.decode() for fund, manager in found.items()}

    async def funds_of(self, managers: Managers) -> set[str] | None:
        if managers is None:
            return None
        return {fund for fund, manager in (await self.managers()).items() if manager in managers}

    async def archiver_status(self) -> ArchiverStatus | None:
        data = await self._redis.get(ArchiverStatus.key(self._settings))
        return msgspec.json.decode(data, type=ArchiverStatus) if data else None

    async def archive_freshness(self) -> Freshness | None:
        """None if the service has no archive."""
        if not self._settings.archive:
            return None
        status = await self.archiver_status()
        return status.freshness if status else "stale"

    async def holdings(self, fund: str, managers: Managers) -> bytes | None:
        """Only its owner has them, so this raises Unreachable while there is none."""
        partition = (await self.homes([fund], managers)).get(fund)
        if partition is None:
            return None
        if (live := await self._questions.ask(Holdings(partition, fund), _HOLDINGS_SECONDS)) is None:
            raise Unreachable("the monitor did not answer")
        return marked(live, (await self.heartbeats()).of(partition, fund, stored=False))

    async def funds(self, heartbeats: Heartbeats, rows: str, managers: Managers) -> AsyncIterator[bytes]:
        """Each fund's result as JSON, stored if there is one, a few at a time because all of them may be very large."""
        everyone = sorted(name.decode() for name in await self._redis.hkeys(self._settings.key("funds")))
        homes = await self.homes(everyone, managers)
        names, (form, step) = list(homes), _STORED[rows]
        for start in range(0, len(names), step):
            some = names[start : start + step]
            stored = await self._redis.hmget(self._settings.key("results", form), some)
            for fund, result in zip(some, stored, strict=True):
                if result:
                    yield marked(result, heartbeats.of(homes[fund], fund))
                elif result := await self.fund(fund, rows, managers):
                    yield result

    async def fund(self, fund: str, rows: str, managers: Managers) -> bytes | None:
        """One fund's result as JSON: from its owner if that answers, and otherwise as stored."""
        partition = (await self.homes([fund], managers)).get(fund)
        if partition is None:
            return None
        heartbeats = await self.heartbeats()
        status, question = heartbeats.partitions[partition], Report(partition, fund, rows)
        if status and status.caught_up and (live := await self._questions.ask(question, _PATIENCE_SECONDS)):
            return marked(live, heartbeats.of(partition, fund, stored=False))
        freshness = heartbeats.of(partition, fund)
        if stored := await self._stored(fund, rows):
            return marked(stored, freshness)
        # A busy monitor stores only this form, which has every row that needs action.
        stored = await self._stored(fund, "worst")
        return marked(stored, "catching_up" if freshness == "live" else freshness) if stored else None

    async def with_duties(self, managers: Managers) -> dict[str, int]:
        """Like `homes`, of the funds that have opted in."""
        names = await self._redis.hkeys(self._settings.key("results", "duties"))
        return await self.homes(sorted(name.decode() for name in names), managers)

    async def duties(self, heartbeats: Heartbeats, homes: dict[str, int]) -> list[bytes]:
        """The stored results, with only their rows of duty, of those of these funds that have opted in."""
        stored = await self._redis.hmget(self._settings.key("results", "duties"), list(homes)) if homes else []
        return [marked(it, heartbeats.of(homes[fund], fund)) for fund, it in zip(homes, stored, strict=True) if it]

    async def curve(self, fund: str, managers: Managers) -> dict[str, Any] | None:
        if not await self.homes([fund], managers):
            return None
        reading = self._redis.pipeline().hget(self._settings.key("results", "action"), fund)
        stored, points = await reading.zrange(self._settings.key("curve", fund), 0, -1).execute()
        date = msgspec.json.decode(stored or b"{}", type=_Heading).date
        return {"fund": fund, "date": date, "points": [msgspec.Raw(point) for point in points]}

    async def alerts(
        self, cursor: str | None, limit: int, newest_first: bool, wanted: AlertFilter
    ) -> tuple[list[bytes], str | None]:
        """A page of alerts as JSON, and the cursor of the next page if there is one."""
        key = self._settings.key("alerts")
        read, start, end = (self._redis.xrevrange, "+", "-") if newest_first else (self._redis.xrange, "-", "+")
        page: list[bytes] = []
        while entries := await read(key, f"({cursor}" if cursor else start, end, _SCAN if any(wanted) else limit + 1):
            for position, fields in entries:
                if wanted.admits(fields[b"fund"], fields[b"alert"]):
                    if len(page) == limit:
                        return page, cursor
                    page.append(fields[b"alert"])
                cursor = position.decode()
        return page, None

    async def _stored(self, fund: str, rows: str) -> bytes | None:
        stored: bytes | None = await self._redis.hget(self._settings.key("results", _STORED[rows][0]), fund)
        return stored


def marked(result: bytes, freshness: Freshness) -> bytes:
    """Adds a field to a JSON object without parsing its hundreds of rows."""
    return b'%s,"freshness":"%s"}' % (result[:-1], freshness.encode())
