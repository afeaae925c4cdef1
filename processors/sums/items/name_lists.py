"""Holds the names in a deal against the fund's lists."""

from datetime import date, datetime

from processors.books.ledger import Ledger
from processors.mandate import Mandate
from processors.market.listing import Facts, Listing
from processors.values.names import folded, name_key


def is_related(ledger: Ledger, ts: datetime, party: str | None, listing: Listing | None = None) -> bool | None:
    """Is the counterparty or bank a related party, or the security's issuer or an underwriter? None with no issuer."""
    related = ledger.registers.list_at("related_parties", ts)
    if not related:
        return False
    terms = listing.terms if listing and listing.style not in ("future", "option") else None
    involved = [party, terms.get("issuer") if terms else None]
    if terms and ts.date() <= terms.get("underwriting_until", date.max):
        involved += terms.get("underwriters", [])
    if any(name in related for each in involved if each for name in ledger.market.parties.spellings(each)):
        return True
    return None if terms is not None and "issuer" not in terms else False


def is_sponsor(ledger: Ledger, holder: str | None) -> bool:
    register = ledger.records.capital.register
    sponsors = [name_key(it.holder) for it in register.largest if it.sponsor] if register else []
    return holder is not None and name_key(holder) in sponsors


def listed(
    ledger: Ledger, mandate: Mandate, list_name: str, party: str | None, settlement: str | None, ts: datetime
) -> Facts:
    allowed = ledger.registers.list_at(list_name, ts)
    if party:
        ledger.market.watch_party(party, ledger.fund)
    if allowed is None:
        default = mandate.default_lists[list_name]
        if default == "unknown" and not ledger.registers.has_list(list_name):
            return {"listed": None, "lacking": f"the fund's {list_name}"}
        if isinstance(default, str):
            return {"listed": True}
        allowed = dict.fromkeys(default)
    if not party:
        return {"listed": None, "lacking": "counterparty" if list_name == "counterparties" else "bank"}
    methods = [allowed[name] for name in sorted(ledger.market.parties.spellings(party)) if name in allowed]
    if methods and methods[0] and not settlement:
        return {"listed": None, "lacking": "settlement"}
    return {"listed": bool(methods) and (not methods[0] or folded(methods[0]) == folded(str(settlement)))}
