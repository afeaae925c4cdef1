"""The pre-trade check: what deals would do to the live book, and the largest size that would be allowed."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any, get_args

import msgspec

from processors import checkpoint
from processors.engine import Engine
from processors.errors import Rejected, quoted
from processors.events import Bid, Convert, Deal, Trade, decode
from processors.limits.episodes import RowState, Step, origin_of
from processors.limits.findings import Finding, RowKey
from processors.limits.pushes import Effect
from processors.limits.rows import Row, brief_row
from processors.pretrade import sizing
from processors.pretrade.scenarios import Scenario, is_excused, scenarios
from processors.pretrade.sizing import Gap
from processors.pretrade.trial import VERDICTS, Verdict, trying
from processors.values.calendar import SHANGHAI

MAX_BASKET = 500
# A time to read deals at when there is no book to take it from.
LONG_AGO = datetime(2000, 1, 1, tzinfo=SHANGHAI)
Answer = dict[str, Any]
_DEAL_TYPES = [kind.__struct_config__.tag for kind in get_args(Deal)]


def read_deals(orders: object, now: datetime) -> list[Deal]:
    """One JSON object or a list of them, as decoded with decimals. `id` and `ts` may be left out."""
    basket = orders if isinstance(orders, list) else [orders]
    if not 1 <= len(basket) <= MAX_BASKET:
        raise Rejected(f"a basket has from 1 to {MAX_BASKET} deals, not {len(basket)}")
    deals = []
    for number, order in enumerate(basket, 1):
        try:
            if not isinstance(order, dict) or order.get("type") not in _DEAL_TYPES:
                raise Rejected(f"expected an object whose `type` is one of: {', '.join(map(str, _DEAL_TYPES))}")
            deal = decode(msgspec.json.encode({"id": f"check-{number}", "ts": now} | order))
        except Rejected as error:
            raise Rejected(f"deal {number}: {error}" if len(basket) > 1 else str(error)) from None
        assert isinstance(deal, Deal)
        deals.append(deal)
    return deals


def check(engine: Engine, orders: object) -> Answer:
    """Raises Rejected for what is not a deal that the engine could book. Changes nothing."""
    deals = read_deals(orders, max(engine.as_of, LONG_AGO))
    for deal in deals:
        engine.directory.check(deal)
    now = max(engine.as_of, *(deal.ts for deal in deals))
    if now.date() != engine.date:
        # The day has not been rolled yet, and a check must not do it.
        engine = checkpoint.load(checkpoint.dump(engine))
        engine.apply(decode(msgspec.json.encode({"type": "day_start", "ts": now})))
    # Whatever its own time, a deal that is yet to be made comes after all that is on the book.
    deals = [_restamped(deal, now) for deal in deals]
    step = engine.step(now, origin_of(deals[-1]))
    answer: Answer = {"verdict": "unknown", "date": step.today.isoformat(), "as_of": engine.as_of.isoformat()}
    answer |= {"reasons": list(dict.fromkeys(_obstacles(engine, deals))), "rows": [], "largest_allowed": None}
    answer["largest_allowed_field"] = sizing.size_field(deals[-1])
    if answer["reasons"]:
        return answer
    answer["rows"], gaps = _rows(engine, deals, step)
    answer["verdict"] = worst(row["verdict"] for row in answer["rows"])
    lacking = (row["after"]["missing"] for row in answer["rows"] if row["verdict"] == "unknown")
    answer["reasons"] = sorted({f"missing: {fact}" for facts in lacking for fact in facts})
    # A bid can be held against its own rules, but not tried as a purchase of something unknown.
    if unlisted := [it for deal in deals if isinstance(deal, Bid) for it in _unknown_instruments(engine, deal)]:
        answer["verdict"] = worst([answer["verdict"], "unknown"])
        answer["reasons"] += dict.fromkeys(unlisted)
    answer["largest_allowed"] = sizing.largest(deals, engine.funds, step, answer["verdict"] == "refuse", gaps)
    return answer


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=VERDICTS.index, default="pass")


def _obstacles(engine: Engine, deals: Sequence[Deal]) -> Iterable[str]:
    for deal in deals:
        fund = engine.funds[deal.fund]
        if fund.ledger.book is None:
            yield f"fund {quoted(fund.id)} has no snapshot yet"
        elif fund.ledger.records.gap:
            yield f"fund {quoted(fund.id)} has lost events and needs a new snapshot"
        if isinstance(deal, Trade | Convert):
            yield from _unknown_instruments(engine, deal)


def _unknown_instruments(engine: Engine, deal: Trade | Convert | Bid) -> Iterable[str]:
    for instrument in (deal.instrument, deal.into) if isinstance(deal, Convert) else (deal.instrument,):
        listing = engine.market.listings.get(instrument)
        if listing is None or listing.kind is None:
            yield f"instrument {quoted(instrument)} is unknown"


def _rows(engine: Engine, deals: Sequence[Deal], step: Step) -> tuple[list[Answer], list[Gap]]:
    """The rows to list, and how the gap to each bound changed."""
    rows: dict[RowKey, Answer] = {}
    gaps: list[Gap] = []
    for scenario in scenarios(deals, engine.funds):
        for key, row in _try(engine, scenario, step, gaps):
            known = rows[key]["verdict"] if key in rows else "pass"
            if (key not in rows and row["basis"] is None) or VERDICTS.index(row["verdict"]) > VERDICTS.index(known):
                rows[key] = row
    return sorted(rows.values(), key=lambda row: -VERDICTS.index(row["verdict"])), gaps


def _try(engine: Engine, scenario: Scenario, step: Step, gaps: list[Gap]) -> Iterator[tuple[RowKey, Answer]]:
    last, listed = scenario.deals[-1], []
    reserves = sizing.reserves(engine.funds[last.fund], last)
    with trying(scenario.deals, engine.funds, step, scenario.marks) as trial:

        def note(finding: Finding, effect: Effect, verdict: Verdict, basis: str | None) -> None:
            listed.append((finding, effect, verdict, basis, _row(finding, trial.state_after(finding, effect), step)))

        effects = trial.effects()
        if scenario.basis != "filled":
            gaps += [
                *sizing.gaps(effects.values()),
                *zip(reserves, sizing.reserves(engine.funds[last.fund], last), strict=True),
            ]
        for finding in trial.findings:
            effect = effects[finding.key]
            verdict = trial.verdict(finding, effect)
            if verdict != "pass" or trial.concerns(finding, effect):
                note(
                    finding,
                    effect,
                    "warn" if verdict == "refuse" and not scenario.may_refuse(finding) else verdict,
                    scenario.basis,
                )
        for finding, effect in trial.short_once_settled():
            note(finding, effect, "warn", "settled")
    excused = any(each[2] == "refuse" for each in listed) and is_excused(scenario, engine.funds, step)
    for finding, effect, verdict, basis, after in listed:
        before = _row(finding._replace(reading=effect.before), finding.state, step)
        if shown := after or before:
            where = {"fund": finding.fund.id, "limit": finding.check.limit.id, "group": shown["group"], "basis": basis}
            yield (
                finding.key,
                where
                | {"verdict": "warn" if excused and verdict == "refuse" else verdict, "before": before, "after": after},
            )


def _row(finding: Finding, state: RowState | None, step: Step) -> Row | None:
    return brief_row(*finding[:4], state, step) if finding.reading and finding.reading.is_row else None


def _restamped(deal: Deal, now: datetime) -> Deal:
    try:
        return msgspec.structs.replace(deal, ts=now)
    except ValueError as error:
        raise Rejected(str(error)) from None
