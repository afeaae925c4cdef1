"""What is shown of a file before it is sent. docs/uploads.md lists the fields."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import msgspec

from processors import events
from processors.books.opening import open_book
from processors.market.market import Market
from processors.values.calendar import Calendar
from processors.values.kinds import DERIVATIVES
from processors.values.money import decimal_text, hundredths
from streams.uploads.known import Known

DEALS_SHOWN = 50
DIFFERENCES_SHOWN = 500

Json = dict[str, Any]
Shown = events.Deal | events.Flow | events.Transfer | events.Adjust | events.Instruction | events.Payment
_OF_AN_INSTRUCTION = ("ts", "purpose", "pay_date", "pay_time", "payee_account")


class Problem(msgspec.Struct):
    line: int | None
    reason: str


class FundPreview(msgspec.Struct):
    fund: str
    known: bool
    name: str | None
    date: dt.date
    sheet: Json | None
    book: Json | None
    deals: list[Json]
    deal_count: int
    differences: list[Json] = []
    differing: int = 0


class Preview(msgspec.Struct):
    name: str
    id: str | None = None
    counts: dict[str, int] = {}
    problems: list[Problem] = []
    notes: list[str] = []
    needs: list[str] = []
    funds: list[FundPreview] = []
    moves_date_to: dt.date | None = None


class Line(msgspec.Struct):
    """A position, of a sheet or of the live book."""

    instrument: str
    name: str | None
    kind: str | None
    side: str
    quantity: Decimal


class _Holdings(msgspec.Struct):
    holdings: list[Line]


def market_of(instruments: Sequence[events.Instrument]) -> Market:
    """With as much as the file says. What it does not define has no record."""
    market = Market(Calendar())
    for instrument in instruments:
        if instrument.kind is not msgspec.UNSET or market.listing(instrument.id).record:
            market.define(instrument)
    return market


def sheet_figures(snapshot: events.Snapshot, market: Market, is_proven: bool) -> Json:
    """A valuation sheet is proven against its footer. Any other snapshot has a NAV only if its file says enough."""
    listings = [market.listing(position.instrument) for position in snapshot.positions or ()]
    book = open_book(snapshot, market) if is_proven or all(it.record and not it.lacks for it in listings) else None
    return {
        "nav": book and decimal_text(book.nav),
        "total_assets": book and decimal_text(book.total_assets),
        "cash": decimal_text(hundredths(snapshot.cash)),
        "positions": len({(position.instrument, position.side or "long") for position in snapshot.positions or ()}),
    }


def book_figures(known: Known | None) -> Json | None:
    if known is None or known.nav is None:
        return None
    return {"date": known.date, "nav": known.nav, "total_assets": known.total_assets, "cash": known.cash}


def lines_of(snapshot: events.Snapshot, market: Market) -> bytes:
    """As JSON, which costs the event loop nothing to receive."""
    listings = ((market.listing(position.instrument), position) for position in snapshot.positions or ())
    lines = [Line(it.id, it.terms.get("name"), it.kind, held.side or "long", held.quantity) for it, held in listings]
    return msgspec.json.encode(_Holdings(lines))


def compared(fund: FundPreview, file: bytes | None, book: bytes) -> FundPreview:
    """Names the deals' instruments as the book does, and lists the positions whose quantities differ, largest first."""
    sides = [msgspec.json.decode(data, type=_Holdings).holdings for data in (book, file) if data]
    names = {line.instrument: line.name for lines in sides for line in lines if line.name}
    for deal in fund.deals:
        deal["name"] = deal["name"] or names.get(deal["instrument"])
    if file is None:
        return fund
    kinds = {line.instrument: line.kind for lines in sides for line in lines if line.kind}
    ours, theirs = (_quantities(lines, kinds) for lines in sides)
    differing = [key for key in ours.keys() | theirs.keys() if ours[key] != theirs[key]]
    fund.differing = len(differing)
    fund.differences = [
        {"instrument": key[0], "name": names.get(key[0]), "side": key[1]}
        | {"book": decimal_text(ours[key]), "file": decimal_text(theirs[key])}
        | {"difference": decimal_text(theirs[key] - ours[key])}
        for key in sorted(differing, key=lambda key: (-abs(theirs[key] - ours[key]), key))[:DIFFERENCES_SHOWN]
    ]
    return fund


def _quantities(lines: list[Line], kinds: dict[str, str]) -> Counter[tuple[str, str]]:
    totals: Counter[tuple[str, str]] = Counter()
    for line in lines:
        # The book holds a security that is short below zero.
        if line.side == "short" and line.instrument in kinds and kinds[line.instrument] not in DERIVATIVES:
            totals[line.instrument, "long"] -= hundredths(line.quantity)
        else:
            totals[line.instrument, line.side] += hundredths(line.quantity)
    return totals


def deal_of(event: events.Identified, names: dict[str, str]) -> Json:
    """A trade's `amount` is left out, since it rests on a contract size or a rate that the file may not give."""
    instrument = getattr(event, "instrument", None)
    figures = {name: getattr(event, name, None) for name in ("quantity", "price", "amount")}
    terms = _OF_AN_INSTRUCTION if isinstance(event, events.Instruction) else ()
    return {
        "type": event.type,
        "id": event.id,
        "instrument": instrument,
        "name": names.get(instrument or "") or getattr(event, "bank", None) or getattr(event, "payee", None),
        "side": getattr(event, "side", None) or getattr(event, "direction", None),
        **{name: None if figure is None else f"{figure:f}" for name, figure in figures.items()},
        **{name: getattr(event, name) for name in terms},
    }


def timing_notes(fund: str, snapshot: events.Snapshot, known: Known) -> Iterator[str]:
    day, in_use = snapshot.ts.date(), known.snapshot_at
    if in_use and snapshot.ts < in_use:
        yield f"the sheet of {fund} is older than the one in use, of {in_use.date()}, and will not replace it"
    elif known.date and day < known.date and known.nav is not None:
        yield (
            f"the sheet of {fund} is dated {day}, before the book's date, {known.date};"
            " later deals are among the differences, and will stay on top of it"
        )
