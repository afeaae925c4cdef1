"""The mandates, holidays and instruments that the service knows. Every partition has them, so the first is asked."""

from typing import Any

import msgspec
from aiohttp import web

from streams.service.api.messages import Refusal, as_json
from streams.service.questions import Instruments, Mandates, Questions, Years

_PATIENCE_SECONDS = 3
_LONGEST_QUERY = 200


class Lookups:
    def __init__(self, questions: Questions) -> None:
        self._questions = questions

    async def mandates(self, _: web.Request) -> web.Response:
        return as_json({"mandates": await self._ask(Mandates(0))})

    async def mandate(self, request: web.Request) -> web.Response:
        name = request.match_info["mandate"]
        if (found := await self.mandate_in_force(name)) is None:
            raise Refusal(404, f"no such mandate: {name}")
        return as_json(found)

    async def mandate_in_force(self, name: str) -> dict[str, Any] | None:
        return next(iter(await self._ask(Mandates(0, name))), None)

    async def calendar(self, _: web.Request) -> web.Response:
        return as_json({"years": await self._ask(Years(0))})

    async def instruments(self, request: web.Request) -> web.Response:
        text = request.query.get("q", "").strip()
        if not 0 < len(text) <= _LONGEST_QUERY:
            raise Refusal(400, f"q must be part of a code or a name, of up to {_LONGEST_QUERY} characters")
        return as_json({"instruments": await self._ask(Instruments(0, text))})

    async def _ask(self, question: Mandates | Years | Instruments) -> list[dict[str, Any]]:
        if (reply := await self._questions.ask(question, _PATIENCE_SECONDS)) is None:
            raise Refusal(503, "the monitor did not answer")
        return msgspec.json.decode(reply, type=list[dict[str, Any]])
