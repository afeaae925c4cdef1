"""Puts what comes by HTTP on the events topic, under its sender's name and within its sender's rights."""

import asyncio
import codecs
from collections.abc import Collection, Mapping
from itertools import pairwise

import msgspec
from aiohttp import web

from processors.errors import Rejected, quoted
from processors.events import MAX_EVENT_BYTES, Action, Cancel, Decision, Event, Fund
from streams.config.settings import Settings
from streams.service.api.access import caller
from streams.service.api.messages import Refusal, as_json, raw_body
from streams.service.api.tokens import Caller
from streams.service.results import Results
from streams.service.sequencer.framing import split
from streams.service.sequencer.router import read
from streams.transport import kafka

MAX_BYTES = MAX_EVENT_BYTES
MAX_LINES = 100_000
_BODY_SECONDS = 60
_BODIES_AT_ONCE = 8
# With these a manager could authorise its own senders, invent cash, or end its own deadlines.
_CUSTODIANS_WORD = ("authority", "balance", "payment", "step")


class Inbox:
    def __init__(self, settings: Settings, results: Results) -> None:
        self._settings = settings
        self._results = results
        self._sender: kafka.Sender | None = None
        self._sending = asyncio.Lock()  # A Sender cannot tell whose message failed.
        self._receiving = asyncio.Semaphore(_BODIES_AT_ONCE)

    async def post(self, request: web.Request) -> web.Response:
        if request.content_type != "application/x-ndjson":
            raise Refusal(415, "Content-Type must be application/x-ndjson, with one event on each line")
        async with self._receiving:
            body = await raw_body(request, MAX_BYTES, _BODY_SECONDS)
            return as_json({"accepted": await self.submit([body.removeprefix(codecs.BOM_UTF8)], caller(request))}, 202)

    async def submit(self, lines: list[bytes], who: Caller) -> int:
        """Returns how many events went, once they are safe. They travel as one message, so all go or none."""
        body = b"\n".join(lines)
        if len(body) > MAX_BYTES:
            raise Refusal(413, f"the body is over the limit of {MAX_BYTES:,} bytes")
        if body.count(b"\n", 0, -1) >= MAX_LINES:
            raise Refusal(413, f"the body has more than {MAX_LINES:,} lines")
        if not body.strip():
            raise Refusal(400, "the body holds no events")
        if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise Refusal(400, "the body must be UTF-8, and this is UTF-16")
        managers = await self._results.managers() if who.managers else {}
        with_duties = set(await self._results.with_duties(who.managers) if who.managers else ())
        message, count = await asyncio.to_thread(_vouched_for, body, who, managers, with_duties)
        async with self._sending:
            await asyncio.to_thread(self._send, message)
        return count

    def _send(self, message: bytes) -> None:
        self._sender = self._sender or kafka.Sender(self._settings)
        self._sender.send("events", message)
        self._sender.wait()


def _vouched_for(body: bytes, who: Caller, managers: dict[str, str], with_duties: set[str]) -> tuple[bytes, int]:
    """Each line keeps its number, which a rejection will give."""
    lines, parts = split(body), []
    if who.name is None:
        return body, len(lines)
    for (before, _), (number, data) in pairwise([(1, b""), *lines]):
        event = read(data)
        if who.managers and (problem := _beyond(event, who.managers, managers) or _usurps(event, with_duties)):
            raise Refusal(400 if isinstance(event, Rejected) else 403, f"line {number}: {problem}; nothing was sent")
        if isinstance(event, Fund) and who.managers:
            managers.setdefault(event.fund, who.managers[0])
        parts += [b"\n" * (number - before), _signed(data, who.name) if isinstance(event, Decision | Action) else data]
    return b"".join(parts), len(lines)


def _beyond(event: Event | Rejected, allowed: tuple[str, ...], managers: Mapping[str, str]) -> str | None:
    if isinstance(event, Rejected):
        return str(event)
    if (fund := getattr(event, "fund", None)) is None:
        return f"a `{event.type}` event concerns every manager, and this token is limited to some"
    concerned = {managers.get(fund), event.manager or None if isinstance(event, Fund) else None} - {None}
    return None if concerned and concerned <= set(allowed) else f"this token has no fund {quoted(fund)}"


def _usurps(event: Event | Rejected, with_duties: Collection[str]) -> str | None:
    if isinstance(event, Rejected):
        return None
    if event.type in _CUSTODIANS_WORD:
        return f"a `{event.type}` event is the custodian's to send, and this token is limited to some managers"
    if isinstance(event, Cancel) and event.ref_type in (*_CUSTODIANS_WORD, "trigger"):
        return f"a `{event.ref_type}` event is the custodian's to cancel, and this token is limited to some managers"
    if isinstance(event, Cancel) and event.ref_type is None and event.fund in with_duties:
        return f"fund {quoted(event.fund)} has duties, so a cancel from this token needs `ref_type`"
    return None


def _signed(data: bytes, name: str) -> bytes:
    fields = msgspec.json.decode(data, type=dict[str, msgspec.Raw])
    claimed = {key: value for key, value in fields.items() if key not in ("approved_by", "approved_at")}
    return msgspec.json.encode(claimed | {"by": name})
