"""A fund's recent events, kept to spot repeats, to undo cancelled ones and to lay on top of a late snapshot."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from processors.errors import Rejected, quoted
from processors.events import Cancel, Convert, Entered, Flow, Repo, Trade
from processors.values.calendar import Calendar

RETAINED_TRADING_DAYS = 10


def horizon_of(today: date, calendar: Calendar) -> date:
    """The first date whose entries are kept."""
    return calendar.add_trading_days(today, -RETAINED_TRADING_DAYS)


class Entry(Struct, omit_defaults=True, gc=False):
    """An event and what booking it did, which is all that undoing it needs."""

    event: Entered
    number: int
    # The business date when it came.
    came_on: date
    void: bool = False
    waiting: bool = False
    # It counts: it is neither void nor waiting. It is also `booked` unless the snapshot contains it.
    entered: bool = False
    booked: bool = False
    # Limits see it as a deal: it is today's, or it breaks a rule.
    open: bool = False
    # Past the horizon, and kept only because its cash has yet to move.
    aged: bool = False
    # The value of a trade, the cash of a conversion, or the shares of a flow (its yuan, unless `in_shares`).
    amount: int = 0
    fee: int = 0
    settles_on: date | None = None
    # The last day on which it can move cash.
    lasts_until: date | None = None
    # No quote had come when it was booked, so it may be the one that sets the mark.
    unquoted: bool = False
    in_side_pocket: bool = False
    # An exchange rate or a contract size is missing, so `amount` is not what it cost.
    uncosted: bool = False
    # Of an adjustment: a corporate action books its shares instead.
    superseded: bool = False
    # When a bid was made.
    total_assets: int | None = None
    # Of a flow.
    in_shares: bool = False
    holder_share: Decimal | None = None
    of_worst_day: bool = False
    of_holders_day: bool = False
    # The rows that it pushed, as (fund, limit, group).
    pushed: tuple[tuple[str, str, str], ...] = ()

    @property
    def place(self) -> tuple[datetime, int]:
        """In order of time, and in a tie of arrival."""
        return self.event.ts, self.number

    @property
    def instruments(self) -> tuple[str, ...]:
        event = self.event
        if isinstance(event, Convert):
            return event.instrument, event.into
        instrument = getattr(event, "instrument", None)
        return (instrument,) if instrument else ()


class History(Struct):
    days: dict[date, dict[str, list[Entry]]] = {}
    # Ids, each after its type and a NUL if the cancel named one.
    cancelled: dict[date, set[str]] = {}
    count: int = 0
    forgotten_through: datetime | None = None

    def __iter__(self) -> Iterator[Entry]:
        """Live entries, in the order of their arrival."""
        entries = (entry for day in self.days.values() for same_id in day.values() for entry in same_id)
        return iter(sorted((entry for entry in entries if not entry.void), key=lambda entry: entry.number))

    def is_repeat(self, event: Entered, calendar: Calendar) -> bool:
        for entry in self._with_id(event.ts.date(), event.id):
            if _identity(entry.event) == _identity(event):
                if not _says_the_same(entry.event, event, calendar):
                    raise Rejected(
                        f"{event.type} {quoted(event.id)} of {event.ts.date()} has already come with other content:"
                        " cancel it and send the correction under a new id"
                    )
                return True
        return False

    def may_have_forgotten(self, day: date) -> bool:
        return self.forgotten_through is not None and day <= self.forgotten_through.date()

    def add(self, event: Entered, today: date) -> Entry:
        day = event.ts.date()
        self.count += 1
        entry = Entry(event, self.count, today, void=self.is_cancelled(event))
        self.days.setdefault(day, {}).setdefault(event.id, []).append(entry)
        return entry

    def is_cancelled(self, event: Entered) -> bool:
        named = self.cancelled.get(event.ts.date())
        return bool(named and named & {event.id, f"{event.type}\0{event.id}"}) and not isinstance(event, Cancel)

    def cancel(self, cancel: Cancel) -> list[Entry]:
        """Voids the id, whether or not it has come, and returns the entries to undo."""
        named = f"{cancel.ref_type}\0{cancel.ref}" if cancel.ref_type else cancel.ref
        self.cancelled.setdefault(cancel.day, set()).add(named)
        entries = [it for it in self._with_id(cancel.day, cancel.ref) if not it.void and self.is_cancelled(it.event)]
        for entry in entries:
            entry.void = True
        return entries

    def forget_before(self, horizon: date) -> None:
        """Entries that still wait for their instrument are kept, and so are those whose cash has yet to move."""
        for day in [day for day in self.cancelled if day < horizon]:
            del self.cancelled[day]
        for day in [day for day in self.days if day < horizon]:
            for same_id in self.days.pop(day).values():
                for entry in same_id:
                    if entry.waiting or (entry.entered and (entry.lasts_until or date.min) >= horizon):
                        self.days.setdefault(day, {}).setdefault(entry.event.id, []).append(entry)
                    if not entry.waiting:
                        self.forgotten_through = max(entry.event.ts, self.forgotten_through or entry.event.ts)

    def _with_id(self, day: date, event_id: str) -> list[Entry]:
        return self.days.get(day, {}).get(event_id, [])


def settlement_date(event: Entered, calendar: Calendar) -> date | None:
    if not isinstance(event, Trade | Repo | Flow):
        return None
    days = event.settle_days
    return event.settle_date or (None if days is None else calendar.add_trading_days(event.ts.date(), days))


def _says_the_same(first: Entered, again: Entered, calendar: Calendar) -> bool:
    """One of them may leave out when it settles, so that a file can be sent again by a reader that fills that in."""
    if first == again or not isinstance(first, Trade | Repo | Flow):
        return first == again
    dates = {settlement_date(event, calendar) for event in (first, again)} - {None}
    bare = [replace(event, settle_date=None, settle_days=None) for event in (first, again)]
    return len(dates) <= 1 and bare[0] == bare[1]


def _identity(event: Entered) -> tuple[str, ...]:
    return (event.type, event.instrument, event.side) if isinstance(event, Trade) else (event.type,)
