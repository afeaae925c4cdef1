"""Lists the changes that wait for a second person, and hands that person's verdict to the sequencer."""

import asyncio
import time
from datetime import datetime
from typing import Any

import msgspec
from aiohttp import web

from processors.values.calendar import SHANGHAI
from streams.config.settings import Settings
from streams.service.api.access import caller
from streams.service.api.messages import Refusal, as_json, json_body
from streams.service.changes import Verdict
from streams.service.results import Managers

_PATIENCE_SECONDS = 6
_LONGEST_REASON = 2000


class Approvals:
    def __init__(self, settings: Settings, redis: Any) -> None:
        self._key, self._redis = settings.key, redis

    async def pending(self, managers: Managers) -> list[dict[str, Any]]:
        listed = msgspec.json.decode(await self._redis.hget(self._key("sequencer"), "pending") or b"[]")
        return [change for change in listed if managers is None or change["manager"] in managers]

    async def get(self, request: web.Request) -> web.Response:
        return as_json({"pending": await self.pending(caller(request).managers)})

    async def post(self, request: web.Request) -> web.Response:
        who, name, body = caller(request), request.match_info["change"], await json_body(request)
        if not isinstance(body, dict) or body.get("decision") not in ("approve", "decline"):
            raise Refusal(400, "decision must be approve or decline")
        reason = body.get("reason") or None
        if not isinstance(reason, str | None) or len(reason or "") > _LONGEST_REASON:
            raise Refusal(400, f"reason must be text of up to {_LONGEST_REASON:,} characters")
        change = next((it for it in await self.pending(who.managers) if it["id"] == name), None)
        if change is None:
            raise Refusal(404, "this change is not waiting for approval; someone may have decided it already")
        withdraws = body["decision"] == "decline" and who.name == change["by"]
        if who.name is None or not (who.rights == "approve" or withdraws):
            raise Refusal(403, "this takes a token that may approve")
        verdict = Verdict(datetime.now(SHANGHAI), name, body["decision"], who.name, reason)
        if verdict.is_own_approval(change["by"]):
            raise Refusal(403, "a change must be approved by someone other than its author")
        await self._hand_over(verdict)
        return as_json({"id": name, "decision": verdict.decision})

    async def _hand_over(self, verdict: Verdict) -> None:
        """Returns once the journal has it. Of two at once, the first counts."""
        data, deadline = msgspec.json.encode(verdict), time.monotonic() + _PATIENCE_SECONDS
        await self._redis.hsetnx(self._key("verdicts"), verdict.change, data)
        while (journalled := await self._redis.get(self._key("verdicts", verdict.change))) is None:
            if time.monotonic() > deadline:
                await self._redis.hdel(self._key("verdicts"), verdict.change)
                raise Refusal(503, "the sequencer did not confirm it in time; see whether the change is still pending")
            await asyncio.sleep(0.05)
        if journalled != data:
            raise Refusal(409, "someone else has just decided this change")
