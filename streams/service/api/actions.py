"""Takes a person's action on a row and puts it on the events topic, so that the journal keeps it."""

import asyncio
import uuid
from datetime import datetime

import msgspec
from aiohttp import web

from processors.errors import Rejected, quoted
from processors.events import Action, decode
from processors.values.calendar import SHANGHAI
from streams.config.settings import Settings
from streams.service.api.access import caller
from streams.service.api.messages import Refusal, as_json, json_body, no_such_fund
from streams.service.results import Results
from streams.transport import kafka

_FIELDS = ("fund", "limit", "group", "since", "action", "assignee", "text")


class Actions:
    def __init__(self, settings: Settings, results: Results) -> None:
        self._settings = settings
        self._results = results
        self._sender: kafka.Sender | None = None
        self._sending = asyncio.Lock()  # A Sender cannot tell whose message failed.

    async def post(self, request: web.Request) -> web.Response:
        body, who = await json_body(request), caller(request)
        if not isinstance(body, dict):
            raise Refusal(400, "the body must be a JSON object")
        stamp = {"type": "action", "ts": datetime.now(SHANGHAI), "id": uuid.uuid4().hex}
        stamp["by"] = who.name or body.get("by") or "anonymous"
        event = msgspec.json.encode(stamp | {name: body[name] for name in _FIELDS if name in body})
        try:
            action = decode(event)
        except Rejected as error:
            raise Refusal(400, str(error)) from None
        assert isinstance(action, Action)
        result = await self._results.fund(action.fund, "action", who.managers)
        if result is None:
            raise no_such_fund(action.fund)
        _require_open_row(action, result)
        async with self._sending:
            await asyncio.to_thread(self._send, event)
        return as_json({"id": action.id}, 202)

    def _send(self, event: bytes) -> None:
        self._sender = self._sender or kafka.Sender(self._settings)
        self._sender.send("events", event)
        self._sender.wait()


def _require_open_row(action: Action, result: bytes) -> None:
    rows = {(row["limit"], row["group"] or ""): row for row in msgspec.json.decode(result)["limits"]}
    row = rows.get((action.limit, action.group or ""))
    if row is None:
        raise Refusal(409, f"row {quoted(action.limit)} of {quoted(action.fund)} needs no action now")
    if action.since and row["since"] != action.since.isoformat():
        raise Refusal(409, f"the episode that began on {action.since} has ended")
