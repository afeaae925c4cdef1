"""The routes that read instructions and duties across funds, now or at a day's close."""

from typing import get_args

import msgspec
from aiohttp import web

from processors.mandate.model import Verdict
from streams.service.api.access import caller
from streams.service.api.history import History
from streams.service.api.messages import as_json, choice, no_such_fund
from streams.service.api.reading import unless_unchanged
from streams.service.freshness import Freshness
from streams.service.results import Results


class _Instructions(msgspec.Struct):
    instructions: list[msgspec.Raw]


class _Judged(msgspec.Struct):
    verdict: str


class Duties:
    def __init__(self, results: Results, history: History) -> None:
        self._results, self._history = results, history

    async def get(self, request: web.Request) -> web.Response:
        freshness, funds = await self._funds(request)
        return unless_unchanged(request, {"freshness": freshness, "funds": list(map(msgspec.Raw, funds))})

    async def instructions(self, request: web.Request) -> web.Response:
        verdict = choice(request, "verdict", *get_args(Verdict)) if request.query.get("verdict") else None
        freshness, funds = await self._funds(request)
        found = [it for fund in funds for it in msgspec.json.decode(fund, type=_Instructions).instructions]
        if verdict:
            found = [it for it in found if msgspec.json.decode(it, type=_Judged).verdict == verdict]
        return as_json({"freshness": freshness, "instructions": found})

    async def _funds(self, request: web.Request) -> tuple[Freshness, list[bytes]]:
        """Those that have opted in, each with only its rows of duty."""
        if "date" in request.query:
            return await self._history.duties(request)
        fund, managers = request.query.get("fund"), caller(request).managers
        heartbeats = await self._results.heartbeats()
        homes = await (self._results.homes([fund], managers) if fund else self._results.with_duties(managers))
        if fund and not homes:
            raise no_such_fund(fund)
        freshness = heartbeats.of(homes[fund], fund) if fund else heartbeats.overall()
        return freshness, await self._results.duties(heartbeats, homes)
