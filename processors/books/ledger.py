"""One fund's book, registers and recent entries. It enters an entry and takes it back, and knows nothing of limits."""

from datetime import date, datetime
from decimal import Decimal

import msgspec
from msgspec import Struct

from processors import events
from processors.books import postings
from processors.books.book import Book, Holding
from processors.books.changes import Touched
from processors.books.deal_index import DealIndex
from processors.books.history import RETAINED_TRADING_DAYS, Entry, History
from processors.books.reconciliation import Reconciliation
from processors.books.registers import Registers
from processors.errors import Rejected
from processors.market.market import Market
from processors.values.calendar import NEVER
from processors.values.money import FINE, fine, hundredths, value_of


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
    """Only this package changes `records`. The layers above read them, and ask `take_touched` what is new."""

    def __init__(self, fund: str, market: Market, records: Records) -> None:
        self.fund, self.market, self.records = fund, market, records
        self.registers, self.history = records.registers, records.history
        self.deals = DealIndex()
        self._repriced: list[Holding] | None = None
        self._registers_touched = False
        for entry in self.history:
            self.file(entry)

    @property
    def book(self) -> Book | None:
        return self.records.book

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
        """Facts that hold only at the moment of an event."""
        event, book = entry.event, self.records.book
        if isinstance(event, events.Trade):
            entry.unquoted = self.market.listing(event.instrument).quoted_at == NEVER
        elif isinstance(event, events.Bid) and book:
            self.catch_up()
            entry.amount = value_of(hundredths(event.quantity), fine(event.price), FINE)
            entry.above_total_assets = entry.amount > book.total_assets
        elif isinstance(event, events.Flow) and event.holder and book and book.shares:
            postings.price_entry(book, entry, self.market)
            change = entry.amount if event.direction == "subscription" else -entry.amount
            held = self.registers.holder_shares().get(event.holder, 0) + change
            entry.holder_share = Decimal(held) / max(1, book.shares + change)

    def enter(self, entry: Entry, priced: bool = False) -> None:
        """Makes an entry count. `take_back` undoes it."""
        entry.waiting = self.lacks(entry) is not None
        if not entry.waiting:
            if not priced:
                postings.price_entry(self.records.book, entry, self.market)
            self.post(entry)
            self._registers_touched |= self.registers.post(entry, 1)
            entry.open = isinstance(entry.event, events.Deal | events.Flow)
        self.file(entry)

    def take_back(self, entry: Entry) -> None:
        if not entry.waiting:
            self.unpost(entry)
            self._registers_touched |= self.registers.post(entry, -1)
        entry.waiting = entry.open = False
        self.file(entry)

    def post(self, entry: Entry) -> None:
        book = self.records.book
        if book is not None and self.follows_snapshot(entry):
            self._offer_mark(book, entry)
            postings.post(book, entry, 1, self.market)
            entry.booked = True

    def unpost(self, entry: Entry) -> None:
        if entry.booked and self.records.book is not None:
            postings.post(self.records.book, entry, -1, self.market)
            entry.booked = False

    def file(self, entry: Entry) -> None:
        if instrument := entry.instrument:
            self.market.watch(instrument, self.fund)
        self.deals.file(entry)

    def reopen_deals(self) -> None:
        """Shows the limits again the earlier days' deals that a change in the registers reaches back to."""
        since, self.registers.review_from = self.registers.review_from, None
        if since is None:
            return
        for entry in self.history:
            if isinstance(entry.event, events.Deal) and entry.event.ts >= since and not entry.waiting:
                entry.open = True
                self.file(entry)

    def drop_mark(self, entry: Entry) -> None:
        """If a cancelled trade set its instrument's mark, the next trade sets it instead."""
        book, instrument = self.records.book, entry.instrument
        if book is None or instrument not in book.marks or book.marks[instrument].trade != entry.number:
            return
        del book.marks[instrument]
        for other in self.booked_in(instrument) if entry.void else ():
            self._offer_mark(book, other)
        book.remark(instrument)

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

    def booked_in(self, instrument: str) -> list[Entry]:
        return [entry for entry in self.history if entry.booked and entry.instrument == instrument]

    def catch_up(self) -> None:
        """Brings the book up to the latest quotes."""
        if book := self.records.book:
            self._repriced = [*(self._repriced or ()), *book.catch_up()]

    def touch(self, instrument: str) -> None:
        """After news of an instrument, or with "" of a bank or counterparty."""
        if book := self.records.book:
            book.touch(instrument)
            book.touched.update(book.loans)
            self.deals.touch(instrument)
            self.touch_registers()

    def touch_registers(self) -> None:
        self._registers_touched = True

    def touch_everything(self) -> None:
        if book := self.records.book:
            book.touched = {*book.holdings, *book.loans}
            self.deals.take_touched()
            self.deals.touch()
            self._repriced, self._registers_touched = None, True

    def take_touched(self) -> Touched:
        assert self.records.book is not None
        positions, deals = self.records.book.take_touched(), self.deals.take_touched()
        touched = Touched(self._repriced, *positions, *deals, self._registers_touched)
        self._repriced, self._registers_touched = None, False
        return touched

    def _offer_mark(self, book: Book, entry: Entry) -> None:
        event = entry.event
        if entry.unquoted and isinstance(event, events.Trade) and event.instrument not in book.marks:
            book.marks[event.instrument] = postings.first_trade_mark(entry, event)
            book.remark(event.instrument)
