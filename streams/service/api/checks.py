"""The pre-trade check: finds the owners of a basket's funds, and says `unknown` unless their books are current."""

import asyncio
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import msgspec
from aiohttp import web

from processors import pretrade
from processors.errors import Rejected
from processors.events import Deal, Instruction
from processors.trials import sizing
from processors.trials.trial import VERDICTS
from streams.config.settings import Settings
from streams.service.api.access import caller
from streams.service.api.barrier import Barrier, NotCurrent
from streams.service.api.messages import Refusal, as_json, choice, json_body, language, no_such_fund
from streams.service.connections import OUTAGES
from streams.service.freshness import Heartbeats
from streams.service.questions import Check, Checked, Questions, Reach
from streams.service.results import Managers, Results
from streams.wording.reasons import in_language

_PATIENCE_SECONDS = 3.0
_LISTING_SECONDS = 1.0
Order = Deal | Instruction


class Checks:
    def __init__(self, settings: Settings, results: Results, questions: Questions, barrier: Barrier) -> None:
        self._settings = settings
        self._results = results
        self._questions = questions
        self._barrier = barrier

    async def post(self, request: web.Request) -> web.Response:
        waits = choice(request, "wait", "yes", "no") == "yes"
        body = await json_body(request)
        deals = self._read(body)
        orders = body if isinstance(body, list) else [body]
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                return _worded(request, await self._judge(orders, deals, caller(request).managers, waits))
        except NotCurrent as error:
            reason = str(error)
        except TimeoutError:
            reason = f"the service did not reach an answer within {_PATIENCE_SECONDS:g} s"
        except OUTAGES:
            reason = "the service cannot reach Kafka or Redis"
        return _worded(request, _unknown(reason, deals[-1]))

    def _read(self, body: object) -> Sequence[Order]:
        try:
            read = pretrade.read_orders(body, pretrade.LONG_AGO)
        except Rejected as error:
            raise Refusal(400, str(error)) from None
        deals: Sequence[Order] = read if isinstance(read, list) else [read]
        latest = max(deal.ts for deal in deals)
        if latest > datetime.now(UTC) + timedelta(seconds=self._settings.max_ahead_seconds):
            raise Refusal(400, f"ts {latest.isoformat()} is too far ahead of the service's clock")
        return deals

    async def _judge(
        self, orders: list[Any], deals: Sequence[Order], managers: Managers, waits: bool
    ) -> pretrade.Answer:
        funds = list(dict.fromkeys(deal.fund for deal in deals))
        heartbeats, homes = await asyncio.gather(self._results.heartbeats(), self._results.homes(funds, managers))
        batches = {}
        if waits:
            _require_live(heartbeats, 0)  # Its owner tells how far the inputs have been journalled.
            batches = await self._barrier.batches()
        if unheard := [fund for fund in funds if fund not in homes]:
            homes |= await self._look_again(heartbeats, batches, unheard, managers)
        parts: dict[int, list[int]] = {}
        for index, deal in enumerate(deals):
            parts.setdefault(homes[deal.fund], []).append(index)
        answers = await asyncio.gather(
            *(
                self._ask(heartbeats, home, batches.get(home, 0), [orders[i] for i in part], [deals[i] for i in part])
                for home, part in sorted(parts.items(), key=lambda item: item[1][-1])
            )
        )
        return answers[0] if len(answers) == 1 else _merged(answers)

    async def _look_again(
        self, heartbeats: Heartbeats, batches: dict[int, int], funds: list[str], managers: Managers
    ) -> dict[str, int]:
        """A fund may have been registered a moment ago, so every monitor must first have listed its own."""
        for partition in range(len(heartbeats.partitions)):
            _require_live(heartbeats, partition)
            question = Reach(partition, {}, _LISTING_SECONDS, batches.get(partition, 0))
            if await self._questions.ask(question, _PATIENCE_SECONDS) is None:
                raise NotCurrent("the monitor is catching up")
        homes = await self._results.homes(funds, managers)
        for fund in funds:
            if fund not in homes:
                raise no_such_fund(fund)
        return homes

    async def _ask(
        self, heartbeats: Heartbeats, partition: int, batch: int, orders: list[Any], deals: Sequence[Order]
    ) -> pretrade.Answer:
        try:
            _require_live(heartbeats, partition)
        except NotCurrent as error:
            return _unknown(str(error), deals[-1])
        question = Check(partition, batch, msgspec.json.encode(orders), sorted({deal.fund for deal in deals}))
        reply = await self._questions.ask(question, _PATIENCE_SECONDS)
        checked = msgspec.json.decode(reply, type=Checked) if reply else Checked(doubt="the monitor did not answer")
        if checked.rejection:
            raise Refusal(400, checked.rejection)
        return checked.answer or _unknown(checked.doubt, deals[-1])


def _worded(request: web.Request, answer: pretrade.Answer) -> web.Response:
    """An instruction's reasons are codes, and its `why` has them in both languages."""
    if answer.get("why"):
        return as_json(answer)
    return as_json(answer | {"reasons": [in_language(reason, language(request)) for reason in answer["reasons"]]})


def _require_live(heartbeats: Heartbeats, partition: int) -> None:
    sequencer, monitor = heartbeats.sequencer, heartbeats.partitions[partition]
    if sequencer is None or not sequencer.journal_ends:
        raise NotCurrent("the sequencer is not running")
    if monitor is None:
        raise NotCurrent("the monitor is not running")
    if sequencer.hindrance:
        raise NotCurrent(sequencer.hindrance)
    if not sequencer.caught_up or not monitor.caught_up:
        raise NotCurrent(f"the {'monitor' if sequencer.caught_up else 'sequencer'} is catching up")


def _unknown(reason: str, last: Order) -> pretrade.Answer:
    answer: pretrade.Answer = {"verdict": "unknown", "date": None, "as_of": None, "reasons": [reason], "rows": []}
    if isinstance(last, Instruction):
        title = {language: in_language(reason, language) for language in ("zh", "en")}
        why = {"reason": "not_current", "verdict": "unknown", "clause": "house", "house": True, "title": title}
        answer |= {"reasons": ["not_current"], "why": [why | {"detail": []}], "free_cash": None, "received": None}
    field = "amount" if isinstance(last, Instruction) else sizing.size_field(last)
    return answer | {"largest_allowed": None, "largest_allowed_field": field}


def _merged(answers: list[pretrade.Answer]) -> pretrade.Answer:
    """No limit spans partitions, so the parts are independent. The last one holds the basket's last deal."""
    rows = [row for answer in answers for row in answer["rows"]]
    return answers[-1] | {
        "verdict": pretrade.worst(answer["verdict"] for answer in answers),
        "reasons": list(dict.fromkeys(reason for answer in answers for reason in answer["reasons"])),
        "rows": sorted(rows, key=lambda row: -VERDICTS.index(row["verdict"])),
    }
