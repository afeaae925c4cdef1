"""What each receiver is owed, read from Redis, so that any worker or command can tell."""

import time
from datetime import UTC, datetime
from typing import Any

import msgspec
from aiohttp import web

from streams.config.settings import Settings
from streams.notify.alert import Alert
from streams.service.notifier.store import PARTS, Progress, queue_key

_UNATTENDED_SECONDS = 30
_RETIRED_SECONDS = 30 * 86_400


class Queues:
    def __init__(self, settings: Settings, redis: Any) -> None:
        self._settings = settings
        self._redis = redis
        self._key = settings.key("notify-receivers")

    async def declare(self, types: dict[str, str]) -> None:
        """Lists the receivers. The queue of one that has left the file is kept for a while, in case it returns."""
        before = await self.types()
        if before == types:
            return
        writing = self._redis.pipeline().set(self._key, msgspec.json.encode(types))
        for name in before.keys() - types.keys():
            for part in PARTS:
                writing.expire(queue_key(self._settings, name, part), _RETIRED_SECONDS)
        await writing.execute()

    async def types(self) -> dict[str, str]:
        return msgspec.json.decode(await self._redis.get(self._key) or b"{}", type=dict[str, str])

    async def status(self) -> list[dict[str, Any]]:
        return [await self._status(name, kind) for name, kind in (await self.types()).items()]

    async def failed(self, name: str) -> list[dict[str, Any]]:
        stored = await self._redis.hvals(queue_key(self._settings, name, "failed"))
        alerts = sorted((msgspec.json.decode(value, type=Alert) for value in stored), key=lambda alert: alert.offset)
        return [
            {"receiver": name, "reason": alert.failure, "failed_at": _time(alert.failed_at), "alert": alert.fields()}
            for alert in alerts
        ]

    async def retry(self, name: str) -> int:
        """Asks the queue's owner to send its failed alerts again, and returns how many there are."""
        count: int = await self._redis.hlen(queue_key(self._settings, name, "failed"))
        if count:
            await self._redis.set(queue_key(self._settings, name, "retry"), 1)
        return count

    def routes(self) -> list[web.RouteDef]:
        async def receivers(_: web.Request) -> web.Response:
            return web.json_response({"receivers": await self.status()})

        async def failed(request: web.Request) -> web.Response:
            name = request.match_info["name"]
            if name not in await self.types():
                return web.json_response({"error": f"no such receiver: {name}"}, status=404)
            return web.json_response({"failed": await self.failed(name)})

        return [web.get("/api/v1/receivers", receivers), web.get("/api/v1/receivers/{name}/failed", failed)]

    async def _status(self, name: str, kind: str) -> dict[str, Any]:
        keys = [queue_key(self._settings, name, part) for part in ("progress", "waiting", "failed")]
        stored, waiting, failed = await self._redis.pipeline().get(keys[0]).hlen(keys[1]).hlen(keys[2]).execute()
        progress = msgspec.json.decode(stored, type=Progress) if stored else Progress()
        attended = time.time() < progress.checked_at + _UNATTENDED_SECONDS
        return {
            "name": name,
            "type": kind,
            "state": "unattended" if not attended else "failing" if progress.error or failed else "ok",
            "waiting": waiting + progress.unread,
            "failed": failed,
            "waiting_since": _time(progress.oldest_at),
            "delivered_at": _time(progress.delivered_at),
            "error": progress.error,
        }


def _time(seconds: float | None) -> str | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")
