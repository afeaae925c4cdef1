"""A fund's statements. Each replaces the last of its kind, unless it is older."""

from collections.abc import Iterable, Iterator

from processors import events
from processors.books import snapshots
from processors.books.changes import Change
from processors.books.day_change import closing_figures, take_official
from processors.books.ledger import Ledger
from processors.mandate.model import Fee


def receive(ledger: Ledger, event: events.Statement, fees: Iterable[Fee]) -> Iterator[Change]:
    change = Change(event, event.ts, (ledger.fund,), everything=True)
    ledger.catch_up()
    if isinstance(event, events.Snapshot):
        snapshots.load(ledger, event, fees)
        change.afresh = True
    elif isinstance(event, events.Nav):
        _receive_nav(ledger, event)
    elif (latest := getattr(ledger.registers, event.type)) and event.ts < latest.ts:
        return
    elif isinstance(event, events.SidePocket):
        change.opened_side_pocket = _receive_side_pocket(ledger, event)
    elif isinstance(event, events.Pledges):
        ledger.registers.pledges = event
    else:
        _receive_holders(ledger, event)
    ledger.touch("")
    yield change


def _receive_nav(ledger: Ledger, nav: events.Nav) -> None:
    book, registers = ledger.book, ledger.registers
    registers.official[nav.date] = nav
    own = closing_figures(book) if book and nav.date == book.today else registers.closes.get(nav.date)
    registers.compare_nav(nav.date, own)
    if book and nav.date == ledger.records.closed:
        take_official(book, nav)


def _receive_holders(ledger: Ledger, event: events.Holders) -> None:
    ledger.registers.holders, ledger.registers.holder_flows = event, {}
    for entry in ledger.history:
        if isinstance(entry.event, events.Flow):
            ledger.registers.post(entry, 1)


def _receive_side_pocket(ledger: Ledger, event: events.SidePocket) -> bool:
    """True if anything new was put in it."""
    former, ledger.registers.side_pocket = ledger.registers.side_pocket, event
    if book := ledger.book:
        before = book.balances["pocket_securities"]
        book.set_side_pocket(event.instruments)
        book.prior_nav -= book.balances["pocket_securities"] - before
    return not set(event.instruments) <= set(former.instruments if former else ())
