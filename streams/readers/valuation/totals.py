"""Holds the accounts, and then the book, to the sheet's own total assets and NAV."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import product

from processors.books.opening import open_book
from processors.errors import Rejected
from processors.events import Instrument, Snapshot, decode
from processors.market.market import Market
from processors.values.calendar import Calendar
from streams.readers.valuation.holdings import ZERO
from streams.readers.valuation.layout import Account, SheetError
from streams.readers.valuation.margins import Footer
from streams.readers.valuation.naming import is_of_futures
from streams.readers.valuation.tree import MAX_DEPTH, leaves

_LISTED = 20
_MOST_SIGNED = 5


def check_accounts(roots: list[Account], footer: Footer, differences: list[str]) -> None:
    """Raises SheetError unless the accounts give the footer's total assets and NAV."""
    assets, nav, stated = footer.figures["assets"], footer.figures["nav"], footer.figures.get("liabilities")
    owned, owed, either = (sum((root.amount for root in roots if root.code[0] == c), ZERO) for c in "123")
    # Some sheets show liabilities below zero.
    sign = -1 if stated and stated.amount < 0 and owned + either + owed == nav.amount else 1
    found_nav = owned + either - sign * owed
    usual = list(_usual_assets(roots, owned, either))
    gross = sum(
        max(-sign * leaf.amount if root.code[0] == "2" else leaf.amount, ZERO)
        for root in roots
        for leaf in leaves(root)
    )
    # Netting moves assets and liabilities alike, so a footer that agrees with itself may net in any way.
    is_netted = stated and assets.amount - abs(stated.amount) == nav.amount and found_nav <= assets.amount <= gross
    found_assets = assets.amount if is_netted or assets.amount in usual else usual[0]
    if (found_assets, found_nav) == (assets.amount, nav.amount):
        return
    gaps = [
        f"{title} {found:,f} against {figure.amount:,f} in row {figure.row} ({found - figure.amount:+,f})"
        for title, found, figure in (("total assets", found_assets, assets), ("NAV", found_nav, nav))
        if found != figure.amount
    ]
    accounts = "; ".join(f"{root} {root.amount:,f}" for root in roots[: 2 * _LISTED])
    cause = "; ".join(differences[:_LISTED]) or f"Each adds up, so one is missing or the footer is wrong: {accounts}"
    row = (assets if found_assets != assets.amount else nav).row
    raise SheetError(row, f"not imported: the accounts give {', and '.join(gaps)}. {cause}")


def _usual_assets(roots: list[Account], owned: Decimal, either: Decimal) -> Iterator[Decimal]:
    """Accounts 3xxx are assets or liabilities by their sign, which providers take at different levels."""
    signed = [root for root in roots if root.code[0] == "3"]
    plain = owned + sum(max(root.amount, ZERO) for root in signed)
    overdrawn, prepaid = (sum(min(root.amount, ZERO) for root in roots if root.code[0] == c) for c in "12")
    yield from (plain, owned + either, plain - overdrawn, plain - overdrawn - prepaid)
    futures = {leaf for root in signed for leaf in leaves(root) if is_of_futures(leaf)}
    # Futures may be netted apart from the rest: with their offsets, or with their clearing account as well.
    for apart in (set(), {leaf for leaf in futures if leaf.role != "clearing"}, futures):
        netted = max(sum((leaf.amount for leaf in apart), ZERO), ZERO)
        ways = [[_above_zero(root, depth, apart) for depth in (0, 1, MAX_DEPTH)] for root in signed]
        for parts in product(*ways[:_MOST_SIGNED], *(way[:1] for way in ways[_MOST_SIGNED:])):
            yield owned + netted + sum(parts)


def _above_zero(account: Account, depth: int, apart: set[Account]) -> Decimal:
    if depth and account.children:
        return sum((_above_zero(child, depth - 1, apart) for child in account.children), ZERO)
    return max(sum((leaf.amount for leaf in leaves(account) if leaf not in apart), ZERO), ZERO)


def check_book(events: Iterable[tuple[int, bytes]], footer: Footer) -> None:
    """Opens the book as the core will."""
    market = Market(Calendar())
    for row, data in events:
        try:
            event = decode(data)
        except Rejected as error:
            raise SheetError(row, f"not imported: {error}") from None
        if isinstance(event, Instrument):
            market.define(event)
        elif isinstance(event, Snapshot):
            book = open_book(event, market)
            for name, fen in (("assets", book.total_assets), ("nav", book.nav)):
                found, figure = Decimal(fen).scaleb(-2), footer.figures[name]
                if found != figure.amount:
                    raise SheetError(figure.row, f"not imported: the book gives {found:,f}, not {figure.amount:,f}")
