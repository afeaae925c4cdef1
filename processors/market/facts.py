"""What the limits may ask of an instrument or an issuer. None is a missing fact; one that cannot apply is absent."""

from datetime import date

from processors.market.listing import Facts, Listing
from processors.market.parties import Parties
from processors.market.ratings import rating_facts, ratings_of
from processors.values.kinds import EXPIRING

SIZES = ("issue_size", "float_shares")
_VENUES = {"SH": "exchange", "SZ": "exchange", "BJ": "exchange", "IB": "interbank"}
_VENUES |= {venue: venue for venue in _VENUES.values()}


def instrument_facts(listing: Listing, parties: Parties) -> Facts:
    terms, today, maturity = listing.terms, listing.today, listing.terms.get("maturity")
    coming = [day for day in (terms.get("put_date"), terms.get("reset_date")) if day and day >= today]
    market = listing.id.rpartition(".")[2]
    facts = {
        "instrument": listing.id,
        "issue": listing.issue,
        "attributes": terms.get("attributes", {}),
        "venue": _VENUES.get(terms.get("venue", "")) or _VENUES.get(market),
        "hong_kong": listing.id.upper().endswith(".HK"),
        "currency": terms.get("currency", "CNY"),
        "time_to_maturity": (today, maturity) if maturity else None,
        "remaining_term": (today, min([*coming, maturity or date.max])) if coming or maturity else None,
        "past_maturity": listing.kind in EXPIRING and today > (maturity or date.max),
        "locked": terms.get("locked_until", date.min) >= today,
        **{name: terms.get(name) for name in ("kind", "originator")},
        **{name: listing.sizes.get(name) for name in SIZES},
        **{name: terms.get(name, False) for name in ("suspended", "defaulted", "uncertain_value")},
        **rating_facts(ratings_of(listing.record.definition).values() if listing.record else ()),
        **issuer_facts(terms.get("issuer"), parties),
    }
    if listing.kind == "option":
        facts |= {name: terms.get(name) for name in ("option_type", "underlying")}
    return facts


def issuer_facts(issuer: str | None, parties: Parties) -> Facts:
    terms = parties.terms(issuer)
    return {
        "issuer": issuer,
        "issuer.custodian_qualified": terms.get("custodian_qualified"),
        "issuer.attributes": terms.get("attributes", {}),
    }
