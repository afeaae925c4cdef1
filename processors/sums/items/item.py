"""The one shape in which the limits see a position, a loan, a deal or a line of a register."""

from msgspec import Struct

from processors.market.listing import Facts, Listing

# An amount, or the name of the missing fact that it needs.
Amounts = dict[str, int | str]
UNKNOWN_SOURCE, GAP_SOURCE, DIFFERENCE_SOURCE = "unknown", "gap", "difference"
FACE = 100


class Item(Struct, eq=False):
    """`facts` are the item's own, laid over those of its instrument."""

    source: str
    id: str
    listing: Listing | None
    facts: Facts
    amounts: Amounts
    # It is only a part of a holding.
    is_part: bool = False
