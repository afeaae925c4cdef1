"""A snapshot replaces a fund's book, and the entries that follow it are laid on top."""

import hashlib
from collections.abc import Iterable
from datetime import datetime

import msgspec

from processors import events
from processors.books import postings
from processors.books.book import Book
from processors.books.day_change import closing_figures, roll_book
from processors.books.history import RETAINED_TRADING_DAYS
from processors.books.ledger import Ledger
from processors.books.reconciliation import Reconciliation, reconcile
from processors.errors import Rejected
from processors.mandate.model import Fee


def is_new(ledger: Ledger, snapshot: events.Snapshot) -> bool:
    """A repeat, or a snapshot older than the one in use, changes nothing."""
    records = ledger.records
    repeat = _digest(snapshot) == records.snapshot_digest and records.gap is None
    if repeat or snapshot.ts < records.snapshot_at[0]:
        return False
    forgotten = ledger.history.forgotten_through
    if forgotten is not None and snapshot.ts < forgotten:
        raise Rejected(f"the snapshot is more than {RETAINED_TRADING_DAYS} trading days old: send a later one")
    return True


def load(ledger: Ledger, snapshot: events.Snapshot, fees: Iterable[Fee]) -> None:
    records, registers, market, day = ledger.records, ledger.registers, ledger.market, snapshot.ts.date()
    book = postings.open_book(snapshot, market, registers.side_pocket.instruments if registers.side_pocket else [])
    if records.book and not book.class_nav:
        book.class_nav = records.book.class_nav
    records.reconciliation = _reconcile(ledger, records.book, book, snapshot.ts) if records.book else None
    records.book, records.stale = book, set()
    if records.gap and snapshot.ts >= records.gap.ts:
        records.gap = None
    records.snapshot_at, records.snapshot_digest = (snapshot.ts, ledger.history.count), _digest(snapshot)
    if day < market.today:
        registers.compare_nav(day, registers.closes.setdefault(day, closing_figures(book)))
        roll_book(ledger, book, fees)
    else:
        records.closed = market.calendar.add_trading_days(day, -1)
    book.catch_up()
    for entry in ledger.history:
        entry.booked = False
        if not entry.waiting:
            if isinstance(entry.event, events.Flow):
                postings.price_entry(book, entry, market)
            ledger.post(entry)


def _reconcile(ledger: Ledger, old: Book, new: Book, ts: datetime) -> Reconciliation:
    """The old book is about to be dropped, so it can be wound back."""
    for entry in reversed(list(ledger.history)):
        if entry.event.ts > ts:
            ledger.unpost(entry)
    close = ledger.registers.closes.get(new.today) if new.today < old.today else None
    return reconcile(old, new, ts, close.nav if close else old.nav)


def _digest(snapshot: events.Snapshot) -> str:
    return hashlib.blake2b(msgspec.json.encode(snapshot), digest_size=16).hexdigest()
