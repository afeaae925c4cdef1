"""Keeps one fund's book right whatever order its events come in. It knows nothing of limits."""

import hashlib
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import TypeVar

import msgspec
from msgspec import Struct

from processors import events
from processors.books import postings
from processors.books.book import Book
from processors.books.history import RETAINED_TRADING_DAYS, Entry, History
from processors.books.reconciliation import Reconciliation, reconcile
from processors.books.registers import Close, Registers
from processors.errors import Rejected
from processors.mandate.model import Fee
from processors.market.market import NEVER, Listing, Market
from processors.values.money import FINE, fine, hundredths, value_of

Key = TypeVar("Key")
Value = TypeVar("Value")


class Records(Struct):
    """All of a ledger that a checkpoint stores."""

    registers: Registers = msgspec.field(default_factory=Registers)
    history: History = msgspec.field(default_factory=History)
    book: Book | None = None
    # The snapshot's time, and the number of the last entry that came before it.
    snapshot_at: tuple[datetime, int] = (NEVER, 0)
    snapshot_digest: str = ""
    closed: date | None = None
    stale: set[str] = set()
    gap: events.Gap | None = None
    reconciliation: Reconciliation | None = None


class Ledger:
    def __init__(self, fund: str, market: Market, records: Records | None = None) -> None:
        self.fund, self.market = fund, market
        self.records = records = records or Records()
        self.registers, self.history = records.registers, records.history
        self.waiting: dict[str, dict[int, Entry]] = {}
        # By instrument, or under "" for deals in none.
        self.open_deals: dict[str, dict[int, Entry]] = {}
        self.touched_deals: dict[int, Entry] = {}
        self.touched_waiting: set[str] = set()
        for entry in self.history:
            self._index(entry)

    def is_new(self, event: events.Entered) -> bool:
        if self.history.is_repeat(event):
            return False
        if not self.history.may_have_forgotten(event.ts.date()):
            return True
        if event.ts <= self.records.snapshot_at[0]:
            return False
        raise Rejected(
            f"it is more than {RETAINED_TRADING_DAYS} trading days old, too old to tell from a repeat:"
            " send a snapshot instead"
        )

    def note_circumstances(self, entry: Entry) -> None:
        """Facts that hold only at the moment of an event. The book must be up to date."""
        event, book = entry.event, self.records.book
        if isinstance(event, events.Trade):
            entry.unquoted = self.market.listing(event.instrument).quoted_at == NEVER
        elif isinstance(event, events.Bid) and book:
            entry.amount = value_of(hundredths(event.quantity), fine(event.price), FINE)
            entry.above_total_assets = entry.amount > book.total_assets
        elif isinstance(event, events.Flow) and event.holder and book and book.shares:
            postings.price_entry(book, entry, self.market)
            change = entry.amount if event.direction == "subscription" else -entry.amount
            held = self.registers.holder_shares().get(event.holder, 0) + change
            entry.holder_share = Decimal(held) / max(1, book.shares + change)

    def enter(self, entry: Entry, priced: bool = False) -> None:
        """Makes an entry count. `take_back` undoes it."""
        event = entry.event
        entry.waiting = self.lacks(entry) is not None
        if not entry.waiting:
            if not priced:
                postings.price_entry(self.records.book, entry, self.market)
            self._book(entry)
            self._register(entry, 1)
            entry.open = isinstance(event, events.Deal | events.Flow)
        self._index(entry)

    def take_back(self, entry: Entry) -> None:
        if not entry.waiting:
            self._unbook(entry)
            self._register(entry, -1)
        entry.waiting = entry.open = False
        self._index(entry)

    def reopen_deals(self) -> None:
        """Shows the limits again the earlier days' deals that a change in the registers reaches back to."""
        since, self.registers.review_from = self.registers.review_from, None
        if since is None:
            return
        for entry in self.history:
            if isinstance(entry.event, events.Deal) and entry.event.ts >= since and not entry.waiting:
                entry.open = True
                self._index(entry)

    def drop_mark(self, entry: Entry) -> None:
        """If a cancelled trade set its instrument's mark, the next trade sets it instead."""
        book, instrument = self.records.book, _instrument(entry)
        if book is None or instrument not in book.marks or book.marks[instrument].trade != entry.number:
            return
        del book.marks[instrument]
        for other in self._booked_in(instrument) if entry.void else ():
            self._offer_mark(book, other)
        self._remark(book, instrument)

    def lacks(self, entry: Entry) -> str | None:
        """Why an entry cannot be booked yet."""
        event = entry.event
        if not isinstance(event, events.Trade | events.Adjust):
            return None
        style = self.market.listing(event.instrument).style
        if style is None:
            return f"kind of {event.instrument}"
        if isinstance(event, events.Adjust):
            return f"a trade in place of adjustment {event.id}" if style == "future" else None
        return f"offset of trade {event.id}" if style != "security" and event.offset is None else None

    def follows_snapshot(self, entry: Entry) -> bool:
        return (entry.event.ts, entry.number) > self.records.snapshot_at

    def accepts(self, snapshot: events.Snapshot) -> bool:
        """A repeat, or a snapshot older than the one in use, changes nothing."""
        repeat = _digest(snapshot) == self.records.snapshot_digest and self.records.gap is None
        if repeat or snapshot.ts < self.records.snapshot_at[0]:
            return False
        forgotten = self.history.forgotten_through
        if forgotten is not None and snapshot.ts < forgotten:
            raise Rejected(f"the snapshot is more than {RETAINED_TRADING_DAYS} trading days old: send a later one")
        return True

    def load(self, snapshot: events.Snapshot, fees: Iterable[Fee]) -> None:
        records, pocket, day = self.records, self.registers.side_pocket, snapshot.ts.date()
        book = postings.open_book(snapshot, self.market, pocket.instruments if pocket else [])
        if records.book and not book.class_nav:
            book.class_nav = records.book.class_nav
        records.reconciliation = self._reconcile(records.book, book, snapshot.ts) if records.book else None
        records.book, records.stale = book, set()
        if records.gap and snapshot.ts >= records.gap.ts:
            records.gap = None
        records.snapshot_at, records.snapshot_digest = (snapshot.ts, self.history.count), _digest(snapshot)
        if day < self.market.today:
            self.registers.compare_nav(day, self.registers.closes.setdefault(day, self._close(book)))
            self._roll(book, fees)
        else:
            records.closed = self.market.calendar.add_trading_days(day, -1)
        book.catch_up()
        for entry in self.history:
            entry.booked = False
            if not entry.waiting:
                if isinstance(entry.event, events.Flow):
                    postings.price_entry(book, entry, self.market)
                self._book(entry)

    def lift(self, listing: Listing) -> tuple[list[Entry], list[tuple[str, int, int]]]:
        """Takes an instrument off the book, so that `restate` can book it again under new terms."""
        book = self.records.book
        if book is None:
            return [], []
        entries = self._booked_in(listing.id) if listing.kind else []
        for entry in reversed(entries):
            self._unbook(entry)
        return entries, postings.unseat(book, listing)

    def restate(self, listing: Listing, entries: list[Entry], seats: list[tuple[str, int, int]]) -> None:
        if self.records.book is not None:
            for side, quantity, price in seats:
                postings.seat(self.records.book, listing, side, quantity, price)
        for entry in entries:
            was_open = entry.open
            self.enter(entry)
            entry.open &= was_open
            self._index(entry)
        for entry in self.open_deals.get(listing.id, {}).values():
            postings.price_entry(self.records.book, entry, self.market)

    def receive_nav(self, nav: events.Nav) -> None:
        book = self.records.book
        self.registers.official[nav.date] = nav
        own = self._close(book) if book and nav.date == book.today else self.registers.closes.get(nav.date)
        self.registers.compare_nav(nav.date, own)
        if book and nav.date == self.records.closed:
            _take_official(book, nav)

    def receive_gap(self, gap: events.Gap) -> None:
        if self.records.gap is None or gap.ts > self.records.gap.ts:
            self.records.gap = gap

    def receive_holders(self, event: events.Holders) -> None:
        self.registers.holders, self.registers.holder_flows = event, {}
        for entry in self.history:
            if isinstance(entry.event, events.Flow):
                self._register(entry, 1)

    def receive_side_pocket(self, event: events.SidePocket) -> bool:
        """True if anything new was put in it."""
        former, self.registers.side_pocket = self.registers.side_pocket, event
        if book := self.records.book:
            before = book.balances["pocket_securities"]
            book.set_side_pocket(event.instruments)
            book.prior_nav -= book.balances["pocket_securities"] - before
        return not set(event.instruments) <= set(former.instruments if former else ())

    def close(self) -> None:
        if book := self.records.book:
            self.registers.closes[book.today] = self._close(book)
            self.registers.compare_nav(book.today, self.registers.closes[book.today])

    def roll(self, fees: Iterable[Fee], offending: set[int]) -> None:
        """`offending` holds the numbers of the deals that break a rule, which stay open while they are retained."""
        horizon = self.market.calendar.add_trading_days(self.market.today, -RETAINED_TRADING_DAYS)
        for entry in [entry for deals in self.open_deals.values() for entry in deals.values()]:
            if entry.number not in offending or entry.event.ts.date() < horizon:
                entry.open = False
                self._index(entry)
        for entry in [entry for entries in self.waiting.values() for entry in entries.values()]:
            if entry.event.ts.date() < horizon and not self.follows_snapshot(entry):
                self.take_back(entry)
        if self.records.book:
            self._roll(self.records.book, fees)
            self._fold_premiums(self.records.book, horizon)
            self.records.book.forget_before(horizon)
        if self.records.reconciliation and self.records.reconciliation.ts.date() < horizon:
            self.records.reconciliation = None
        self.history.forget_before(horizon)
        self.registers.forget_before(horizon, self.market.calendar)

    def _reconcile(self, old: Book, new: Book, ts: datetime) -> Reconciliation:
        """The old book is about to be dropped, so it can be wound back."""
        for entry in reversed(list(self.history)):
            if entry.event.ts > ts:
                self._unbook(entry)
        close = self.registers.closes.get(new.today) if new.today < old.today else None
        return reconcile(old, new, ts, close.nav if close else old.nav)

    def _roll(self, book: Book, fees: Iterable[Fee]) -> None:
        self.records.closed = book.today
        book.prior_nav = book.nav
        if book.today in self.registers.official:
            _take_official(book, self.registers.official[book.today])
        book.roll(self.market.today, fees)

    def _fold_premiums(self, book: Book, horizon: date) -> None:
        """Fills that can no longer be cancelled become one."""
        if not book.premiums:
            return
        recent = {entry.number for entry in self.history if entry.event.ts.date() >= horizon}
        for key, fills in list(book.premiums.items()):
            old = next((at for at, fill in enumerate(fills) if fill[0] in recent), len(fills))
            fills[:old] = [(0, *postings.open_premium(fills[:old]))]
            if fills == [(0, 0, 0)]:
                del book.premiums[key]

    def _close(self, book: Book) -> Close:
        borrowed = sum(
            loan.principal
            for loan in book.loans.values()
            if loan.sign < 0 and isinstance(loan.terms, events.OpenRepo) and loan.terms.venue == "exchange"
        )
        return Close(book.nav, book.shares, borrowed)

    def _book(self, entry: Entry) -> None:
        book = self.records.book
        if book is not None and self.follows_snapshot(entry):
            self._offer_mark(book, entry)
            postings.post(book, entry, 1, self.market)
            entry.booked = True

    def _unbook(self, entry: Entry) -> None:
        if entry.booked and self.records.book is not None:
            postings.post(self.records.book, entry, -1, self.market)
            entry.booked = False

    def _offer_mark(self, book: Book, entry: Entry) -> None:
        event = entry.event
        if entry.unquoted and isinstance(event, events.Trade) and event.instrument not in book.marks:
            book.marks[event.instrument] = postings.first_trade_mark(entry, event)
            self._remark(book, event.instrument)

    def _remark(self, book: Book, instrument: str) -> None:
        for holding in book.holdings_of(instrument):
            book.add_quantity(holding.listing, holding.side, 0)

    def _booked_in(self, instrument: str) -> list[Entry]:
        return [entry for entry in self.history if entry.booked and _instrument(entry) == instrument]

    def _register(self, entry: Entry, sign: int) -> None:
        event, registers = entry.event, self.registers
        if isinstance(event, events.Waiver):
            _keep(registers.waivers, entry.number, event if sign > 0 else None)
        elif isinstance(event, events.Consent):
            _keep(registers.consents, entry.number, event if sign > 0 else None)
            if sign < 0:
                registers.review_from = min(event.ts, registers.review_from or event.ts)
        elif isinstance(event, events.Flow) and event.holder and registers.is_after_register(event):
            change = sign * (entry.amount if event.direction == "subscription" else -entry.amount)
            total = registers.holder_flows.get(event.holder, 0) + change
            _keep(registers.holder_flows, event.holder, total or None)

    def _index(self, entry: Entry) -> None:
        instrument = _instrument(entry)
        if instrument:
            self.market.listing(instrument).watchers.add(self.fund)
        if entry.waiting or instrument in self.waiting:
            self.touched_waiting.add(instrument)
        for index, belongs in ((self.waiting, entry.waiting), (self.open_deals, entry.open)):
            if belongs:
                index.setdefault(instrument, {})[entry.number] = entry
            elif instrument in index:
                index[instrument].pop(entry.number, None)
                if not index[instrument]:
                    del index[instrument]
        self.touched_deals[entry.number] = entry


def _keep(register: dict[Key, Value], key: Key, value: Value | None) -> None:
    if value is None:
        register.pop(key, None)
    else:
        register[key] = value


def _instrument(entry: Entry) -> str:
    return getattr(entry.event, "instrument", None) or ""


def _take_official(book: Book, official: events.Nav) -> None:
    book.prior_nav = hundredths(official.nav)
    book.class_nav = book.class_nav | {name: hundredths(nav) for name, nav in (official.class_nav or {}).items()}


def _digest(snapshot: events.Snapshot) -> str:
    return hashlib.blake2b(msgspec.json.encode(snapshot), digest_size=16).hexdigest()
