"""What a holding's history has made of it: option premium, locked lots, pledges and accrued interest bought.

They are worked out from its entries, payouts and statements in order of time, so their order of arrival is nothing.
"""

import copy
from collections.abc import Collection, Iterator
from datetime import date, datetime
from fractions import Fraction
from operator import itemgetter

from processors import events
from processors.books import postings
from processors.books.book import Book, Lots, holding_key
from processors.books.history import Entry
from processors.books.ledger import Ledger
from processors.books.marks import Quoted
from processors.books.records import LotRecord, Payout, StatedLots
from processors.market.listing import Listing
from processors.values.money import divide, fine, times, value_of

_Step = Entry | Payout | StatedLots | events.Pledges


def depend_on(ledger: Ledger, listing: Listing, entry: Entry) -> bool:
    book = ledger.records.book
    assert book is not None
    if listing.kind == "option" or (book.lots and holding_key(listing.id, "long") in book.lots):
        return True
    return _makes_lots(book, listing, entry)


def restate(ledger: Ledger, listing: Listing) -> None:
    book = ledger.records.book
    assert book is not None
    for side in _sides(ledger, listing):
        key, record = holding_key(listing.id, side), _record(ledger, listing, side)
        steps = _steps(ledger, listing, side, record)
        if _matters(ledger, listing, record, steps):
            book.lots[key] = lots = _fold(ledger, listing, side, record, steps, steps, listing.accrued_at)
            _resize(lots, book.quantity(listing.id, side), book.today)
        elif book.lots.pop(key, None) is None:
            continue
        _show(book, listing, side)
        if listing.id in ledger.registers.pledged:
            ledger.touch_registers()


def interest_at(ledger: Ledger, listing: Listing, quote: Quoted, day: date, later: Collection[Entry]) -> int:
    """What a holding carried of accrued interest before some entries, when this was the latest quote."""
    book, record = ledger.records.book, _record(ledger, listing, "long")
    assert book is not None
    if (listing.schedule and listing.schedule.accrues) or book.marks.accrued(listing, quote, day):
        return 0
    steps, left_out = _steps(ledger, listing, "long", record), {entry.number for entry in later}
    wanted = [it for it in steps if not (isinstance(it, Entry) and it.number in left_out)]
    return _fold(ledger, listing, "long", record, steps, wanted, quote.accrued_at).interest


def keep(ledger: Ledger, listing: Listing) -> None:
    """Notes what the snapshot in use said of an instrument, before that can no longer be told from the book."""
    for side in _sides(ledger, listing):
        ledger.records.lots[holding_key(listing.id, side)] = _record(ledger, listing, side)


def note_statement(ledger: Ledger, key: str, stated: StatedLots) -> None:
    record = ledger.records.lots.setdefault(key, LotRecord())
    record.stated = [*(earlier for earlier in record.stated if earlier.at[0] != stated.at[0]), stated]


def forget_before(ledger: Ledger, horizon: date) -> None:
    """What is about to be forgotten goes into the opening."""
    book, records = ledger.records.book, ledger.records
    assert book is not None
    for key in [key for key in records.lots if key not in book.lots]:
        del records.lots[key]
    for key in list(book.lots):
        side, _, instrument = key.partition(":")
        listing = ledger.market.listing(instrument)
        record = _record(ledger, listing, side)
        steps = _steps(ledger, listing, side, record)
        if old := [step for step in steps if _place(step)[0].date() < horizon]:
            opening = _fold(ledger, listing, side, record, steps, old, listing.accrued_at)
            opening.locks = [lock for lock in opening.locks if lock[0] >= horizon]
            stated = [it for it in record.stated if it.at[0].date() >= horizon]
            pledges_at = next((step.ts for step in old if isinstance(step, events.Pledges)), record.pledges_at)
            records.lots[key] = LotRecord(opening, stated, pledges_at)


def _sides(ledger: Ledger, listing: Listing) -> tuple[str, ...]:
    short = holding_key(listing.id, "short")
    return ("long", "short") if listing.kind == "option" or short in ledger.records.lots else ("long",)


def _record(ledger: Ledger, listing: Listing, side: str) -> LotRecord:
    """With none kept, the snapshot's quantity is told from the book by taking off what has been booked since."""
    book, records = ledger.records.book, ledger.records
    if kept := records.lots.get(holding_key(listing.id, side)):
        return kept
    assert book is not None
    since = [entry for entry in ledger.deals.recent(listing.id) if entry.booked]
    quantity = book.quantity(listing.id, side) - sum(
        postings.change_in(it, listing, side, ledger.market) for it in since
    )
    quantity -= sum(it.quantity for it in records.payouts.get(listing.id, ()) if it.booked and side == "long")
    own = book.marks.own.get(listing.id)
    return LotRecord(stated=[StatedLots(records.snapshot_at, quantity, own.price if own else 0)])


def _steps(ledger: Ledger, listing: Listing, side: str, record: LotRecord) -> list[_Step]:
    steps: list[_Step] = [*ledger.deals.recent(listing.id), *record.stated]
    if side == "long":
        records, pledges = ledger.records, ledger.registers.pledges
        recent = (it for it in records.payouts.get(listing.id, ()) if records.final_through < it.day)
        steps += [payout for payout in recent if payout.quantity and payout.day <= ledger.market.today]
        if pledges and pledges.ts != record.pledges_at:
            steps.append(pledges)
    return sorted(steps, key=_place)


def _place(step: _Step) -> tuple[datetime, float, int]:
    """A statement comes after the entries that it contains."""
    if isinstance(step, events.Pledges):
        return step.ts, float("inf"), 1
    return (*step.place, 0) if isinstance(step, Entry) else (*step.at, 1)


def _matters(ledger: Ledger, listing: Listing, record: LotRecord, steps: list[_Step]) -> bool:
    book, opening = ledger.records.book, record.opening or Lots()
    assert book is not None
    if listing.kind == "option" and (book.holdings_of(listing.id) or any(isinstance(it, Entry) for it in steps)):
        return True
    return (
        listing.id in ledger.registers.pledged
        or bool(opening.locks or opening.carrying or opening.interest_paid_at)
        or any(stated.locks or stated.premium is not None for stated in record.stated)
        or any(_makes_lots(book, listing, step) for step in steps if isinstance(step, Entry))
    )


def _makes_lots(book: Book, listing: Listing, entry: Entry) -> bool:
    event = entry.event
    if not isinstance(event, events.Trade):
        return postings.is_payment(event)
    return event.side == "buy" and bool(
        event.locked_until or (event.accrued and not book.marks.has_accrued(listing, book.today))
    )


def _fold(
    ledger: Ledger,
    listing: Listing,
    side: str,
    record: LotRecord,
    steps: list[_Step],
    wanted: list[_Step],
    accrued_at: datetime,
) -> Lots:
    """Purchases before a quote last gave accrued interest carry none."""
    lots = copy.copy(record.opening) if record.opening else Lots(_opening_quantity(ledger, listing, side, steps))
    if lots.bought_at and lots.bought_at <= accrued_at:
        lots.carrying = lots.interest = 0
    for step in wanted:
        if isinstance(step, Entry):
            _take_entry(lots, listing, step, postings.change_in(step, listing, side, ledger.market), accrued_at)
        elif isinstance(step, StatedLots):
            _take_statement(lots, listing, step)
        elif isinstance(step, events.Pledges):
            lots.pledged = ledger.registers.pledged.get(listing.id, 0)
        elif step.held > 0 and step.quantity != -step.held:
            # New shares on a locked lot are locked too.
            lots.locks = [(last, held + divide(held * step.quantity, step.held)) for last, held in lots.locks]
            lots.quantity += step.quantity
        else:
            _resize(lots, lots.quantity + step.quantity, step.day)
    return lots


def _opening_quantity(ledger: Ledger, listing: Listing, side: str, steps: list[_Step]) -> int:
    """Told backwards from the first statement. The premium of earlier options is not known, so none are assumed."""
    quantity = 0
    for step in () if listing.kind == "option" else steps:
        if isinstance(step, StatedLots):
            return quantity + step.quantity
        if isinstance(step, Entry):
            quantity -= postings.change_in(step, listing, side, ledger.market)
        elif isinstance(step, Payout):
            quantity -= step.quantity
    return 0


def _take_entry(lots: Lots, listing: Listing, entry: Entry, change: int, accrued_at: datetime) -> None:
    event, day = entry.event, entry.event.ts.date()
    if postings.is_payment(event):
        lots.carrying, lots.interest, lots.interest_paid_at = 0, 0, event.ts
    elif not isinstance(event, events.Trade):
        _resize(lots, lots.quantity + change, day)
    elif change < 0:
        # A sale that is paid for accrued interest gives up the lots that carry it, and any other sale the rest.
        _release_interest(lots, -change if event.accrued else 0)
        _resize(lots, lots.quantity + change, day)
    elif change > 0:
        lots.quantity += change
        lots.premium += entry.amount if listing.kind == "option" else 0
        if event.locked_until:
            lots.locks = sorted([*lots.locks, (event.locked_until, change)])
        if event.accrued and event.ts > accrued_at:
            lots.carrying, lots.bought_at = lots.carrying + change, event.ts
            lots.interest += change * fine(event.accrued)
        if change > lots.quantity:
            _resize(lots, lots.quantity, day)  # What makes good an oversale is no lot.


def _take_statement(lots: Lots, listing: Listing, stated: StatedLots) -> None:
    agrees, day = stated.quantity == lots.quantity, stated.at[0].date()
    _resize(lots, stated.quantity, day)
    if stated.premium is not None:
        lots.premium = stated.premium
    elif not agrees and listing.kind == "option":
        lots.premium = value_of(stated.quantity, stated.price, listing.multiplier_on(day))
    lots.locks = lots.locks if stated.locks is None else stated.locks
    lots.carrying, lots.interest, lots.interest_paid_at = 0, 0, None


def _resize(lots: Lots, quantity: int, day: date) -> None:
    """Premium scales with the lots. Free lots go before locked ones, and free bonds before pledged ones."""
    before, left = lots.quantity, max(0, quantity)
    lots.quantity = quantity
    lots.premium = divide(lots.premium * left, before) if before > 0 else lots.premium * bool(left)
    if quantity < before:
        lots.pledged -= min(lots.pledged, max(0, min(before, lots.pledged) - quantity))
    lots.locks = list(_last_to_go([lock for lock in lots.locks if lock[0] >= day], left))[::-1]
    _release_interest(lots, lots.carrying - left)


def _last_to_go(locks: list[tuple[date, int]], room: int) -> Iterator[tuple[date, int]]:
    for last, quantity in sorted(locks, key=itemgetter(0), reverse=True):
        if room > 0:
            yield last, min(quantity, room)
        room -= quantity


def _release_interest(lots: Lots, quantity: int) -> None:
    if quantity > 0 and lots.carrying:
        left = max(0, lots.carrying - quantity)
        lots.carrying, lots.interest = left, times(lots.interest, Fraction(left, lots.carrying))


def _show(book: Book, listing: Listing, side: str) -> None:
    """Puts into the mark and the holding what the lots say of accrued interest."""
    key = holding_key(listing.id, side)
    lots = book.lots.get(key) or Lots()
    if side == "long":
        book.marks.interest_paid.pop(listing.id, None)
        if lots.interest_paid_at:
            book.marks.interest_paid[listing.id] = lots.interest_paid_at
    if holding := book.holdings.get(key):
        holding.interest = 0 if book.marks.has_accrued(listing, book.today) else lots.interest
        book.add_quantity(listing, side, 0)
