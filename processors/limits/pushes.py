"""Did deals push a row? They are taken back, booked at the mark with no fee, and the two readings compared."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from processors.books.history import Entry
from processors.events import Trade
from processors.limits.checks import Reading
from processors.limits.findings import Finding, RowKey
from processors.limits.fund import Fund
from processors.sums.items.deals import deal_item
from processors.sums.selectors import select
from processors.values.money import ONE, hundredths, value_of

Deals = Sequence[tuple[Fund, Entry]]
_STILL = {"nav", "prior_nav"}


class Effect(NamedTuple):
    """A row without the deals, with them at the mark, and as they really left it."""

    key: RowKey
    before: Reading | None
    after: Reading | None
    actual: Reading | None
    excused: bool

    def pushes(self, rounding: int = ONE) -> bool:
        """Towards or past the bound that the row is at. A change of less than `rounding` counts as none."""
        before, after, actual = self.before, self.after, self.actual
        if self.excused or actual is None or after is None or not after.in_force:
            return False
        if before is None or not before.in_force:
            return True
        numerator = _change(before.numerator, after.numerator, rounding)
        if actual.lines is None or before.denominator is None or after.denominator is None:
            return numerator > 0
        denominator = _change(before.denominator, after.denominator, rounding)
        if before.denominator > 0 and after.denominator > 0:
            return actual.side * (numerator * before.denominator - before.numerator * denominator) > 0
        return actual.side != 0 and actual.side * (numerator - actual.lines.bound(actual.side) * denominator) > 0

    def moves(self) -> bool:
        before, after = self.before, self.after
        if before is None or after is None:
            return before is not after
        return (before.in_force, before.missing) != (after.in_force, after.missing) or any(
            _change(old or 0, new or 0, ONE)
            for old, new in ((before.numerator, after.numerator), (before.denominator, after.denominator))
        )


def could_push(entry: Entry, finding: Finding) -> bool:
    """Spares most trades the test: at the mark and with no fee, a trade leaves NAV as it was."""
    if finding.reading is None or not finding.reading.outside:
        return False
    limit = finding.check.limit
    over_nav = (
        limit.over is not None and limit.over.tally is None and {name for name, _ in limit.over.figures} <= _STILL
    )
    untouched = not finding.touched and finding.check.terms.plain and not limit.amount.figures and over_nav
    return not (untouched and isinstance(entry.event, Trade) and not entry.in_side_pocket)


def effects(deals: Deals, findings: Sequence[Finding]) -> list[Effect]:
    """The deals are on the book, and are again afterwards."""
    if not findings:
        return []
    excused = [_excused(deals, finding) for finding in findings]
    twins = [(fund, _at_mark(fund, entry)) for fund, entry in deals]
    take_back(deals)
    before = [finding.check.read(finding.group) for finding in findings]
    put_back(twins)
    after = [finding.check.read(finding.group) for finding in findings]
    take_back(twins, update=False)
    put_back(deals)
    return [
        Effect(finding.key, old, new, finding.reading, excuse)
        for finding, old, new, excuse in zip(findings, before, after, excused, strict=True)
    ]


def take_back(deals: Deals, update: bool = True) -> None:
    for fund, entry in reversed(deals):
        fund.ledger.take_back(entry)
    for fund in {fund for fund, _ in deals} if update else ():
        fund.update_sums()


def put_back(deals: Deals) -> None:
    for fund, entry in deals:
        fund.ledger.enter(entry, priced=True)
    for fund in {fund for fund, _ in deals}:
        fund.update_sums()


def _excused(deals: Deals, finding: Finding) -> bool:
    selector, fund = finding.check.limit.never_pushed_by, finding.fund
    if selector is None:
        return False
    market = fund.ledger.market
    items = [
        item for owner, entry in deals if owner is fund and (item := deal_item(fund.ledger, fund.sums.mandate, entry))
    ]
    facts = [market.facts(item.listing) | item.facts if item.listing else item.facts for item in items]
    return bool(facts) and all(select(selector, each, market) is True for each in facts)


def _at_mark(fund: Fund, entry: Entry) -> Entry:
    twin, event = msgspec.structs.replace(entry, fee=0, booked=False), entry.event
    if isinstance(event, Trade) and fund.ledger.book:
        listing = fund.ledger.market.listing(event.instrument)
        if mark := fund.ledger.book.mark(listing):
            twin.amount = value_of(hundredths(event.quantity), mark, listing.multiplier)
    return twin


def _change(before: int, after: int, rounding: int) -> int:
    return after - before if abs(after - before) >= rounding else 0
