"""Turns a checkpoint of format 1 into today's. Books, episodes and their dates carry on as they were stored."""

from collections import Counter
from datetime import date, datetime
from typing import Any

import msgspec

from processors import events
from processors.books import day_change, flows, postings
from processors.books.book import borrowing_notes
from processors.books.flows import WHOLE_FUND
from processors.books.history import horizon_of
from processors.books.ledger import Ledger
from processors.books.registers import list_names
from processors.market.instruments import InstrumentRecord
from processors.market.listing import LastQuote
from processors.market.market import Market
from processors.market.parties import Parties
from processors.market.storing import StoredMarket
from processors.values.calendar import DAY, NEVER, start_of
from processors.values.money import divide
from processors.values.names import name_key

Json = dict[str, Any]
_AFTER_EVERY_ENTRY = 2**62


class _Market(msgspec.Struct):
    as_of: datetime
    instruments: list[events.Instrument]
    issuers: list[events.Issuer]
    quotes: dict[str, LastQuote]


def market_of_format_1(text: bytes) -> StoredMarket:
    """It did not say when each fact was given, so the next word on any of them goes by arrival, as it did then."""
    old, parties, records = msgspec.json.decode(text, type=_Market), Parties(), []
    for issuer in old.issuers:
        parties.define(msgspec.structs.replace(issuer, undated=True))
    for instrument in old.instruments:
        records.append(InstrumentRecord(events.Instrument(ts=instrument.ts, id=instrument.id)))
        records[-1].take(msgspec.structs.replace(instrument, undated=True), old.as_of.date())
    return StoredMarket(records, issuers=list(parties.records.values()), quotes=old.quotes)


def fund_of_format_1(raw: msgspec.Raw, market: Market, as_of: datetime) -> bytes:
    try:
        fund = msgspec.json.decode(raw)
        records = fund["records"]
        entries = [it for by_id in records["history"]["days"].values() for same in by_id.values() for it in same]
        for entry in entries:
            _entry(entry, has_shares=bool(records["book"] and records["book"]["shares"]))
        records["capital"] = _capital(
            records, [it for it in entries if it["entered"] and it["event"]["type"] == "flow"]
        )
        if records["book"]:
            _book(records, market, as_of)
        _registers(records["registers"], as_of)
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"the checkpoint is damaged: {error!r}") from None
    return msgspec.json.encode(fund)


def work_out_the_rest(ledger: Ledger) -> None:
    """What format 1 did not keep, but what follows from the rest."""
    book, registers = ledger.book, ledger.registers
    if registers.pledges:
        registers.receive_pledges(registers.pledges)
    if book is None:
        return
    dealt = [entry for entry in ledger.deals.lasting() if isinstance(entry.event, events.Repo | events.Deposit)]
    stated = [loan for key, loan in book.loans.items() if key not in {f"loan:{entry.number}" for entry in dealt}]
    for loan in (*stated, *(postings.loan_of(entry) for entry in dealt if entry.booked)):
        for note in borrowing_notes(loan):
            book.post(note, 1)
    ledger.records.stated_loans = [loan for loan in stated if loan.terms.maturity and loan.terms.rate is not None]
    day_change.restate_holdings(ledger, book, ledger.deals.instruments())
    flows.restate(ledger)


def _entry(entry: Json, has_shares: bool) -> None:
    event = entry["event"]
    entry["came_on"] = event["ts"][:10]
    entry["entered"] = not (entry.get("void") or entry.get("waiting") or event["type"] == "cancel")
    entry["settles_on"] = event.get("settle_date")
    entry["lasts_until"] = event.get("settle_date") or event.get("maturity")
    entry["in_shares"] = has_shares and event["type"] == "flow"
    if event["type"] == "bid":
        entry["total_assets"] = entry["amount"] - 1 if entry.get("above_total_assets") else _AFTER_EVERY_ENTRY


def _registers(registers: Json, as_of: datetime) -> None:
    registers["registered_at"] = NEVER
    registers["side_pockets"] = [registers["side_pocket"]] if registers["side_pocket"] else []
    for name, versions in registers["lists"].items():
        said = [
            [starts, list_names(name, names), min(datetime.fromisoformat(starts), as_of)] for starts, names in versions
        ]
        registers["lists"][name] = [said]


def _capital(records: Json, flow_entries: list[Json]) -> Json:
    """Each figure is wound back to its statement, so that the flows that are kept can still be cancelled."""
    book, register = records["book"], records["registers"]["holders"]
    capital: Json = {}
    moved = [
        (it, it.get("amount", 0) * (1 if it["event"]["direction"] == "subscription" else -1)) for it in flow_entries
    ]
    if book and book["shares"] is not None:
        shares = book["shares"] - sum(change for entry, change in moved if entry.get("booked"))
        capital["shares"] = {"at": records["snapshot_at"], "amounts": {WHOLE_FUND: shares}}
    if book and book["class_nav"]:
        at = records["snapshot_at"]
        capital["classes"] = [{"at": at, "amounts": book["class_nav"], "rank": at[0], "mixed": True}]
    held, since = Counter[str](), datetime.fromisoformat(register["ts"]) if register else NEVER
    for holder in msgspec.convert(register, events.Holders).largest if register else ():
        held[name_key(holder.holder)] += int(holder.shares * 100)
    for name, change in records["registers"]["holder_flows"].items():
        held[name_key(name)] += change
    for entry, change in moved:
        if entry["event"].get("holder") and datetime.fromisoformat(entry["event"]["ts"]) > since:
            held[name_key(entry["event"]["holder"])] -= change
    if register or held:
        capital["holders"] = [{"at": [since, _AFTER_EVERY_ENTRY], "amounts": held, "register": register}]
        capital["names"] = {name_key(name): name for name in records["registers"]["holder_flows"]}
    return capital


def _book(records: Json, market: Market, as_of: datetime) -> None:
    book, registers, calendar = records["book"], records["registers"], market.calendar
    book["balances"] |= {"rolled_assets": 0, "rolled_liabilities": 0}
    book["pocket_cash"] = {as_of: cash} if (cash := book["balances"].pop("pocket_cash")) else {}
    book["marks"] = {"own": {name: [mark[0], mark[1] or None, *mark[2:]] for name, mark in book["marks"].items()}}
    records["lots"] = {key: _premium(fills, records["snapshot_at"]) for key, fills in book["premiums"].items()}
    # Prior NAV stands as it was stored, until an official one comes.
    closed = date.fromisoformat(records["closed"])
    stated_at = as_of + as_of.resolution if records["closed"] in registers["official"] else start_of(closed)
    records["struck"] = {
        "day": closed,
        "nav": book["prior_nav"],
        "stated_at": stated_at,
        "side_pocket": book["side_pocket"],
    }
    closes = [day for day in map(date.fromisoformat, registers["closes"]) if calendar.is_trading_day(day)]
    records["last_close"] = max(closes, default=None)
    records["opened_on"] = records["snapshot_at"][0][:10]
    records["final_through"] = horizon_of(market.today, calendar) - DAY


def _premium(fills: list[list[int]], snapshot_at: list[Any]) -> Json:
    """Fills numbered 0 are the snapshot's and the forgotten trades'. The other trades are in the history."""
    lots = premium = 0
    for _, change, paid in (fill for fill in fills if fill[0] == 0):
        premium = premium + paid if change > 0 else divide(premium * (lots + change), lots) if lots + change > 0 else 0
        lots += change
    return {"stated": [[snapshot_at, lots, 0, premium]]}
