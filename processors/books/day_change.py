"""The close of a fund's day, and its roll into the next."""

from collections.abc import Collection, Iterable
from datetime import date

from processors import events
from processors.books import postings
from processors.books.book import Book
from processors.books.history import horizon_of
from processors.books.ledger import Ledger
from processors.books.registers import Close
from processors.mandate.model import Fee
from processors.values.money import hundredths


def close(ledger: Ledger) -> None:
    if book := ledger.book:
        ledger.catch_up()
        ledger.registers.closes[book.today] = closing_figures(book)
        ledger.registers.compare_nav(book.today, ledger.registers.closes[book.today])


def closing_figures(book: Book) -> Close:
    borrowed = sum(
        loan.principal
        for loan in book.loans.values()
        if loan.sign < 0 and isinstance(loan.terms, events.OpenRepo) and loan.terms.venue == "exchange"
    )
    return Close(book.nav, book.shares, borrowed)


def roll(ledger: Ledger, fees: Iterable[Fee], offending: Collection[int]) -> None:
    """`offending` holds the numbers of the deals that break a rule, which stay open while they are retained."""
    records, calendar = ledger.records, ledger.market.calendar
    horizon = horizon_of(ledger.market.today, calendar)
    for entry in ledger.deals.open():
        if entry.number not in offending or entry.event.ts.date() < horizon:
            entry.open = False
            ledger.file(entry)
    for entry in ledger.deals.waiting():
        if entry.event.ts.date() < horizon and not ledger.follows_snapshot(entry):
            ledger.take_back(entry)
    if book := records.book:
        roll_book(ledger, book, fees)
        _fold_premiums(ledger, book, horizon)
        book.forget_before(horizon)
    if records.reconciliation and records.reconciliation.ts.date() < horizon:
        records.reconciliation = None
    ledger.history.forget_before(horizon)
    ledger.registers.forget_before(horizon, calendar)


def roll_book(ledger: Ledger, book: Book, fees: Iterable[Fee]) -> None:
    ledger.records.closed = book.today
    book.prior_nav = book.nav
    if book.today in ledger.registers.official:
        take_official(book, ledger.registers.official[book.today])
    book.roll(ledger.market.today, fees)


def take_official(book: Book, official: events.Nav) -> None:
    book.prior_nav = hundredths(official.nav)
    book.class_nav = book.class_nav | {name: hundredths(nav) for name, nav in (official.class_nav or {}).items()}


def _fold_premiums(ledger: Ledger, book: Book, horizon: date) -> None:
    """Fills that can no longer be cancelled become one."""
    if not book.premiums:
        return
    recent = {entry.number for entry in ledger.history if entry.event.ts.date() >= horizon}
    for key, fills in list(book.premiums.items()):
        old = next((at for at, fill in enumerate(fills) if fill[0] in recent), len(fills))
        fills[:old] = [(0, *postings.open_premium(fills[:old]))]
        if fills == [(0, 0, 0)]:
            del book.premiums[key]
