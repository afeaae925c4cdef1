"""Reference data and quotes, which all funds share.

A quote revalues nothing. It charges each holder the most that it can have moved that fund's sums, and wakes only the
funds whose slack (see `processors.slack`) is used up. Everyone else catches up when next read.
"""

from datetime import date, datetime
from typing import Any, Protocol, TypeVar

import msgspec
from msgspec import UNSET

from processors.calendar import SHANGHAI, Calendar
from processors.events.model import Instrument, Issuer
from processors.kinds import FUTURES
from processors.money import FINE, fine

NEVER = datetime(1900, 1, 1, tzinfo=SHANGHAI)
BEFORE_ANY_QUOTE = datetime(1901, 1, 1, tzinfo=SHANGHAI)
_VENUES = {"SH": "exchange", "SZ": "exchange", "BJ": "exchange", "IB": "interbank"}
Facts = dict[str, Any]
Record = TypeVar("Record", Instrument, Issuer)


class Holder(Protocol):
    id: str
    slack: float

    def requote(self, listing: "Listing") -> None: ...


class Listing:
    """One instrument: its terms, if they have arrived, its latest quote, and who cares."""

    __slots__ = (
        "accrued", "accrued_at", "definition", "facts", "holders", "id", "kind", "marked_at", "multiplier",
        "placements", "price", "quoted_at", "terms", "version", "watchers",
    )  # fmt: skip

    def __init__(self, instrument: str) -> None:
        self.id = instrument
        self.definition: Instrument | None = None
        self.terms: dict[str, Any] = {}
        self.kind: str | None = None
        self.multiplier = FINE
        self.price = self.accrued = self.version = 0
        self.quoted_at = self.accrued_at = NEVER
        # Until quotes are later than this, some holder marks the instrument at a price of its own.
        self.marked_at = NEVER
        # Fen that each holder gains or loses for a price move of 1e-8.
        self.holders: dict[Holder, float] = {}
        self.watchers: set[str] = set()
        self.facts: Facts | None = None
        self.placements: dict[Any, Any] = {}

    @property
    def style(self) -> str | None:
        """How it is booked."""
        if self.kind is None:
            return None
        return "future" if self.kind in FUTURES else "option" if self.kind == "option" else "security"

    def quote(self, price: int, accrued: int | None, ts: datetime, woken: list[Holder]) -> None:
        if ts < self.quoted_at:
            return
        own_marks = self.quoted_at < self.marked_at
        move = price - self.price
        self.price, self.quoted_at = price, ts
        if accrued is not None:
            own_marks = own_marks or self.accrued_at < self.marked_at
            move += accrued - self.accrued
            self.accrued, self.accrued_at = accrued, ts
        self.version += 1
        if own_marks:
            for holder in self.holders:
                holder.requote(self)
                if holder.slack <= 0:
                    woken.append(holder)
        elif move:
            size = float(abs(move))
            for holder, weight in self.holders.items():
                holder.slack = slack = holder.slack - weight * size
                if slack <= 0.0:
                    woken.append(holder)

    def forget_facts(self) -> None:
        self.facts = None
        self.placements.clear()


class Market:
    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.today = date.min
        self.listings: dict[str, Listing] = {}
        self.issuers: dict[str, Issuer] = {}
        # The funds that have dealt with each bank or counterparty.
        self.dealers: dict[str, set[str]] = {}
        self._issued: dict[str, set[str]] = {}

    def listing(self, instrument: str) -> Listing:
        found = self.listings.get(instrument)
        if found is None:
            found = self.listings[instrument] = Listing(instrument)
        return found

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

    def define(self, event: Instrument) -> Listing:
        listing = self.listing(event.id)
        listing.definition = _updated(listing.definition, event)
        listing.terms = terms = _known(listing.definition)
        listing.kind = terms["kind"]
        listing.multiplier = fine(terms["multiplier"]) if "multiplier" in terms else FINE
        listing.forget_facts()
        for role in ("issuer", "originator"):
            if role in terms:
                self._issued.setdefault(terms[role], set()).add(listing.id)
        return listing

    def define_issuer(self, event: Issuer) -> list[Listing]:
        """Returns the instruments whose facts this may change."""
        self.issuers[event.id] = _updated(self.issuers.get(event.id), event)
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
                "venue": terms.get("venue") or _VENUES.get(listing.id.rpartition(".")[2]),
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
        return _known(self.issuers[issuer]) if issuer in self.issuers else {}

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


def _known(record: Instrument | Issuer) -> dict[str, Any]:
    fields = msgspec.structs.asdict(record).items()
    return {name: value for name, value in fields if value is not UNSET and value is not None and value != ""}
