"""Shows a ledger to the limits as items: things with facts to select on and amounts to sum."""

from collections.abc import Iterator
from datetime import date, datetime

from msgspec import Struct

from processors import events
from processors.books import postings
from processors.books.book import Book, Holding, Loan
from processors.books.history import Entry
from processors.books.ledger import Ledger
from processors.mandate import Mandate
from processors.market.market import Facts, Listing
from processors.values.money import FINE, divide, fine, hundredths, value_of

# An amount, or the name of the missing fact that it needs.
Amounts = dict[str, int | str]
UNKNOWN_SOURCE, GAP_SOURCE, DIFFERENCE_SOURCE = "unknown", "gap", "difference"
_FACE = 100


class Item(Struct, eq=False):
    """`facts` are the item's own, laid over those of its instrument."""

    source: str
    id: str
    listing: Listing | None
    facts: Facts
    amounts: Amounts


class Items:
    def __init__(self, ledger: Ledger, book: Book, mandate: Mandate) -> None:
        self._ledger, self._book, self._mandate = ledger, book, mandate
        self._registers, self._market = ledger.registers, ledger.market

    def of_book(self, key: str) -> Item | None:
        if holding := self._book.holdings.get(key):
            return self._holding(holding)
        return self._loan(self._book.loans[key]) if key in self._book.loans else None

    def of_waiting(self, instrument: str) -> Item | None:
        entries = filter(self._ledger.follows_snapshot, self._ledger.waiting.get(instrument, {}).values())
        lack = next(filter(None, map(self._ledger.lacks, entries)), None)
        return Item(UNKNOWN_SOURCE, instrument, None, {}, {"size": lack}) if lack else None

    def of_deal(self, entry: Entry) -> Item | None:
        event = entry.event
        if not entry.open:
            return None
        facts: Facts = {"type": event.type, "today": event.ts.date() == self._book.today}
        if isinstance(event, events.Flow):
            return self._flow(entry, event, facts)
        assert isinstance(event, events.Deal)
        facts["consented"] = self._registers.has_consent(event, self._market.calendar)
        if isinstance(event, events.Trade | events.Bid):
            return self._trade(entry, event, facts)
        loan = self._loan(Loan(postings.loan_terms(event), 1, event.ts))
        return Item("deals", event.id, None, loan.facts | facts | {"related": bool(event.related)}, loan.amounts)

    def of_registers(self) -> Iterator[tuple[str, Item]]:
        if gap := self._ledger.records.gap:
            needed = f"a snapshot of {gap.ts:%Y-%m-%d %H:%M:%S} or later ({gap.reason})"
            yield "gap", Item(GAP_SOURCE, "", None, {}, {"size": needed})
        if found := self._ledger.records.reconciliation:
            taken = {"snapshot": f"{found.ts:%Y-%m-%d %H:%M:%S}"}
            for index, each in enumerate(found.findings()):
                yield f"difference:{index}", Item(DIFFERENCE_SOURCE, each.name, None, taken, {"value": each.worth})
        pledges = self._registers.pledges
        for index, bond in enumerate(pledges.bonds if pledges else ()):
            yield f"pledge:{index}", self._pledge(bond)
        for holder, shares in self._registers.holder_shares().items():
            if shares > 0:
                facts = {"holder": holder, "sponsor": self._registers.is_sponsor(holder)}
                yield f"holder:{holder}", Item("holders", holder, None, facts, {"shares": shares, "size": shares})

    def _holding(self, holding: Holding) -> Item | None:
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
            amounts["face"] = quantity * _FACE
        elif listing.style == "future":
            rate = listing.terms.get("margin_rate")
            amounts["margin"] = "margin_rate" if rate is None else divide(holding.value * fine(rate), FINE)
        else:
            amounts |= self._option_amounts(holding)
        facts = {"side": holding.side, "stale": listing.id in self._ledger.records.stale}
        return Item("holdings", listing.id, listing, facts, amounts)

    def _option_amounts(self, holding: Holding) -> Amounts:
        terms = holding.listing.terms
        amounts: Amounts = {
            "premium": postings.open_premium(self._book.premiums.get(holding.key, []))[1],
            "notional": _notional(holding) if "strike" in terms else "strike",
        }
        if holding.side == "short" and holding.quantity > 0:
            per_lot = terms.get("margin_per_lot")
            amounts["margin"] = "margin_per_lot" if per_lot is None else value_of(holding.quantity, fine(per_lot), FINE)
            if uncovered := self._uncovered(holding):
                amounts["uncovered"] = uncovered
        return amounts

    def _uncovered(self, holding: Holding) -> int | str:
        """Short calls on one underlying share what is held of it, and all short puts share the cash."""
        terms = holding.listing.terms
        for needed in ("option_type", "underlying" if terms.get("option_type") == "call" else "strike"):
            if needed not in terms:
                return needed
        held = self._book.holdings.values()
        alike = [
            other
            for other in held
            if other.side == "short" and other.listing.terms.get("option_type") == terms["option_type"]
        ]
        if terms["option_type"] == "call":
            calls = [call for call in alike if call.listing.terms.get("underlying") == terms["underlying"]]
            need = sum(divide(call.quantity * call.listing.multiplier, FINE) for call in calls)
            have = sum(stock.quantity for stock in self._book.holdings_of(terms["underlying"]) if stock.side == "long")
        else:
            need = sum(_notional(put) for put in alike if "strike" in put.listing.terms)
            have = self._book.balances["cash"] + self._book.balances["margin_deposit"]
            have += sum(other.quantity * _FACE for other in held if other.listing.terms.get("cash_equivalent"))
        return -((max(have, 0) - need) * holding.quantity // need) if need > max(have, 0) else 0

    def _loan(self, loan: Loan) -> Item:
        terms, today = loan.terms, self._book.today
        facts: Facts = {
            "term": (terms.start, terms.maturity) if terms.start and terms.maturity else None,
            "time_to_maturity": (today, terms.maturity) if terms.maturity else None,
        }
        if isinstance(terms, events.OpenRepo):
            for instrument in terms.collateral or ():
                self._market.listing(instrument).watchers.add(self._ledger.fund)
            facts |= {
                "kind": "repo",
                "direction": terms.direction,
                "venue": terms.venue,
                "outright": bool(terms.outright),
                "rollover": bool(terms.rollover_of),
                "counterparty": terms.counterparty or None,
                "counterparty_type": terms.counterparty_type or "other",
                "collateral": terms.collateral or None,
            }
            facts |= self._listed("counterparties", terms.counterparty, terms.settlement, loan.dealt_at)
        else:
            facts |= {"kind": "deposit", "early_withdrawal": terms.early_withdrawal or "none"}
            facts |= self._market.issuer_facts(terms.bank)
            facts |= self._listed("deposit_banks", terms.bank, None, loan.dealt_at)
        amounts: Amounts = {"value": loan.value_on(today), "principal": loan.principal, "size": loan.principal}
        return Item("holdings", terms.id, None, facts, amounts)

    def _trade(self, entry: Entry, deal: events.Trade | events.Bid, facts: Facts) -> Item:
        listing, quantity = self._market.listing(deal.instrument), hundredths(deal.quantity)
        pool = self._registers.list_at("investment_pool", deal.ts)
        facts["in_pool"] = pool is None or listing.id in pool
        facts["related"] = bool(deal.related) or self._is_related(listing, deal.ts)
        if isinstance(deal, events.Bid):
            facts["side"], facts["above_total_assets"] = "buy", entry.above_total_assets
            facts["above_offer"] = None if deal.offered is None else deal.quantity > deal.offered
            facts["kind"] = listing.kind or "stock"
        else:
            # Exchange trades are anonymous, so one with a counterparty and no other sign is taken as interbank.
            unsaid = self._market.facts(listing)["venue"] or ("interbank" if deal.counterparty else "exchange")
            facts["venue"] = "interbank" if (deal.venue or unsaid) == "interbank" else "exchange"
            facts["side"], facts["in_side_pocket"] = deal.side, entry.in_side_pocket
            facts["counterparty"] = deal.counterparty or None
            if deal.offset and listing.style != "security":
                facts["offset"] = "open" if deal.offset == "open" else "close"
            facts |= self._listed("counterparties", deal.counterparty, deal.settlement, deal.ts)
        amounts: Amounts = {"value": entry.amount, "quantity": quantity, "size": quantity, "face": quantity * _FACE}
        return Item("deals", deal.id, listing, facts, amounts)

    def _flow(self, entry: Entry, flow: events.Flow, facts: Facts) -> Item:
        applied_on: date = flow.applied_on or flow.ts.date()
        facts |= {
            "direction": flow.direction,
            "in_open_period": self._registers.is_open(applied_on, self._market.calendar),
            "holder": flow.holder,
            "named_holder": flow.holder is not None,
            "holder_share": entry.holder_share,
            "sponsor": self._registers.is_sponsor(flow.holder),
        }
        amount = hundredths(flow.amount)
        return Item("deals", flow.id, None, facts, {"value": amount, "size": amount, "shares": entry.amount})

    def _pledge(self, bond: events.PledgedBond) -> Item:
        listing, quantity = self._market.listing(bond.instrument), hundredths(bond.quantity)
        listing.watchers.add(self._ledger.fund)
        rate = bond.conversion_rate
        amounts: Amounts = {
            "quantity": quantity,
            "size": quantity,
            "face": quantity * _FACE,
            "after_haircut": "conversion_rate" if rate is None else divide(quantity * _FACE * fine(rate), FINE),
        }
        return Item("pledges", listing.id, listing, {}, amounts)

    def _is_related(self, listing: Listing, ts: datetime) -> bool | None:
        parties, terms = self._registers.list_at("related_parties", ts), listing.terms
        if not parties or listing.style in ("future", "option"):
            return False
        involved = [terms["issuer"]] if "issuer" in terms else []
        if ts.date() <= terms.get("underwriting_until", date.max):
            involved += terms.get("underwriters", [])
        if any(name in parties for party in involved for name in self._market.names(party)):
            return True
        return False if "issuer" in terms else None

    def _listed(self, list_name: str, party: str | None, settlement: str | None, ts: datetime) -> Facts:
        allowed = self._registers.list_at(list_name, ts)
        if party:
            self._market.dealers.setdefault(party, set()).add(self._ledger.fund)
        if allowed is None:
            default = self._mandate.default_lists[list_name]
            has_list = any(names is not None for _, names in self._registers.lists.get(list_name, [])[-1:])
            if default == "unknown" and not has_list:
                return {"listed": None, "lacking": f"the fund's {list_name}"}
            if isinstance(default, str):
                return {"listed": True}
            allowed = dict.fromkeys(default)
        if not party:
            return {"listed": None, "lacking": "counterparty" if list_name == "counterparties" else "bank"}
        methods = [allowed[name] for name in self._market.names(party) if name in allowed]
        if methods and methods[0] and not settlement:
            return {"listed": None, "lacking": "settlement"}
        return {"listed": bool(methods) and (not methods[0] or methods[0].upper() == str(settlement).upper())}


def _notional(holding: Holding) -> int:
    return value_of(holding.quantity, fine(holding.listing.terms["strike"]), holding.listing.multiplier)
