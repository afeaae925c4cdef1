"""A fund's recent events, kept to spot repeats, to undo cancelled ones and to lay on top of a late snapshot."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct

from processors.errors import Rejected, quoted
from processors.events import Cancel, Entered, Trade
from processors.values.calendar import Calendar

RETAINED_TRADING_DAYS = 10


def horizon_of(today: date, calendar: Calendar) -> date:
    """The first date whose entries are kept."""
    return calendar.add_trading_days(today, -RETAINED_TRADING_DAYS)


class Entry(Struct, omit_defaults=True, gc=False):
    """An event and what booking it did, which is all that undoing it needs."""

    event: Entered
    number: int
    void: bool = False
    waiting: bool = False
    booked: bool = False
    # Limits see it as a deal: it is today's, or it breaks a rule.
    open: bool = False
    # The value of a trade, or the shares of a flow.
    amount: int = 0
    fee: int = 0
    # No quote had come when it was booked, so it may be the one that sets the mark.
    unquoted: bool = False
    in_side_pocket: bool = False
    above_total_assets: bool = False
    holder_share: Decimal | None = None
    # The rows that it pushed, as (fund, limit, group).
    pushed: tuple[tuple[str, str, str], ...] = ()

    @property
    def instrument(self) -> str:
        return getattr(self.event, "instrument", None) or ""


class History(Struct):
    days: dict[date, dict[str, list[Entry]]] = {}
    cancelled: dict[date, set[str]] = {}
    count: int = 0
    forgotten_through: datetime | None = None

    def __iter__(self) -> Iterator[Entry]:
        """Live entries, in the order of their arrival."""
        entries = (entry for day in self.days.values() for same_id in day.values() for entry in same_id)
        return iter(sorted((entry for entry in entries if not entry.void), key=lambda entry: entry.number))

    def is_repeat(self, event: Entered) -> bool:
        for entry in self._with_id(event.ts.date(), event.id):
            if _identity(entry.event) == _identity(event):
                if entry.event != event:
                    raise Rejected(
                        f"{event.type} {quoted(event.id)} of {event.ts.date()} has already come with other content:"
                        " cancel it and send the correction under a new id"
                    )
                return True
        return False

    def may_have_forgotten(self, day: date) -> bool:
        return self.forgotten_through is not None and day <= self.forgotten_through.date()

    def add(self, event: Entered) -> Entry:
        day = event.ts.date()
        self.count += 1
        entry = Entry(event, self.count, void=self.is_cancelled(event))
        self.days.setdefault(day, {}).setdefault(event.id, []).append(entry)
        return entry

    def is_cancelled(self, event: Entered) -> bool:
        return event.id in self.cancelled.get(event.ts.date(), ()) and not isinstance(event, Cancel)

    def cancel(self, cancel: Cancel) -> list[Entry]:
        """Voids the id, whether or not it has come, and returns the entries to undo."""
        day = cancel.ref_date or cancel.ts.date()
        self.cancelled.setdefault(day, set()).add(cancel.ref)
        entries = [e for e in self._with_id(day, cancel.ref) if not e.void and not isinstance(e.event, Cancel)]
        for entry in entries:
            entry.void = True
        return entries

    def forget_before(self, horizon: date) -> None:
        """Entries that still wait for their instrument are kept."""
        for day in [day for day in self.cancelled if day < horizon]:
            del self.cancelled[day]
        for day in [day for day in self.days if day < horizon]:
            for same_id in self.days.pop(day).values():
                for entry in same_id:
                    if entry.waiting:
                        self.days.setdefault(day, {}).setdefault(entry.event.id, []).append(entry)
                    elif self.forgotten_through is None or entry.event.ts > self.forgotten_through:
                        self.forgotten_through = entry.event.ts

    def _with_id(self, day: date, event_id: str) -> list[Entry]:
        return self.days.get(day, {}).get(event_id, [])


def _identity(event: Entered) -> tuple[str, ...]:
    return (event.type, event.instrument, event.side) if isinstance(event, Trade) else (event.type,)
