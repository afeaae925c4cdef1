"""What each event does to a book. `sign` is 1 to book it and -1 to undo it."""

from datetime import datetime, time
from decimal import Decimal

from processors import events
from processors.books.book import ASSETS, LIABILITIES, SIDE_POCKET, Book, Loan, OwnMark, holding_key
from processors.books.history import Entry
from processors.market.listing import Listing
from processors.market.market import Market
from processors.values.calendar import SHANGHAI
from processors.values.money import divide, fine, hundredths, value_of


def open_book(snapshot: events.Snapshot, market: Market, side_pocket: list[str]) -> Book:
    """The book on the snapshot's date, at the snapshot's prices."""
    balances = dict.fromkeys((*ASSETS, *LIABILITIES, *SIDE_POCKET), 0)
    for name in events.BALANCES:
        balances[name] = _fen(getattr(snapshot, name)) * (-1 if name in LIABILITIES else 1)
    book = Book(snapshot.ts.date(), hundredths(snapshot.prior_nav), balances, side_pocket=set(side_pocket))
    book.shares = book.prior_shares = hundredths(snapshot.shares) if snapshot.shares else None
    book.class_nav = {name: hundredths(amount) for name, amount in (snapshot.class_nav or {}).items()}
    for position in snapshot.positions or ():
        listing, side = market.listing(position.instrument), position.side or "long"
        mark = book.marks[listing.id] = OwnMark(fine(position.price), _fine(position.accrued), snapshot.ts)
        premium = None if position.premium is None else hundredths(position.premium)
        seat(book, listing, side, hundredths(position.quantity), mark.price + mark.accrued, premium)
    loans: list[events.OpenRepo | events.OpenDeposit] = [*(snapshot.repos or ()), *(snapshot.deposits or ())]
    for index, terms in enumerate(loans):
        book.carry(f"loan:s{index}", _loan(terms, datetime.combine(terms.start or book.today, time.min, SHANGHAI)), 1)
    return book


def seat(book: Book, listing: Listing, side: str, quantity: int, price: int, premium: int | None = None) -> None:
    """Puts a position on the book with no cash moving."""
    if listing.style == "security" and side == "short":
        side, quantity = "long", -quantity
    book.add_quantity(listing, side, quantity, price)
    value = value_of(quantity, price, listing.multiplier)
    if listing.style == "future":
        book.balances["settlement_reserve"] -= value if side == "long" else -value
    elif listing.style == "option":
        fill = (0, quantity, value if premium is None else premium)
        book.premiums.setdefault(holding_key(listing.id, side), []).append(fill)


def unseat(book: Book, listing: Listing) -> list[tuple[str, int, int]]:
    """Takes an instrument's positions off the book, and returns what `seat` needs to put them back."""
    own, seats = book.marks.get(listing.id), []
    price = own.price + own.accrued if own else book.mark(listing)
    for holding in book.holdings_of(listing.id):
        seats.append((holding.side, holding.quantity, price))
        seat(book, listing, holding.side, -holding.quantity, price)
        book.premiums.pop(holding.key, None)
    return seats


def price_entry(book: Book | None, entry: Entry, market: Market) -> None:
    """Works out an entry's amounts, before it is posted."""
    event = entry.event
    if isinstance(event, events.Trade):
        listing = market.listing(event.instrument)
        entry.amount = value_of(hundredths(event.quantity), trade_price(event), listing.multiplier)
        entry.fee = _fen(event.fee)
        entry.in_side_pocket = book is not None and listing.id in book.side_pocket and listing.style == "security"
    elif isinstance(event, events.Flow):
        entry.amount = hundredths(event.amount)
        if book and book.prior_shares:
            estimate = divide(entry.amount * book.prior_shares, book.prior_nav) if book.prior_nav > 0 else 0
            entry.amount = hundredths(event.shares) if event.shares else estimate


def post(book: Book, entry: Entry, sign: int, market: Market) -> None:
    event = entry.event
    if isinstance(event, events.Trade):
        _post_trade(book, entry, event, sign, market.listing(event.instrument))
    elif isinstance(event, events.Repo | events.Deposit):
        loan = _loan(loan_terms(event), event.ts)
        book.balances["cash"] -= sign * loan.sign * loan.principal
        book.carry(f"loan:{entry.number}", loan, sign)
    elif isinstance(event, events.Flow):
        sign, account = (sign, "subscription_receivable") if event.direction == "subscription" else (-sign, "payables")
        book.settle_flow(account, sign * hundredths(event.amount), event.settle_date)
        if book.shares is not None:
            book.shares += sign * entry.amount
    elif isinstance(event, events.Transfer):
        for account, direction in ((event.source, -sign), (event.target, sign)):
            if account != "outside":
                book.balances[account] += direction * hundredths(event.amount)
    elif isinstance(event, events.Adjust):
        book.add_quantity(market.listing(event.instrument), "long", sign * hundredths(event.quantity))


def trade_price(trade: events.Trade) -> int:
    return fine(trade.price) + _fine(trade.accrued)


def first_trade_mark(entry: Entry, trade: events.Trade) -> OwnMark:
    return OwnMark(fine(trade.price), _fine(trade.accrued), trade.ts, entry.number)


def loan_terms(event: events.Repo | events.Deposit) -> events.OpenRepo | events.OpenDeposit:
    kind = events.OpenRepo if isinstance(event, events.Repo) else events.OpenDeposit
    fields = {name: getattr(event, name) for name in kind.__struct_fields__ if name not in ("start", "accrued")}
    return kind(start=event.ts.date(), **fields)


def open_premium(fills: list[tuple[int, int, int]]) -> tuple[int, int]:
    """The lots still open and their premium. A close releases premium at average cost."""
    lots = premium = 0
    for _, change, paid in fills:
        if change > 0:
            premium += paid
        else:
            premium = divide(premium * (lots + change), lots) if lots + change > 0 else 0
        lots += change
    return lots, premium


def _post_trade(book: Book, entry: Entry, trade: events.Trade, sign: int, listing: Listing) -> None:
    buying, style = trade.side == "buy", listing.style
    adding = buying if style == "security" else trade.offset == "open"
    side = "long" if adding == buying else "short"
    quantity = hundredths(trade.quantity) * (1 if adding else -1)
    book.add_quantity(listing, side, sign * quantity)
    cash = sign * ((-entry.amount if buying else entry.amount) - entry.fee)
    if style == "future":
        book.balances["settlement_reserve"] += cash
    elif entry.in_side_pocket:
        book.balances["pocket_cash"] += cash
    else:
        book.settle_trade(cash, trade.settle_date)
    if style == "option":
        fills = book.premiums.setdefault(holding_key(listing.id, side), [])
        if sign > 0:
            fills.append((entry.number, quantity, entry.amount))
        else:
            del fills[next(at for at in range(len(fills) - 1, -1, -1) if fills[at][0] == entry.number)]


def _loan(terms: events.OpenRepo | events.OpenDeposit, dealt_at: datetime) -> Loan:
    return Loan(terms, -1 if isinstance(terms, events.OpenRepo) and terms.direction == "borrow" else 1, dealt_at)


def _fen(amount: Decimal | None) -> int:
    return hundredths(amount) if amount else 0


def _fine(price: Decimal | None) -> int:
    return fine(price) if price else 0
