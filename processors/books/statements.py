"""A fund's statements. Each says how something stood at its time, and a later one counts over an earlier."""

from collections.abc import Iterable

from processors import events
from processors.books import carry_over, entering, flows, lots, nav_deviation, prior_nav, snapshots
from processors.books.changes import Change
from processors.books.ledger import Ledger
from processors.mandate.model import Fee


def receive(ledger: Ledger, event: events.Statement, fees: Iterable[Fee]) -> Change:
    ledger.catch_up()
    if isinstance(event, events.Snapshot):
        snapshots.receive(ledger, event, fees)
    elif isinstance(event, events.Nav):
        _receive_nav(ledger, event)
    elif isinstance(event, events.SidePocket):
        _receive_side_pocket(ledger, event)
    elif isinstance(event, events.Pledges):
        _receive_pledges(ledger, event)
    else:
        flows.note_register(ledger, event)
        flows.restate(ledger)
    ledger.touch("")
    return Change(event, event.ts, (ledger.fund,), afresh=isinstance(event, events.Snapshot), everything=True)


def _receive_nav(ledger: Ledger, nav: events.Nav) -> None:
    known = ledger.registers.official.get(nav.date)
    if known is None or nav.ts >= known.ts:
        ledger.registers.official[nav.date] = nav
        flows.note_official(ledger, nav)
        for day in sorted(day for day in ledger.registers.official if day >= nav.date):
            nav_deviation.record(ledger, day)
        prior_nav.restate(ledger)


def _receive_pledges(ledger: Ledger, event: events.Pledges) -> None:
    before = set(ledger.registers.pledged)
    ledger.registers.receive_pledges(event)
    for record in ledger.records.lots.values():
        if record.pledges_at == event.ts:
            record.pledges_at = None
    for instrument in sorted(before.union(ledger.registers.pledged)) if ledger.book else ():
        lots.restate(ledger, ledger.market.listing(instrument))


def _receive_side_pocket(ledger: Ledger, event: events.SidePocket) -> None:
    registers = ledger.registers
    moved = set(event.instruments).symmetric_difference(registers.side_pocket_at(event.ts))
    later = [it for name in sorted(moved) for it in ledger.deals.recent(name) if it.event.ts >= event.ts]
    trades = [(entry, entry.open) for entry in later if isinstance(entry.event, events.Trade)]
    for entry, _ in trades:
        entering.take_back(ledger, entry)
    registers.side_pockets = sorted([*registers.side_pockets, event], key=lambda pocket: pocket.ts)
    if ledger.book:
        ledger.book.set_side_pocket(registers.side_pocket_at())
    for entry, was_open in trades:
        entering.enter(ledger, entry)
        entry.open &= was_open
        ledger.file(entry)
    for name in sorted(moved.union(registers.side_pocket_at())):
        entering.restate_holding(ledger, ledger.market.listing(name))
    carry_over.restate(ledger)
    prior_nav.restate(ledger)
