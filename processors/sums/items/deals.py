"""Deals and flows as items, and the entries that cannot be booked yet."""

from datetime import date

from processors import events
from processors.books import postings
from processors.books.book import Loan
from processors.books.history import Entry
from processors.books.ledger import Ledger
from processors.mandate import Mandate
from processors.market.listing import Facts
from processors.sums.items.item import FACE, UNKNOWN_SOURCE, Amounts, Item
from processors.sums.items.loans import loan_item
from processors.sums.items.name_lists import is_related, listed
from processors.values.money import hundredths


def deal_item(ledger: Ledger, mandate: Mandate, entry: Entry) -> Item | None:
    event = entry.event
    if not entry.open:
        return None
    facts: Facts = {"type": event.type, "today": event.ts.date() == ledger.market.today}
    if isinstance(event, events.Flow):
        return _flow(ledger, entry, event, facts)
    assert isinstance(event, events.Deal)
    facts["consented"] = ledger.registers.has_consent(event, ledger.market.calendar)
    if isinstance(event, events.Trade | events.Bid):
        return _trade(ledger, mandate, entry, event, facts)
    loan = loan_item(ledger, mandate, Loan(postings.loan_terms(event), 1, event.ts))
    return Item("deals", event.id, None, loan.facts | facts | {"related": bool(event.related)}, loan.amounts)


def waiting_item(ledger: Ledger, instrument: str) -> Item | None:
    entries = filter(ledger.follows_snapshot, ledger.deals.waiting(instrument))
    lack = next(filter(None, map(ledger.lacks, entries)), None)
    return Item(UNKNOWN_SOURCE, instrument, None, {}, {"size": lack}) if lack else None


def _trade(ledger: Ledger, mandate: Mandate, entry: Entry, deal: events.Trade | events.Bid, facts: Facts) -> Item:
    listing, quantity = ledger.market.listing(deal.instrument), hundredths(deal.quantity)
    pool = ledger.registers.list_at("investment_pool", deal.ts)
    facts["in_pool"] = pool is None or listing.id in pool
    facts["related"] = bool(deal.related) or is_related(ledger, listing, deal.ts)
    if isinstance(deal, events.Bid):
        facts["side"], facts["above_total_assets"] = "buy", entry.above_total_assets
        facts["above_offer"] = None if deal.offered is None else deal.quantity > deal.offered
        facts["kind"] = listing.kind or "stock"
    else:
        # Exchange trades are anonymous, so one with a counterparty and no other sign is taken as interbank.
        unsaid = ledger.market.facts(listing)["venue"] or ("interbank" if deal.counterparty else "exchange")
        facts["venue"] = "interbank" if (deal.venue or unsaid) == "interbank" else "exchange"
        facts["side"], facts["in_side_pocket"] = deal.side, entry.in_side_pocket
        facts["counterparty"] = deal.counterparty or None
        if deal.offset and listing.style != "security":
            facts["offset"] = "open" if deal.offset == "open" else "close"
        facts |= listed(ledger, mandate, "counterparties", deal.counterparty, deal.settlement, deal.ts)
    amounts: Amounts = {"value": entry.amount, "quantity": quantity, "size": quantity, "face": quantity * FACE}
    return Item("deals", deal.id, listing, facts, amounts)


def _flow(ledger: Ledger, entry: Entry, flow: events.Flow, facts: Facts) -> Item:
    applied_on: date = flow.applied_on or flow.ts.date()
    facts |= {
        "direction": flow.direction,
        "in_open_period": ledger.registers.is_open(applied_on, ledger.market.calendar),
        "holder": flow.holder,
        "named_holder": flow.holder is not None,
        "holder_share": entry.holder_share,
        "sponsor": ledger.registers.is_sponsor(flow.holder),
    }
    amount = hundredths(flow.amount)
    return Item("deals", flow.id, None, facts, {"value": amount, "size": amount, "shares": entry.amount})
