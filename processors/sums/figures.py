"""A fund's whole-fund figures, which limits use beside their sums. None is a missing fact."""

from collections.abc import Callable

from processors.books.book import Book
from processors.books.ledger import Ledger
from processors.values.money import ONE, hundredths

Figure = Callable[[Book, Ledger], int | None]


def spare_cash(book: Book, ledger: Ledger) -> int:
    return book.lowest_cash(ledger.market.calendar.add_trading_days(book.today, 1))


def _shares(book: Book, ledger: Ledger) -> int | None:
    register = ledger.registers.holders
    if book.shares is None and register and register.shares:
        return hundredths(register.shares)
    return book.shares


def _holder_count(book: Book, ledger: Ledger) -> int | None:
    register = ledger.registers.holders
    return None if register is None or register.count is None else register.count * ONE


def _deviation(place: int) -> Figure:
    return lambda _, ledger: ledger.registers.deviation[1:][place] if ledger.registers.deviation else None


FIGURES: dict[str, Figure] = {
    "nav": lambda book, _: book.nav,
    "total_assets": lambda book, _: book.total_assets,
    "prior_nav": lambda book, _: book.prior_nav,
    "cash": lambda book, _: book.balances["cash"],
    "settlement_reserve": lambda book, _: book.balances["settlement_reserve"],
    "margin_deposit": lambda book, _: book.balances["margin_deposit"],
    "unsettled_purchases": lambda book, _: -book.balances["unsettled_purchases"],
    "cash_shortfall": lambda book, ledger: max(0, -spare_cash(book, ledger)),
    "last_month_borrowing": lambda book, ledger: ledger.registers.last_month_borrowing(book.today),
    "official_nav": _deviation(0),
    "nav_difference": _deviation(1),
    "shares": _shares,
    "prior_shares": lambda book, _: book.prior_shares or book.prior_nav,
    "holder_count": _holder_count,
}
