"""The market as a checkpoint holds it."""

from msgspec import Struct

from processors.events import CorporateAction
from processors.market.exchange_rates import Rates
from processors.market.instruments import InstrumentRecord
from processors.market.listing import LastQuote
from processors.market.market import Market
from processors.market.parties import IssuerRecord, Parties
from processors.values.calendar import NEVER


class StoredMarket(Struct):
    instruments: list[InstrumentRecord] = []
    actions: list[CorporateAction] = []
    issuers: list[IssuerRecord] = []
    rates: dict[str, Rates] = {}
    quotes: dict[str, LastQuote] = {}
    closes: dict[str, LastQuote] = {}


def dump(market: Market) -> StoredMarket:
    listings = market.listings.values()
    return StoredMarket(
        [listing.record for listing in listings if listing.record],
        [action for listing in listings for action in listing.actions],
        list(market.parties.records.values()),
        market.rates,
        {listing.id: listing.last_quote() for listing in listings if listing.quoted_at != NEVER},
        {listing.id: listing.close for listing in listings if listing.close.quoted_at != NEVER},
    )


def load(market: Market, stored: StoredMarket) -> None:
    """Into a new market that has its date."""
    market.parties, market.rates = Parties(stored.issuers), stored.rates
    for record in stored.instruments:
        market.put_record(market.listing(record.definition.id), record)
    for action in stored.actions:
        market.listing(action.instrument).actions.append(action)
        market.listing(action.instrument).set_date(market.today)
    for name, quote in stored.quotes.items():
        listing = market.listing(name)
        listing.price, listing.quoted_at, listing.held_back = quote.price, quote.quoted_at, quote.held_back
        listing.accrued, listing.accrued_at = quote.accrued, quote.accrued_at
        if quote.held_back:
            listing.marked_at = max(listing.marked_at, quote.quoted_at + quote.quoted_at.resolution)
    for name, close in stored.closes.items():
        market.listing(name).close = close
