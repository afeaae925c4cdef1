"""Pledges, holders and doubts about the book itself as items."""

from collections.abc import Iterator

from processors import events
from processors.books.ledger import Ledger
from processors.sums.items.item import DIFFERENCE_SOURCE, FACE, GAP_SOURCE, Amounts, Item
from processors.values.money import FINE, divide, fine, hundredths


def register_items(ledger: Ledger) -> Iterator[tuple[str, Item]]:
    if gap := ledger.records.gap:
        needed = f"a snapshot of {gap.ts:%Y-%m-%d %H:%M:%S} or later ({gap.reason})"
        yield "gap", Item(GAP_SOURCE, "", None, {}, {"size": needed})
    if found := ledger.records.reconciliation:
        taken = {"snapshot": f"{found.ts:%Y-%m-%d %H:%M:%S}"}
        for index, each in enumerate(found.findings()):
            yield f"difference:{index}", Item(DIFFERENCE_SOURCE, each.name, None, taken, {"value": each.worth})
    pledges = ledger.registers.pledges
    for index, bond in enumerate(pledges.bonds if pledges else ()):
        yield f"pledge:{index}", _pledge(ledger, bond)
    for holder, shares in ledger.registers.holder_shares().items():
        if shares > 0:
            facts = {"holder": holder, "sponsor": ledger.registers.is_sponsor(holder)}
            yield f"holder:{holder}", Item("holders", holder, None, facts, {"shares": shares, "size": shares})


def _pledge(ledger: Ledger, bond: events.PledgedBond) -> Item:
    listing, quantity = ledger.market.listing(bond.instrument), hundredths(bond.quantity)
    ledger.market.watch(listing.id, ledger.fund)
    rate = bond.conversion_rate
    amounts: Amounts = {
        "quantity": quantity,
        "size": quantity,
        "face": quantity * FACE,
        "after_haircut": "conversion_rate" if rate is None else divide(quantity * FACE * fine(rate), FINE),
    }
    return Item("pledges", listing.id, listing, {}, amounts)
