"""Holds the names in a deal against the fund's lists."""

from datetime import date, datetime

from processors.books.ledger import Ledger
from processors.mandate import Mandate
from processors.market.listing import Facts, Listing


def is_related(ledger: Ledger, listing: Listing, ts: datetime) -> bool | None:
    parties, terms = ledger.registers.list_at("related_parties", ts), listing.terms
    if not parties or listing.style in ("future", "option"):
        return False
    involved = [terms["issuer"]] if "issuer" in terms else []
    if ts.date() <= terms.get("underwriting_until", date.max):
        involved += terms.get("underwriters", [])
    if any(name in parties for party in involved for name in ledger.market.names(party)):
        return True
    return False if "issuer" in terms else None


def listed(
    ledger: Ledger, mandate: Mandate, list_name: str, party: str | None, settlement: str | None, ts: datetime
) -> Facts:
    allowed = ledger.registers.list_at(list_name, ts)
    if party:
        ledger.market.watch_party(party, ledger.fund)
    if allowed is None:
        default = mandate.default_lists[list_name]
        has_list = any(names is not None for _, names in ledger.registers.lists.get(list_name, [])[-1:])
        if default == "unknown" and not has_list:
            return {"listed": None, "lacking": f"the fund's {list_name}"}
        if isinstance(default, str):
            return {"listed": True}
        allowed = dict.fromkeys(default)
    if not party:
        return {"listed": None, "lacking": "counterparty" if list_name == "counterparties" else "bank"}
    methods = [allowed[name] for name in ledger.market.names(party) if name in allowed]
    if methods and methods[0] and not settlement:
        return {"listed": None, "lacking": "settlement"}
    return {"listed": bool(methods) and (not methods[0] or methods[0].upper() == str(settlement).upper())}
