"""Rejected input as people read it, and the latest of it in Redis. The rejected topic has every byte."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any

import msgspec

from streams.config.settings import Settings
from streams.service.journal import Entry

Json = dict[str, Any]
_KEPT = 10_000
_SHOWN_CHARACTERS = 500
_NAME_CHARACTERS = 200
# An evening's rejection must still show after the weekend, although the date has moved on.
_RECENT_SECONDS = 72 * 3600
_COUNTED_SECONDS = 40 * 86_400


class _Heading(msgspec.Struct):
    type: Any = None
    fund: Any = None


def describe_rejection(entry: Entry, reason: str, day: date, received_at: float) -> Json:
    heading = _Heading()
    with suppress(ValueError, RecursionError):
        heading = msgspec.json.decode(entry.data, type=_Heading)
    named = msgspec.structs.asdict(heading).items()
    return {
        "date": day.isoformat(),
        "received_at": datetime.fromtimestamp(received_at, UTC).isoformat(timespec="seconds"),
        **{name: text[:_NAME_CHARACTERS] if isinstance(text, str) else None for name, text in named},
        **msgspec.structs.asdict(entry.origin),
        "reason": reason[:2000],
        "original": entry.data[: 4 * _SHOWN_CHARACTERS].decode(errors="replace")[:_SHOWN_CHARACTERS],
    }


def recording(settings: Settings, rejections: Sequence[Json], now: float) -> list[tuple[object, ...]]:
    """The commands that add them, for their partition's owner to run."""
    key = settings.key("rejections")
    commands: list[tuple[object, ...]] = [
        ("XADD", key, "MAXLEN", "~", _KEPT, "*", "rejection", msgspec.json.encode(it)) for it in rejections
    ]
    for day in {it["date"] for it in rejections}:
        commands.append(("HINCRBY", f"{key}:counts", day, sum(it["date"] == day for it in rejections)))
        commands.append(("HSET", f"{key}:latest", day, now))
    return commands


class Rejections:
    def __init__(self, settings: Settings, redis: Any) -> None:
        self._key, self._redis = settings.key("rejections"), redis

    async def recent_dates(self, today: date | None) -> set[str]:
        now, latest = datetime.now(UTC).timestamp(), await self._redis.hgetall(f"{self._key}:latest")
        ages = {day.decode(): now - float(at) for day, at in latest.items()}
        if old := [day for day, age in ages.items() if age > _COUNTED_SECONDS and day != str(today)]:
            await self._redis.pipeline().hdel(f"{self._key}:latest", *old).hdel(f"{self._key}:counts", *old).execute()
        return {day for day, age in ages.items() if age < _RECENT_SECONDS or day == str(today)}

    async def on(self, dates: Collection[str], funds: Collection[str] | None, most: int) -> tuple[int, list[Json]]:
        """How many there are, and the latest. `funds` limits them to one manager's, less the custodian's notes."""
        counts = await self._redis.hmget(f"{self._key}:counts", list(dates)) if dates else ()
        total, found, before = sum(int(count or 0) for count in counts), list[Json](), "+"
        wanted = min(total, most) if funds is None else total
        while len(found) < wanted and (page := await self._redis.xrevrange(self._key, before, "-", max(most, 200))):
            before = f"({page[-1][0].decode()}"
            read = (msgspec.json.decode(fields[b"rejection"]) for _, fields in page)
            found += [it for it in read if it["date"] in dates and (funds is None or is_about(it, funds))]
        return total if funds is None else len(found), found[:most]


def is_about(rejection: Json, funds: Collection[str]) -> bool:
    return rejection["fund"] in funds and rejection["type"] != "action"
