"""The routes that read funds, curves and alerts."""

import hashlib
import re

import msgspec
from aiohttp import web
from redis import RedisError

from streams.service.api.access import as_shown, caller
from streams.service.api.messages import Refusal, as_json, choice, date_of, no_such_fund
from streams.service.results import AlertFilter, Results

_PAGE, _LARGEST_PAGE = 1000, 10_000


class Reading:
    def __init__(self, results: Results) -> None:
        self._results = results

    async def funds(self, request: web.Request) -> web.StreamResponse:
        rows = _rows(request)
        heartbeats = await self._results.heartbeats()
        funds = self._results.funds(heartbeats, rows, caller(request).managers)
        opening = b'{"freshness":"%s","funds":[' % heartbeats.overall().encode()
        if rows == "action":
            return _unless_unchanged(request, opening + b",".join([fund async for fund in funds]) + b"]}")
        response = web.StreamResponse(headers={"Content-Type": "application/json"})
        await response.prepare(request)
        try:
            await response.write(opening)
            separator = b""
            async for fund in funds:
                await response.write(separator + as_shown(request, fund))
                separator = b","
            await response.write_eof(b"]}")
        except (RedisError, ConnectionError):
            # The status has gone out. A broken connection keeps the client from taking part of the list for all.
            if request.transport is not None:
                request.transport.abort()
        return response

    async def fund(self, request: web.Request) -> web.Response:
        fund = request.match_info["fund"]
        result = await self._results.fund(fund, _rows(request), caller(request).managers)
        if result is None:
            raise no_such_fund(fund)
        return as_json(msgspec.Raw(result))

    async def holdings(self, request: web.Request) -> web.Response:
        fund = request.match_info["fund"]
        if (result := await self._results.holdings(fund, caller(request).managers)) is None:
            raise no_such_fund(fund)
        return as_json(msgspec.Raw(result))

    async def curve(self, request: web.Request) -> web.Response:
        if not (fund := request.query.get("fund")):
            raise Refusal(400, "fund is needed, as ?fund=…")
        curve = await self._results.curve(fund, caller(request).managers)
        if curve is None:
            raise no_such_fund(fund)
        return as_json(curve)

    async def alerts(self, request: web.Request) -> web.Response:
        limit, cursor = request.query.get("limit", str(_PAGE)), request.query.get("cursor")
        if not re.fullmatch(r"[0-9]{1,5}", limit) or not 1 <= int(limit) <= _LARGEST_PAGE:
            raise Refusal(400, f"limit must be a whole number from 1 to {_LARGEST_PAGE}")
        if cursor is not None and not re.fullmatch(r"[1-9][0-9]{0,17}-[0-9]{1,18}", cursor):
            raise Refusal(400, "cursor must be the `next` of an earlier page")
        newest_first = choice(request, "order", "oldest", "newest") == "newest"
        day = date_of(request, "date")
        wanted = AlertFilter(request.query.get("fund"), day.isoformat() if day else None, caller(request).managers)
        alerts, following = await self._results.alerts(cursor, int(limit), newest_first, wanted)
        return as_json({"alerts": [msgspec.Raw(alert) for alert in alerts], "next": following})


def _rows(request: web.Request) -> str:
    return choice(request, "rows", "all", "worst", "action")


def _unless_unchanged(request: web.Request, body: bytes) -> web.Response:
    tag = hashlib.sha256(body).hexdigest()[:32]
    unchanged = any(held.value == tag for held in request.if_none_match or ())
    response = web.Response(status=304) if unchanged else web.Response(body=body, content_type="application/json")
    response.etag = tag
    return response
