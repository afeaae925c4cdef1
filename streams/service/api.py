"""The HTTP routes."""

import asyncio
import re
from collections.abc import Callable, Mapping
from typing import Any

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client import generate_latest
from redis import RedisError

from streams.service.connections import redis_failure
from streams.service.metrics import Metrics
from streams.service.results import Results
from streams.settings import Settings

_PAGE, _LARGEST_PAGE = 1000, 10_000
_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"

Unready = Callable[[], Mapping[str, str]]  # the roles that are not ready, each with its reason


class _BadRequest(Exception):
    pass


class Api:
    def __init__(self, settings: Settings, results: Results, metrics: Metrics, unready: Unready) -> None:
        self._settings = settings
        self._results = results
        self._metrics = metrics
        self._unready = unready

    def application(self) -> web.Application:
        application = web.Application(middlewares=[self._errors_as_json])
        application.add_routes(
            [
                web.get("/api/v1/funds", self._funds),
                web.get("/api/v1/funds/{fund:.+}", self._fund),
                web.get("/api/v1/alerts", self._alerts),
                web.get("/metrics", self._export),
                web.get("/healthz", self._health),
                web.get("/readyz", self._readiness),
            ]
        )
        return application

    @web.middleware
    async def _errors_as_json(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            return await handler(request)
        except _BadRequest as error:
            return _json({"error": str(error)}, 400)
        except web.HTTPNotFound:
            return _json({"error": f"no such route: {request.path}"}, 404)
        except RedisError as error:
            return _json({"error": str(redis_failure(self._settings, error))}, 503)

    async def _funds(self, request: web.Request) -> web.StreamResponse:
        brief = _choice(request, "rows", "all", "worst") == "worst"
        heartbeats = await self._results.heartbeats()
        response = web.StreamResponse(headers={"Content-Type": "application/json"})
        await response.prepare(request)
        try:
            await response.write(b'{"freshness":"%s","funds":[' % heartbeats.overall().encode())
            separator = b""
            async for fund in self._results.funds(heartbeats, brief):
                await response.write(separator + fund)
                separator = b","
            await response.write_eof(b"]}")
        except (RedisError, ConnectionError):
            # The status has gone out. A broken connection keeps the client from taking part of the list for all.
            if request.transport is not None:
                request.transport.abort()
        return response

    async def _fund(self, request: web.Request) -> web.Response:
        fund = request.match_info["fund"]
        result = await self._results.fund(fund, _choice(request, "rows", "all", "worst") == "worst")
        return _json(msgspec.Raw(result)) if result else _json({"error": f"no such fund: {fund}"}, 404)

    async def _alerts(self, request: web.Request) -> web.Response:
        limit, cursor = request.query.get("limit", str(_PAGE)), request.query.get("cursor")
        if not re.fullmatch(r"[0-9]{1,5}", limit) or not 1 <= int(limit) <= _LARGEST_PAGE:
            raise _BadRequest(f"limit must be a whole number from 1 to {_LARGEST_PAGE}")
        if cursor is not None and not re.fullmatch(r"[1-9][0-9]{0,17}-[0-9]{1,18}", cursor):
            raise _BadRequest("cursor must be the `next` of an earlier page")
        newest_first = _choice(request, "order", "oldest", "newest") == "newest"
        alerts, following = await self._results.alerts(cursor, int(limit), newest_first, request.query.get("fund"))
        return _json({"alerts": [msgspec.Raw(alert) for alert in alerts], "next": following})

    async def _export(self, _: web.Request) -> web.Response:
        text = await asyncio.to_thread(generate_latest, self._metrics.registry)
        return web.Response(body=text, headers={"Content-Type": _METRICS_TYPE})

    async def _health(self, _: web.Request) -> web.Response:
        return _json({"alive": True})

    async def _readiness(self, _: web.Request) -> web.Response:
        waiting = self._unready()
        return _json({"ready": not waiting, "waiting": waiting}, 503 if waiting else 200)


def _choice(request: web.Request, name: str, default: str, other: str) -> str:
    value = request.query.get(name, default)
    if value not in (default, other):
        raise _BadRequest(f"{name} must be {default} or {other}")
    return value


def _json(body: Any, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(body), status=status, content_type="application/json")
