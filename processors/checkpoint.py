"""An engine's whole state as bytes, and back. Sums, checks and leeway are not stored: they follow from the rest."""

import zlib
from datetime import datetime
from typing import Any

import msgspec

from processors.admission import Directory
from processors.books.ledger import Ledger, Records
from processors.engine import Engine
from processors.events import Gap, Instrument, Issuer
from processors.limits import row_states
from processors.limits.survey import survey
from processors.market.listing import Listing
from processors.values.calendar import NEVER

FORMAT = 1


class _Header(msgspec.Struct):
    format: int


class _Quote(msgspec.Struct, array_like=True):
    price: int
    quoted_at: datetime
    accrued: int
    accrued_at: datetime


class _Fund(msgspec.Struct):
    records: Records
    states: row_states.Stored
    alerts_sent: int


class _Stored(_Header):
    directory: msgspec.Raw = msgspec.field(name="gate")
    as_of: datetime
    gap: Gap | None
    instruments: list[Instrument]
    issuers: list[Issuer]
    quotes: dict[str, _Quote]
    funds: dict[str, msgspec.Raw]


def dump(engine: Engine) -> bytes:
    return pack(capture(engine))


def pack(captured: bytes) -> bytes:
    """Most of a dump's time. It needs no Engine, so another thread may do it."""
    return zlib.compress(captured, 1)


def capture(engine: Engine) -> bytes:
    listings = engine.market.listings.values()
    encode = msgspec.json.Encoder(enc_hook=lambda listing: listing.id).encode
    stored = _Stored(
        FORMAT,
        msgspec.Raw(engine.directory.dump()),
        engine.as_of,
        engine.books.gap,
        [listing.definition for listing in listings if listing.definition],
        list(engine.market.issuers.values()),
        {it.id: _Quote(it.price, it.quoted_at, it.accrued, it.accrued_at) for it in listings if it.quoted_at != NEVER},
        {
            name: msgspec.Raw(encode(_Fund(fund.ledger.records, *fund.states.dump())))
            for name, fund in engine.funds.items()
        },
    )
    return encode(stored)


def load(data: bytes) -> Engine:
    """Raises ValueError if the bytes are no checkpoint that this version can read."""
    try:
        text = zlib.decompress(data)
    except zlib.error as error:
        raise ValueError(f"the checkpoint is damaged: {error}") from None
    version = msgspec.json.decode(text, type=_Header).format
    if version != FORMAT:
        raise ValueError(f"the checkpoint has format {version}; it was written by a later fundwatch")
    stored = msgspec.json.decode(text, type=_Stored)
    engine = Engine({}, Directory.load(bytes(stored.directory)))
    market, engine.books.as_of, engine.books.gap = engine.market, stored.as_of, stored.gap
    if engine.date:
        market.set_date(engine.date)
    for instrument in stored.instruments:
        market.define(instrument)
    for issuer in stored.issuers:
        market.define_issuer(issuer)
    for name, quote in stored.quotes.items():
        listing = market.listing(name)
        listing.price, listing.quoted_at, listing.accrued, listing.accrued_at = msgspec.structs.astuple(quote)

    def find_listing(_: type, instrument: Any) -> Listing:
        return market.listing(instrument)

    decode = msgspec.json.Decoder(_Fund, dec_hook=find_listing).decode
    for name, raw in stored.funds.items():
        kept = decode(raw)
        for holding in kept.records.book.holdings.values() if kept.records.book else ():
            holding.version = -1
        engine.books.ledgers[name] = Ledger(name, market, kept.records)
        engine.funds.rebuild(name, row_states.RowStates(kept.states, kept.alerts_sent))
    survey(engine.funds.values(), engine.funds)
    return engine
