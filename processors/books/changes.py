"""What the books tell the layers above them. Nothing above reaches in to find out."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal

from msgspec import Struct

from processors import events
from processors.books.book import Holding
from processors.books.history import Entry
from processors.market.listing import Listing

Phase = Literal["event", "close", "roll"]


class Change(Struct, gc=False):
    """One step of booking. Limits are judged after each."""

    event: events.Event
    ts: datetime
    funds: Collection[str]
    phase: Phase = "event"
    # The funds' terms, date or whole book are new, so their sums start again.
    afresh: bool = False
    # Even the rows that no sum has moved must be read.
    everything: bool = False
    entered: Entry | None = None
    cancelled: Collection[Entry] = ()
    # Quotes that replace some holder's own mark, so that each of these holders must count the move for itself.
    requoted: Collection[tuple[Listing, Collection[str]]] = ()
    # Which names are one party, or which codes one issue, has changed.
    regrouped: bool = False


class Touched(Struct, gc=False):
    """The parts of one ledger that have changed since its sums last asked."""

    # None if the book has not caught up with its quotes.
    repriced: list[Holding] | None
    # The keys of holdings and loans, and the fen by which those caught up ahead of the rest.
    positions: set[str]
    remarked: float
    deals: dict[int, Entry]
    waiting: set[str]
    registers: bool
