"""Opens a book from a snapshot, and seats positions on it with no cash moving."""

from collections.abc import Iterable
from decimal import Decimal

from processors import events
from processors.books.book import ACCOUNTS, LIABILITIES, Book
from processors.books.loans import Loan, LoanTerms, repayment_date
from processors.books.marks import OwnMark
from processors.market.listing import LastQuote, Listing
from processors.market.market import Market
from processors.values.calendar import start_of
from processors.values.money import divide, fine, hundredths, value_of

# (side, quantity)
Seat = tuple[str, int]
_NO_QUOTE = LastQuote()


def open_book(snapshot: events.Snapshot, market: Market, side_pocket: Iterable[str] = ()) -> Book:
    """The book on the snapshot's date, at the snapshot's prices and with its loans as it states them."""
    balances = dict.fromkeys(ACCOUNTS, 0)
    for name in events.BALANCES:
        balances[name] = hundredths(getattr(snapshot, name) or Decimal(0)) * (-1 if name in LIABILITIES else 1)
    book = Book(snapshot.ts.date(), hundredths(snapshot.prior_nav), balances, side_pocket=set(side_pocket))
    for instrument, lines in by_instrument(snapshot).items():
        given = any(line.accrued is not None for line in lines)
        accrued = _average(lines, "accrued") if given else None
        book.marks.own[instrument] = OwnMark(_average(lines, "price"), accrued, snapshot.ts)
        for line in lines:
            seat(book, market.listing(instrument), line.side or "long", hundredths(line.quantity))
    for index, loan in enumerate(stated_loans(snapshot, market)):
        book.carry(f"loan:s{index}", loan, 1)
    return book


def by_instrument(snapshot: events.Snapshot) -> dict[str, list[events.Position]]:
    lines: dict[str, list[events.Position]] = {}
    for position in snapshot.positions or ():
        lines.setdefault(position.instrument, []).append(position)
    return lines


def stated_loans(snapshot: events.Snapshot, market: Market) -> list[Loan]:
    listed: list[LoanTerms] = [*(snapshot.repos or ()), *(snapshot.deposits or ())]
    day, calendar = snapshot.ts.date(), market.calendar
    return [Loan.of(terms, start_of(terms.start or day), repayment_date(terms, calendar)) for terms in listed]


def seat(book: Book, listing: Listing, side: str, quantity: int) -> None:
    """At the fund's own mark, from which a future's gains and losses are counted."""
    if listing.style == "security" and side == "short":
        side, quantity = "long", -quantity
    own = book.marks.own.get(listing.id)
    day = min(own.ts.date(), book.today) if own else book.today
    price = own.price + book.marks.accrued(listing, _NO_QUOTE, day) if own else book.mark(listing)
    book.add_quantity(listing, side, quantity, price)
    if listing.style == "future":
        value = value_of(quantity, price, listing.multiplier_on(day))
        book.balances["settlement_reserve"] -= value if side == "long" else -value


def unseat(book: Book, listing: Listing) -> list[Seat]:
    """Takes an instrument's positions off the book, and returns what `seat` needs to put them back."""
    seats = [(holding.side, holding.quantity) for holding in book.holdings_of(listing.id)]
    for side, quantity in seats:
        seat(book, listing, side, -quantity)
    return seats


def _average(lines: list[events.Position], field: str) -> int:
    """A locked lot may be listed apart, at a price of its own."""
    if len(lines) == 1:
        return fine(getattr(lines[0], field))
    total = sum(hundredths(line.quantity) * fine(getattr(line, field) or Decimal(0)) for line in lines)
    return divide(total, sum(hundredths(line.quantity) for line in lines))
