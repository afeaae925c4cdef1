"""Books an instrument again when its kind or multiplier is corrected."""

from collections.abc import Iterator
from contextlib import contextmanager

from processors.books import postings
from processors.books.ledger import Ledger
from processors.market.listing import Listing


@contextmanager
def restating(ledger: Ledger, listing: Listing) -> Iterator[None]:
    """Takes the instrument off the book under its old terms, and puts it back under those set meanwhile."""
    book = ledger.book
    entries = ledger.booked_in(listing.id) if book and listing.kind else []
    for entry in reversed(entries):
        ledger.unpost(entry)
    seats = postings.unseat(book, listing) if book else []
    yield
    if book:
        for side, quantity, price in seats:
            postings.seat(book, listing, side, quantity, price)
    for entry in entries:
        was_open = entry.open
        ledger.enter(entry)
        entry.open &= was_open
        ledger.file(entry)
    for entry in ledger.deals.open(listing.id):
        postings.price_entry(book, entry, ledger.market)
