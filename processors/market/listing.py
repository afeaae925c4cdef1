"""One instrument as the market knows it."""

from datetime import datetime
from typing import Any

from processors.events import Instrument
from processors.market.price_moves import Stakes
from processors.values.calendar import NEVER
from processors.values.kinds import FUTURES
from processors.values.money import FINE

Facts = dict[str, Any]


class Listing:
    """One instrument: its terms, if they have arrived, its latest quote, and who cares."""

    __slots__ = (
        "accrued", "accrued_at", "definition", "facts", "id", "kind", "marked_at", "multiplier",
        "placements", "price", "quoted_at", "sizes", "stakes", "terms", "version", "watchers",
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
        self.stakes = Stakes()
        # Issue size and float, in hundredths.
        self.sizes: dict[str, int] = {}
        self.watchers: set[str] = set()
        self.facts: Facts | None = None
        self.placements: dict[Any, Any] = {}

    @property
    def style(self) -> str | None:
        """How it is booked."""
        if self.kind is None:
            return None
        return "future" if self.kind in FUTURES else "option" if self.kind == "option" else "security"

    def forget_facts(self) -> None:
        self.facts = None
        self.placements.clear()

    def note_holder(self, fund: str, own_mark_until: datetime) -> None:
        """Quotes up to that time are not simply counted, since the fund marks it at a price of its own."""
        self.watchers.add(fund)
        if own_mark_until > self.marked_at:
            self.marked_at = own_mark_until
