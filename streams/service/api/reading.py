"""The routes that read funds, curves and alerts."""

import hashlib
import re
from collections.abc import AsyncIterator

import msgspec
from aiohttp import web
from redis import RedisError

from streams.errors import UserError
from streams.service.api.access import caller
from streams.service.api.messages import Refusal, as_json, choice, date_of, no_such_fund, page_size
from streams.service.api.showing import as_shown
from streams.service.freshness import Freshness
from streams.service.results import AlertFilter, Results

_OPENING = b'{"freshness":"%s","funds":['


class Reading:
    def __init__(self, results: Results) -> None:
        self._results = results

    async def funds(self, request: web.Request) -> web.StreamResponse:
        rows = rows_wanted(request)
        heartbeats = await self._results.heartbeats()
        funds = self._results.funds(heartbeats, rows, caller(request).managers)
        if rows != "action":
            return await streamed(request, heartbeats.overall(), funds)
        listed = [msgspec.Raw(fund) async for fund in funds]
        return unless_unchanged(request, {"freshness": heartbeats.overall(), "funds": listed})

    async def fund(self, request: web.Request) -> web.Response:
        fund = request.match_info["fund"]
        result = await self._results.fund(fund, rows_wanted(request), caller(request).managers)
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
        limit, cursor = page_size(request, "limit"), request.query.get("cursor")
        if cursor is not None and not re.fullmatch(r"[1-9][0-9]{0,17}-[0-9]{1,18}", cursor):
            raise Refusal(400, "cursor must be the `next` of an earlier page")
        newest_first = choice(request, "order", "oldest", "newest") == "newest"
        day = date_of(request, "date")
        wanted = AlertFilter(request.query.get("fund"), day.isoformat() if day else None, caller(request).managers)
        alerts, following = await self._results.alerts(cursor, limit, newest_first, wanted)
        return as_json({"alerts": [msgspec.Raw(alert) for alert in alerts], "next": following})


async def streamed(request: web.Request, freshness: Freshness, funds: AsyncIterator[bytes]) -> web.StreamResponse:
    response = web.StreamResponse(headers={"Content-Type": "application/json"})
    await response.prepare(request)
    try:
        await response.write(_OPENING % freshness.encode())
        separator = b""
        async for fund in funds:
            await response.write(separator + as_shown(request, fund))
            separator = b","
        await response.write_eof(b"]}")
    except (RedisError, ConnectionError, UserError, Refusal):
        # The status has gone out. A broken connection keeps the client from taking part of the list for all.
        if request.transport is not None:
            request.transport.abort()
    return response


def rows_wanted(request: web.Request) -> str:
    return choice(request, "rows", "all", "worst", "action")


def unless_unchanged(request: web.Request, answer: object) -> web.Response:
    body = msgspec.json.encode(answer)
    tag = hashlib.sha256(body).hexdigest()[:32]
    unchanged = any(held.value == tag for held in request.if_none_match or ())
    response = web.Response(status=304) if unchanged else web.Response(body=body, content_type="application/json")
    response.etag = tag
    return response
