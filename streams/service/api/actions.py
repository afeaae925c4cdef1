"""Takes people's actions on rows and puts them on the events topic, so that the journal keeps them."""

import uuid
from datetime import datetime
from typing import Any

import msgspec
from aiohttp import web

from processors.errors import Rejected, quoted
from processors.events import Action, decode
from processors.values.calendar import SHANGHAI
from streams.service.api.access import caller
from streams.service.api.inbox import Inbox
from streams.service.api.messages import Refusal, as_json, json_body, language, no_such_fund
from streams.service.api.tokens import Caller
from streams.service.results import Results
from streams.wording.reasons import in_language

_FIELDS = ("fund", "limit", "group", "since", "action", "assignee", "text")
_MOST_AT_ONCE = 500

_Rows = dict[tuple[str, str], Any]


class Actions:
    def __init__(self, results: Results, inbox: Inbox) -> None:
        self._results = results
        self._inbox = inbox

    async def post(self, request: web.Request) -> web.Response:
        body, who = await json_body(request), caller(request)
        if not isinstance(body, list):
            action = await self._read(body, who, {})
            await self._inbox.submit([msgspec.json.encode(action)], who)
            return as_json({"id": action.id}, 202)
        if not 1 <= len(body) <= _MOST_AT_ONCE:
            raise Refusal(400, f"a list has from 1 to {_MOST_AT_ONCE} actions, not {len(body)}")
        actions, refused, rows = [], [], dict[str, _Rows]()
        for index, each in enumerate(body):
            try:
                actions.append(await self._read(each, who, rows))
            except Refusal as refusal:  # A row that has just been cured must not stop the others.
                refused.append({"index": index, "error": in_language(str(refusal), language(request))})
        if actions:
            await self._inbox.submit(list(map(msgspec.json.encode, actions)), who)
        return as_json({"ids": [action.id for action in actions], "refused": refused}, 202)

    async def _read(self, body: object, who: Caller, rows: dict[str, _Rows]) -> Action:
        """`rows` remembers each fund's open rows from one action to the next."""
        if not isinstance(body, dict):
            raise Refusal(400, "the body must be a JSON object")
        stamp = {"type": "action", "ts": datetime.now(SHANGHAI), "id": uuid.uuid4().hex}
        stamp["by"] = who.name or body.get("by") or "anonymous"
        try:
            action = decode(msgspec.json.encode(stamp | {name: body[name] for name in _FIELDS if name in body}))
        except Rejected as error:
            raise Refusal(400, str(error)) from None
        assert isinstance(action, Action)
        if action.fund not in rows:
            result = await self._results.fund(action.fund, "action", who.managers)
            if result is None:
                raise no_such_fund(action.fund)
            rows[action.fund] = {(it["limit"], it["group"] or ""): it for it in msgspec.json.decode(result)["limits"]}
        row = rows[action.fund].get((action.limit, action.group or ""))
        if row is None:
            raise Refusal(409, f"row {quoted(action.limit)} of {quoted(action.fund)} needs no action now")
        if action.since and row["since"] != action.since.isoformat():
            raise Refusal(409, f"the episode that began on {action.since} has ended")
        return action
