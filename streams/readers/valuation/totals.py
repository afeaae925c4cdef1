"""Holds the accounts, and then the book, to the sheet's own total assets and NAV."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import product

from processors.books.opening import open_book
from processors.errors import Rejected
from processors.events import Instrument, Snapshot, decode
from processors.market.market import Market
from processors.values.calendar import Calendar
from streams.readers.valuation.layout import Account, SheetError
from streams.readers.valuation.margins import Footer
from streams.readers.valuation.naming import named
from streams.readers.valuation.tree import leaves

_LISTED = 20


def _by_holding(root: Account) -> list[Decimal]:
    """A future and its offset are one figure."""
    netted = [leaf for leaf in leaves(root) if named(leaf, "期货") and root.code != "3003"]
    apart = set(leaves(root)).difference(netted)
    return [sum((leaf.amount for leaf in netted), Decimal(0)), *(leaf.amount for leaf in apart)]


# Accounts 3xxx are assets or liabilities by their sign, which providers take at different levels.
_NETTINGS: tuple[Callable[[Account], list[Decimal]], ...] = (
    lambda root: [root.amount],
    lambda root: [child.amount for child in root.children or [root]],
    _by_holding,
)


def check_accounts(roots: list[Account], footer: Footer, differences: list[str]) -> tuple[Decimal, Decimal]:
    """The total assets and liabilities of the accounts, if they are the footer's."""
    assets, nav = footer.figures["assets"], footer.figures["nav"]
    owned, owed, either = (sum((root.amount for root in roots if root.code[0] == c), Decimal(0)) for c in "123")
    signed = [root for root in roots if root.code[0] == "3"]
    ways = [[sum(max(part, Decimal(0)) for part in split(root)) for split in _NETTINGS] for root in signed]
    possible = [owned + sum(parts) for parts in product(*ways[:6], *(way[:1] for way in ways[6:]))]
    overdrawn = sum(root.amount for root in roots if root.code[0] == "1" and root.amount < 0)
    prepaid = sum(root.amount for root in roots if root.code[0] == "2" and root.amount < 0)
    possible += [owned + either, possible[0] - overdrawn, possible[0] - overdrawn - prepaid]
    found_assets = assets.amount if assets.amount in possible else possible[0]
    stated = footer.figures.get("liabilities")
    found_nav = owned + either - owed
    if stated and stated.amount < 0 and owned + either + owed == nav.amount:
        found_nav = nav.amount
    if (found_assets, found_nav) == (assets.amount, nav.amount):
        return found_assets, found_assets - found_nav
    gaps = [
        f"{title} {found:,f} against {figure.amount:,f} in row {figure.row} ({found - figure.amount:+,f})"
        for title, found, figure in (("total assets", found_assets, assets), ("NAV", found_nav, nav))
        if found != figure.amount
    ]
    accounts = "; ".join(f"{root} {root.amount:,f}" for root in roots[: 2 * _LISTED])
    cause = "; ".join(differences[:_LISTED]) or f"Each adds up, so one is missing or the footer is wrong: {accounts}"
    row = (assets if found_assets != assets.amount else nav).row
    raise SheetError(row, f"not imported: the accounts give {', and '.join(gaps)}. {cause}")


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
