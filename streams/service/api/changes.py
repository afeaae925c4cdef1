"""Takes what a person decides about a fund, its limits or its duties, with no need to know the business date."""

import uuid
from datetime import datetime

import msgspec
from aiohttp import web

from processors.errors import Rejected, quoted
from processors.events import Fund, Waiver, decode, families_in
from processors.mandate import NO_MANDATE
from processors.mandate.parsing import BUILT_IN_WARNINGS
from processors.market.notices import NO_DATE
from processors.values.calendar import SHANGHAI
from streams.config.settings import Settings
from streams.service.api.access import caller
from streams.service.api.duty_entries import ByHand, Json, duties_of, require_fitting
from streams.service.api.inbox import Inbox
from streams.service.api.lookups import Lookups
from streams.service.api.messages import Refusal, as_json, json_body, no_such_fund
from streams.service.api.tokens import Caller
from streams.service.results import Results

_OF_NEW_FUND = ("manager", "custodian", "mandate", "effective_date")
_LONGEST_NAME = 200
_FIELDS = {
    "waiver": ("fund", "limit", "group", "from", "until", "reason", "by"),
    "fund": ("fund", *_OF_NEW_FUND, "name", "vehicle", "duties", "tiered_reserve", "retired", "reason", "by"),
    "step": ("fund", "duty", "group"),
    "trigger": ("fund", "duty", "date", "id"),
    "cancel": ("fund", "ref", "ref_date", "ref_type"),
}


class Changes:
    def __init__(self, settings: Settings, results: Results, inbox: Inbox, lookups: Lookups) -> None:
        self._four_eyes = bool(settings.four_eyes)
        self._results, self._inbox, self._lookups = results, inbox, lookups

    async def post(self, request: web.Request) -> web.Response:
        body, who = await json_body(request), caller(request)
        if not isinstance(body, dict) or body.get("type") not in tuple(_FIELDS):
            raise Refusal(400, "the body must be a JSON object whose `type` is waiver, fund, step, trigger or cancel")
        fields = {name: body[name] for name in ("type", *_FIELDS[body["type"]]) if name in body}
        # A fund's terms must stand whatever the time of the last word on them. People read a trigger's id as a group.
        name = uuid.uuid4().hex[: 8 if body["type"] == "trigger" else None]
        fields = ({"undated": True} if body["type"] == "fund" else {"id": name}) | fields
        try:
            event = decode(msgspec.json.encode(fields | {"ts": await self._business_time()}))
        except Rejected as error:
            raise Refusal(400, str(error)) from None
        if isinstance(event, ByHand):
            return await self._enter(event, who, body.get("by"))
        assert isinstance(event, Waiver | Fund)
        if isinstance(event, Fund) and event.mandate:
            await self._require_mandate(event.mandate)
        if isinstance(event, Fund) and (event.manager or event.custodian or event.effective_date):
            await self._require_new(event)
            event.retired, pending = False, False
        else:
            pending = await self._eases(event, who) and self._four_eyes
        await self._inbox.submit([msgspec.json.encode(event)], who)
        return as_json({"pending": pending}, 202)

    async def _enter(self, event: ByHand, who: Caller, by: object) -> web.Response:
        """These events have no author, so the name goes only to the journal, beside their fields."""
        require_fitting(event, *await self._standing(event.fund, "worst", who))
        author = who.name or (by[:_LONGEST_NAME] if isinstance(by, str) else None)
        await self._inbox.submit([msgspec.json.encode(msgspec.to_builtins(event) | {"by": author})], who)
        return as_json({"pending": False, "id": event.id, "date": event.ts.date()}, 202)

    async def _business_time(self) -> datetime:
        """Now, unless that would close the business date."""
        status, now = await self._results.sequencer_status(), datetime.now(SHANGHAI)
        if status is None or not status.journal_ends:
            raise Refusal(503, "the sequencer is not running")
        return now if status.date == now.date() else status.as_of or NO_DATE

    async def _require_mandate(self, mandate: str) -> None:
        if mandate != NO_MANDATE.id and await self._lookups.mandate_in_force(mandate) is None:
            raise Refusal(400, f"no such mandate: {mandate}")

    async def _require_new(self, event: Fund) -> None:
        for name in _OF_NEW_FUND:
            if getattr(event, name) is msgspec.UNSET:
                raise Refusal(400, f"missing field `{name}`: fund {quoted(event.fund)} is new")
        if await self._results.homes([event.fund], None):
            raise Refusal(409, f"there is a fund {quoted(event.fund)} already")

    async def _eases(self, event: Waiver | Fund, who: Caller) -> bool:
        fund, mandate = await self._standing(event.fund, "action", who)
        if not (event.reason or "").strip():
            raise Refusal(400, "missing field `reason`")
        if isinstance(event, Fund):
            families = fund.get("duties", [])
            kept = families if event.duties is msgspec.UNSET else families_in(event.duties)
            restates = bool(event.retired or event.vehicle) or event.tiered_reserve is not msgspec.UNSET
            return restates or not {*families} <= {*kept} or event.mandate not in (msgspec.UNSET, fund["mandate"])
        rows = (*mandate["limits"], *duties_of(fund, mandate))
        if event.limit not in (*BUILT_IN_WARNINGS, *(it["limit"] for it in rows)):
            raise Refusal(400, f"mandate {fund['mandate']} has no limit {quoted(event.limit)}")
        return True

    async def _standing(self, name: str, rows: str, who: Caller) -> tuple[Json, Json]:
        """The fund and its mandate."""
        if (result := await self._results.fund(name, rows, who.managers)) is None:
            raise no_such_fund(name)
        fund = msgspec.json.decode(result)
        return fund, await self._lookups.mandate_in_force(fund["mandate"]) or {"limits": [], "duties": []}
