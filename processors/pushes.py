"""Did a deal push a row? The deal is taken back, booked at the mark with no fee, and the two readings compared."""

from collections.abc import Sequence

import msgspec

from processors.checks import Reading
from processors.events.model import Trade
from processors.fund import Fund
from processors.history import Entry
from processors.judging import Finding, RowKey
from processors.money import ONE, hundredths, value_of
from processors.selection import select


def pushed_rows(fund: Fund, entries: Sequence[Entry], findings: Sequence[Finding]) -> list[RowKey]:
    """The entries are on the book, and are again afterwards."""
    suspects = [finding for finding in findings if not _excused(fund, entries, finding)]
    if not suspects:
        return []
    ledger = fund.ledger
    twins = [_at_mark(fund, entry) for entry in entries]
    for entry in reversed(entries):
        ledger.take_back(entry)
    before = _read(fund, suspects)
    for twin in twins:
        ledger.enter(twin, priced=True)
    after = _read(fund, suspects)
    for twin in reversed(twins):
        ledger.take_back(twin)
    for entry in entries:
        ledger.enter(entry, priced=True)
    fund.sync()
    return [
        finding.key
        for finding, old, new in zip(suspects, before, after, strict=True)
        if finding.reading and _pushes(old, new, finding.reading)
    ]


def _excused(fund: Fund, entries: Sequence[Entry], finding: Finding) -> bool:
    selector = finding.check.limit.never_pushed_by
    if selector is None or fund.items is None:
        return False
    market = fund.ledger.market
    deals = [item for item in map(fund.items.of_deal, entries) if item is not None]
    facts = [market.facts(deal.listing) | deal.facts if deal.listing else deal.facts for deal in deals]
    return all(select(selector, each, market) is True for each in facts)


def _at_mark(fund: Fund, entry: Entry) -> Entry:
    twin, event = msgspec.structs.replace(entry, fee=0, booked=False), entry.event
    if isinstance(event, Trade) and fund.book:
        listing = fund.ledger.market.listing(event.instrument)
        if mark := fund.book.mark(listing):
            twin.amount = value_of(hundredths(event.quantity), mark, listing.multiplier)
    return twin


def _read(fund: Fund, findings: Sequence[Finding]) -> list[Reading | None]:
    fund.sync()
    return [finding.check.read(finding.group) for finding in findings]


def _pushes(before: Reading | None, after: Reading | None, actual: Reading) -> bool:
    if after is None or not after.in_force:
        return False
    if before is None or not before.in_force:
        return True
    if actual.lines is None or before.denominator is None or after.denominator is None:
        return _change(before.numerator, after.numerator) > 0
    numerator, denominator = _change(before.numerator, after.numerator), _change(before.denominator, after.denominator)
    if before.denominator > 0 and after.denominator > 0:
        return actual.side * (numerator * before.denominator - before.numerator * denominator) > 0
    return actual.side * (numerator - actual.lines.bound(actual.side) * denominator) > 0


def _change(before: int, after: int) -> int:
    """Less than one yuan or one unit is rounding."""
    return after - before if abs(after - before) >= ONE else 0
