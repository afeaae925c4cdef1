"""Holdings as items."""

from processors.books import postings
from processors.books.book import Book, Holding
from processors.books.ledger import Ledger
from processors.sums.items.item import FACE, UNKNOWN_SOURCE, Amounts, Item
from processors.values.money import FINE, divide, fine, value_of


def holding_item(ledger: Ledger, book: Book, holding: Holding) -> Item | None:
    listing, quantity = holding.listing, holding.quantity
    if holding.account == "pocket_securities":
        # No limit sees the side pocket, but it cannot sell what it does not hold.
        oversold: Amounts = {"oversold": -quantity}
        return Item("holdings", listing.id, listing, {}, oversold) if quantity < 0 else None
    if listing.kind is None:
        return Item(UNKNOWN_SOURCE, listing.id, None, {}, {"size": f"kind of {listing.id}"})
    amounts: Amounts = {"value": holding.value, "quantity": quantity, "size": abs(quantity)}
    if not holding.mark:
        amounts["value"] = amounts["unpriced"] = "price"
    if quantity < 0:
        amounts["oversold"] = -quantity
    if listing.style == "security":
        amounts["face"] = quantity * FACE
    elif listing.style == "future":
        rate = listing.terms.get("margin_rate")
        amounts["margin"] = "margin_rate" if rate is None else divide(holding.value * fine(rate), FINE)
    else:
        amounts |= _option_amounts(book, holding)
    facts = {"side": holding.side, "stale": listing.id in ledger.records.stale}
    return Item("holdings", listing.id, listing, facts, amounts)


def _option_amounts(book: Book, holding: Holding) -> Amounts:
    terms = holding.listing.terms
    amounts: Amounts = {
        "premium": postings.open_premium(book.premiums.get(holding.key, []))[1],
        "notional": _notional(holding) if "strike" in terms else "strike",
    }
    if holding.side == "short" and holding.quantity > 0:
        per_lot = terms.get("margin_per_lot")
        amounts["margin"] = "margin_per_lot" if per_lot is None else value_of(holding.quantity, fine(per_lot), FINE)
        if uncovered := _uncovered(book, holding):
            amounts["uncovered"] = uncovered
    return amounts


def _uncovered(book: Book, holding: Holding) -> int | str:
    """Short calls on one underlying share what is held of it, and all short puts share the cash."""
    terms = holding.listing.terms
    for needed in ("option_type", "underlying" if terms.get("option_type") == "call" else "strike"):
        if needed not in terms:
            return needed
    held = book.holdings.values()
    alike = [
        other
        for other in held
        if other.side == "short" and other.listing.terms.get("option_type") == terms["option_type"]
    ]
    if terms["option_type"] == "call":
        calls = [call for call in alike if call.listing.terms.get("underlying") == terms["underlying"]]
        need = sum(divide(call.quantity * call.listing.multiplier, FINE) for call in calls)
        have = sum(stock.quantity for stock in book.holdings_of(terms["underlying"]) if stock.side == "long")
    else:
        need = sum(_notional(put) for put in alike if "strike" in put.listing.terms)
        have = book.balances["cash"] + book.balances["margin_deposit"]
        have += sum(other.quantity * FACE for other in held if other.listing.terms.get("cash_equivalent"))
    return -((max(have, 0) - need) * holding.quantity // need) if need > max(have, 0) else 0


def _notional(holding: Holding) -> int:
    return value_of(holding.quantity, fine(holding.listing.terms["strike"]), holding.listing.multiplier)
