"""Reference data and quotes, which all funds share.

A quote revalues nothing. It is counted against each holder's leeway (see `processors.sums.leeway`), and wakes only the
funds that have used theirs up. Everyone else catches up when next read.
"""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any, TypeVar

import msgspec
from msgspec import UNSET

from processors.events import Instrument, Issuer, Price, Quote
from processors.market.listing import Facts, Listing
from processors.market.price_moves import Meters
from processors.values.calendar import Calendar
from processors.values.money import FINE, fine, fine_price, hundredths

_VENUES = {"SH": "exchange", "SZ": "exchange", "BJ": "exchange", "IB": "interbank"}
_VENUES |= {venue: venue for venue in _VENUES.values()}
Record = TypeVar("Record", Instrument, Issuer)


class Market:
    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.today = date.min
        self.listings: dict[str, Listing] = {}
        self.meters = Meters()
        self.issuers: dict[str, Issuer] = {}
        # The funds that have dealt with each bank or counterparty.
        self._dealers: dict[str, set[str]] = {}
        self._issuer_terms: dict[str, dict[str, Any]] = {}
        self._issued: dict[str, set[str]] = {}

    def listing(self, instrument: str) -> Listing:
        found = self.listings.get(instrument)
        if found is None:
            found = self.listings[instrument] = Listing(instrument)
        return found

    def watch(self, instrument: str, fund: str) -> None:
        """The fund is told of every change in the instrument's facts from now on."""
        self.listing(instrument).watchers.add(fund)

    def watch_party(self, name: str, fund: str) -> None:
        self._dealers.setdefault(name, set()).add(fund)

    def dealers(self, name: str) -> set[str]:
        return self._dealers.get(name, set())

    def holders(self, listing: Listing) -> set[str]:
        return {self.meters.owners[meter] for meter in listing.stakes.meters}

    def quote(self, quotes: Iterable[Quote | Price], ts: datetime) -> tuple[set[str], list[Listing]]:
        """Returns the funds to wake, and the instruments whose holders must count the move by their own marks."""
        stakes, moves, own_marks, find = [], [], [], self.listings.get
        for quote in quotes:
            listing = find(quote.instrument) or self.listing(quote.instrument)
            if ts < listing.quoted_at:
                continue
            price, accrued, plain = fine_price(quote.price), quote.accrued, listing.quoted_at >= listing.marked_at
            move = price - listing.price
            listing.price, listing.quoted_at = price, ts
            listing.version += 1
            if accrued is not None:
                plain = plain and listing.accrued_at >= listing.marked_at
                move -= listing.accrued
                listing.accrued, listing.accrued_at = fine(accrued), ts
                move += listing.accrued
            if not plain:
                own_marks.append(listing)
            elif move:
                stakes.append(listing.stakes)
                moves.append(move)
        return self.meters.count(stakes, moves), own_marks

    def quote_plainly(self, quote: Price) -> set[str] | None:
        """`quote` for the usual single price, at half the cost. None, with nothing done, for any other."""
        listing = self.listings.get(quote.instrument)
        if listing is None or quote.accrued is not None or not quote.ts >= listing.quoted_at >= listing.marked_at:
            return None
        price = fine_price(quote.price)
        move, listing.price, listing.quoted_at = price - listing.price, price, quote.ts
        listing.version += 1
        return self.meters.count_one(listing.stakes, move) if move else set()

    def set_date(self, today: date) -> None:
        self.today = today
        for listing in self.listings.values():
            listing.forget_facts()

    def forget_before(self, horizon: date) -> None:
        """Drops the old quotes of instruments that were never defined and that no fund has named."""
        self.listings = {
            name: listing
            for name, listing in self.listings.items()
            if listing.definition or listing.watchers or listing.quoted_at.date() >= horizon
        }

    def knows(self, event: Instrument | Issuer) -> bool:
        """True if it says nothing new, as when a whole table is sent again each morning."""
        if isinstance(event, Issuer):
            return event.id in self.issuers and _same(self.issuers[event.id], event)
        definition = self.listing(event.id).definition
        return definition is not None and _same(definition, event)

    def define(self, event: Instrument) -> Listing:
        listing = self.listing(event.id)
        listing.definition = _updated(listing.definition, event)
        listing.terms = terms = _known(listing.definition)
        listing.kind = terms["kind"]
        listing.multiplier = fine(terms["multiplier"]) if "multiplier" in terms else FINE
        listing.sizes = {name: hundredths(terms[name]) for name in ("issue_size", "float_shares") if name in terms}
        listing.forget_facts()
        for role in ("issuer", "originator"):
            if role in terms:
                self._issued.setdefault(terms[role], set()).add(listing.id)
        return listing

    def define_issuer(self, event: Issuer) -> list[Listing]:
        """Returns the instruments whose facts this may change."""
        self.issuers[event.id] = _updated(self.issuers.get(event.id), event)
        self._issuer_terms[event.id] = _known(self.issuers[event.id])
        listings = [self.listings[instrument] for instrument in self._issued.get(event.id, ())]
        for listing in listings:
            listing.forget_facts()
        return listings

    def facts(self, listing: Listing) -> Facts:
        """None is a missing fact. A fact that does not apply is left out."""
        if listing.facts is None:
            terms, maturity = listing.terms, listing.terms.get("maturity")
            listing.facts = facts = {
                "instrument": listing.id,
                "attributes": terms.get("attributes", {}),
                "venue": _VENUES.get(terms.get("venue", "")) or _VENUES.get(listing.id.rpartition(".")[2]),
                "time_to_maturity": (self.today, maturity) if maturity else None,
                "locked": terms.get("locked_until", date.min) >= self.today,
                **{name: terms.get(name) for name in ("kind", "originator", "rating", "issue_size", "float_shares")},
                **{name: terms.get(name, False) for name in ("suspended", "defaulted", "uncertain_value")},
                **self.issuer_facts(terms.get("issuer")),
            }
            if listing.kind == "option":
                facts |= {name: terms.get(name) for name in ("option_type", "underlying")}
        return listing.facts

    def issuer_facts(self, issuer: str | None) -> Facts:
        terms = self.issuer_terms(issuer)
        return {
            "issuer": issuer,
            "issuer.custodian_qualified": terms.get("custodian_qualified"),
            "issuer.attributes": terms.get("attributes", {}),
        }

    def issuer_terms(self, issuer: str | None) -> dict[str, Any]:
        return self._issuer_terms.get(issuer or "", {})

    def names(self, issuer: str) -> tuple[str, ...]:
        """A list may name an issuer by its id or by its name."""
        name = self.issuer_terms(issuer).get("name")
        return (issuer, name) if name else (issuer,)


def _updated(record: Record | None, event: Record) -> Record:
    if record is None:
        return event
    changes = {name: value for name, value in msgspec.structs.asdict(event).items() if value is not UNSET}
    if record.attributes and event.attributes is not UNSET:
        changes["attributes"] = record.attributes | event.attributes
    return msgspec.structs.replace(record, **changes)


def _same(record: Record, event: Record) -> bool:
    return msgspec.structs.replace(_updated(record, event), ts=record.ts) == record


def _known(record: Instrument | Issuer) -> dict[str, Any]:
    fields = msgspec.structs.asdict(record).items()
    return {name: value for name, value in fields if value is not UNSET and value is not None and value != ""}
