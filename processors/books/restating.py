"""Books an instrument again when what it is booked by has changed: its kind, terms, actions or exchange rate."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

from processors.books import carry_over, day_change, entering, opening, payouts, prior_nav
from processors.books.ledger import Ledger
from processors.market.listing import Listing


@contextmanager
def restating(ledgers: Iterable[Ledger], listing: Listing) -> Iterator[None]:
    """Takes the instrument off each book under its old terms, and puts it back under those set meanwhile."""
    with ExitStack() as stack:
        for ledger in ledgers:
            if ledger.book:
                stack.enter_context(prior_nav.as_if_on_time(ledger, listing))
            stack.enter_context(_lifted(ledger, listing))
        yield


def price_unpriced_future(ledger: Ledger, listing: Listing) -> None:
    """Gains on a future that its snapshot gave no price for are counted from its first, or they would be all of it."""
    book = ledger.book
    own = book.marks.own.get(listing.id) if book and listing.style == "future" else None
    if book and own and not own.price and (price := book.mark(listing)):
        with _lifted(ledger, listing):
            own.price = price


def recount_days(ledger: Ledger) -> None:
    """After the calendar has changed: `T+n` and an exchange repo's repayment may fall on other days."""
    for entry in sorted([*ledger.deals.lasting(), *ledger.deals.settling.trades()], key=lambda entry: entry.place):
        ledger.unpost(entry)
        ledger.enter_again(entry)
    if ledger.book:
        day_change.restate_holdings(ledger, ledger.book)
        carry_over.restate(ledger)
        ledger.book.net_rolled_repos()


@contextmanager
def _lifted(ledger: Ledger, listing: Listing) -> Iterator[None]:
    book, entries = ledger.book, ledger.deals.recent(listing.id)
    was_awaited = bool(payouts.awaited(ledger, listing.id))
    for entry in reversed(entries):
        ledger.unpost(entry)
    seats = opening.unseat(book, listing) if book else []
    yield
    if book:
        opening.seat_again(book, {listing: seats})
    for entry in sorted(entries, key=lambda entry: entry.number):
        ledger.enter_again(entry)
    for instrument in sorted({listing.id}.union(*(entry.instruments for entry in entries))):
        entering.restate_holding(ledger, ledger.market.listing(instrument))
    if was_awaited or payouts.awaited(ledger, listing.id) or any(it.lasts_until and not it.booked for it in entries):
        carry_over.restate(ledger)
    elif book and book.rolled:
        book.net_rolled_repos()
