"""Holds the fund's own NAV against the official one: class by class, or per share, or in total."""

from datetime import date
from fractions import Fraction

from processors.books import flows
from processors.books.ledger import Ledger
from processors.values.money import ONE, divide, fine, hundredths


def latest(ledger: Ledger) -> tuple[int, int] | None:
    """The official figure, and our difference from it. Today's is compared with the book as it stands."""
    book, recorded = ledger.records.book, ledger.registers.deviation
    if book and book.today in ledger.registers.official:
        return _compare(ledger, book.today, book.nav, book.shares)
    return recorded[1:] if recorded else None


def record(ledger: Ledger, day: date) -> None:
    """After a closed day's figures have changed, whether ours or the official ones."""
    registers = ledger.registers
    close, recorded = registers.closes.get(day), registers.deviation
    if close and day in registers.official and not (recorded and day < recorded[0]):
        registers.deviation = (day, *_compare(ledger, day, close.nav, close.shares))


def _compare(ledger: Ledger, day: date, nav: int, shares: int | None) -> tuple[int, int]:
    official = ledger.registers.official[day]
    theirs = hundredths(official.nav)
    classes = {name: hundredths(amount) for name, amount in (official.class_nav or {}).items() if amount}
    if len(classes) > 1:
        # Our NAV is split as the classes stood before. A flow that names no class leaves the split unknown.
        stated, mixed = flows.class_navs(ledger, day, before_official=True)
        whole = sum(stated.values())
        if mixed or whole <= 0 or {name for name, amount in stated.items() if amount} != classes.keys():
            return theirs, abs(nav - theirs)
        gaps = [(amount, abs(divide(nav * stated[name], whole) - amount)) for name, amount in sorted(classes.items())]
        return max(gaps, key=lambda gap: Fraction(gap[1], max(1, gap[0])))
    if shares and shares > 0:
        # Per share to four places, which is whole yuan for 10,000 shares.
        nav, theirs = (divide(amount * 10_000, shares) * ONE for amount in (nav, theirs))
        if official.nav_per_share:
            theirs = divide(fine(official.nav_per_share), 10_000) * ONE
    return theirs, abs(nav - theirs)
