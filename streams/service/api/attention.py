"""What could make the results look calmer than they are: rejected input, failing receivers, an archive behind."""

from typing import Any

from aiohttp import web

from streams.config.settings import Settings
from streams.service.api.access import caller
from streams.service.api.approvals import Approvals
from streams.service.api.messages import as_json, date_of, language
from streams.service.notifier.status import Queues
from streams.service.rejections import Rejections
from streams.service.results import Results
from streams.wording.reasons import in_language

_ON_FIRST_SCREEN, _OF_A_DAY = 20, 1000


class Attention:
    def __init__(self, settings: Settings, redis: Any, results: Results, approvals: Approvals) -> None:
        self._results, self._approvals = results, approvals
        self._rejections, self._queues = Rejections(settings, redis), Queues(settings, redis)

    async def get(self, request: web.Request) -> web.Response:
        managers, sequencer = caller(request).managers, await self._results.sequencer_status()
        dates = await self._rejections.recent_dates(sequencer.date if sequencer else None)
        count, latest = await self._rejections.on(dates, await self._results.funds_of(managers), _ON_FIRST_SCREEN)
        # Receivers serve every manager.
        receivers = [it for it in await self._queues.status() if it["state"] != "ok"] if managers is None else []
        return as_json(
            {
                "rejected": {"count": count, "latest": worded(request, latest, "reason")},
                "receivers": worded(request, receivers, "error"),
                "archive": await self._results.archive_freshness(),
                "pending": len(await self._approvals.pending(managers)),
            }
        )

    async def rejected(self, request: web.Request) -> web.Response:
        sequencer = await self._results.sequencer_status()
        day = date_of(request, "date") or (sequencer and sequencer.date)
        dates = [day.isoformat()] if day else await self._rejections.recent_dates(None)
        funds = await self._results.funds_of(caller(request).managers)
        count, latest = await self._rejections.on(dates, funds, _OF_A_DAY)
        return as_json({"count": count, "rejected": worded(request, latest[::-1], "reason")})


def worded(request: web.Request, items: list[dict[str, Any]], field: str) -> list[dict[str, Any]]:
    return [it | {field: it[field] and in_language(it[field], language(request))} for it in items]
