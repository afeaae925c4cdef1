"""Coupons, repayments, dividends and new shares: what an instrument's terms bring one fund.

They are worked out again from the quantity held on each morning, so a late trade, cancel or definition puts them right.
"""

from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from itertools import groupby

from processors import events
from processors.books import postings
from processors.books.book import Book, Cash
from processors.books.history import Entry
from processors.books.ledger import Ledger
from processors.books.records import Payout, Place
from processors.market.listing import Listing
from processors.market.schedule import Payment
from processors.values.calendar import start_of
from processors.values.money import FINE, hundredths, times


def depend_on(ledger: Ledger, listing: Listing, entry: Entry) -> bool:
    if listing.id in ledger.records.payouts or isinstance(entry.event, events.Transfer):
        return True
    return not listing.plain and bool(listing.payments(entry.event.ts.date(), ledger.market.tomorrow))


def restate(ledger: Ledger, listing: Listing) -> None:
    records, book = ledger.records, ledger.records.book
    assert book is not None
    kept = records.payouts.pop(listing.id, [])
    for payout in kept:
        _withdraw(book, listing, payout, and_quantity=payout.day > records.final_through)
    payouts = [payout for payout in kept if payout.day <= records.final_through]
    fresh = [*_contained(ledger, listing, kept), *_entitled(ledger, listing)]
    payouts += [payout for payout in fresh if payout.cash or payout.quantity]
    _match_transfers(ledger, listing, payouts)
    for payout in payouts:
        if payout.booked and payout.quantity and payout.day > records.final_through:
            book.add_quantity(listing, "long", payout.quantity)
        payout.posted = _posting(ledger, listing, payout)
        if payout.posted:
            book.post(payout.posted, 1)
    if payouts:
        records.payouts[listing.id] = payouts
        ledger.market.watch(listing.id, ledger.fund)


def _withdraw(book: Book, listing: Listing, payout: Payout, and_quantity: bool = True) -> None:
    if payout.posted:
        book.post(payout.posted, -1)
    if payout.booked and payout.quantity and and_quantity:
        book.add_quantity(listing, "long", -payout.quantity)


def awaited(ledger: Ledger, instrument: str) -> list[Payout]:
    """Those that the snapshot contains as a receivable, and whose cash no transfer takes from there."""
    day, payouts = ledger.records.snapshot_at[0].date(), ledger.records.payouts.get(instrument, ())
    return [it for it in payouts if it.day <= day < it.paid_on and it.cash and it.replaced_from in (None, "outside")]


def to_come(ledger: Ledger, through: date) -> Iterator[Payout]:
    """What today's holdings will earn after today, but for what a transfer has brought ahead of its day."""
    book = ledger.records.book
    for holding in book.holdings.values() if book else ():
        listing, held = holding.listing, holding.quantity
        payments = listing.payments(ledger.market.today, through) if holding.account == "securities" else []
        brought = {it.day for it in ledger.records.payouts.get(listing.id, ()) if it.replaced_from}
        for day, on_day in groupby(payments, key=lambda each: each.day):
            some = [_payout(listing, payment, held, booked=False) for payment in on_day]
            held += sum(payout.quantity for payout in some)
            yield from () if day in brought else some


def wind_back(ledger: Ledger, book: Book, ts: datetime) -> None:
    """Leaves in a book that is about to be dropped only what had been paid by then, and by what had come by then."""
    for name, payouts in ledger.records.payouts.items():
        for payout in payouts:
            if payout.at[0] > ts:
                _withdraw(book, ledger.market.listing(name), payout)
            elif payout.replaced_by and payout.replaced_by[0] > ts:
                _withdraw(book, ledger.market.listing(name), payout, and_quantity=False)
                payout.replaced_from = None
                if posting := _posting(ledger, ledger.market.listing(name), payout):
                    book.post(posting, 1)
            payout.booked, payout.posted = False, None


def forget_before(ledger: Ledger, horizon: date) -> None:
    """A payout is kept while a transfer for it can come or be cancelled. Its transfer then goes with it."""
    records, first = ledger.records, ledger.market.calendar.add_trading_days(horizon, -postings.TRANSFER_REACH)
    spent = {it.replaced_by for some in records.payouts.values() for it in some if it.paid_on < first}
    for entry in ledger.deals.lasting() if spent else ():
        if entry.place in spent:
            entry.lasts_until = None
    kept = {name: [it for it in some if it.paid_on >= first] for name, some in records.payouts.items()}
    records.payouts = {name: some for name, some in kept.items() if some}


def _entitled(ledger: Ledger, listing: Listing) -> Iterator[Payout]:
    """Since the snapshot, and through the next trading day so that an overdraft can count on it."""
    records, market = ledger.records, ledger.market
    assert records.book is not None
    entries = [entry for entry in ledger.deals.recent(listing.id) if entry.booked]
    held = records.book.quantity(listing.id) - sum(postings.change_in(it, listing, "long", market) for it in entries)
    payments = listing.payments(max(records.final_through, records.snapshot_at[0].date()), market.tomorrow)
    mornings = [((start_of(day), -1), list(some)) for day, some in groupby(payments, key=lambda each: each.day)]
    steps: list[tuple[Place, Entry | list[Payment]]] = [*mornings, *((it.place, it) for it in entries)]
    for place, step in sorted(steps, key=lambda step: step[0]):
        if isinstance(step, list):
            payouts = [_payout(listing, payment, held, booked=payment.day <= market.today) for payment in step]
        else:
            held += postings.change_in(step, listing, "long", market)
            payouts = [Payout(place, place[0].date(), held, -held, 0, True)] if _takes_off(listing, step) else []
        held += sum(payout.quantity for payout in payouts)
        yield from payouts


def _contained(ledger: Ledger, listing: Listing, kept: list[Payout]) -> Iterator[Payout]:
    """Told backwards from the snapshot's quantity: a transfer may yet replace them, or their cash be still to come."""
    records, market, taken_on = ledger.records, ledger.market, ledger.records.snapshot_at[0].date()
    assert records.book is not None
    payments = listing.payments(records.final_through, taken_on)
    entries = ledger.deals.recent(listing.id) if payments else []
    held = records.book.quantity(listing.id)
    for day, on_day in groupby(reversed(payments), key=lambda each: each.day):
        while entries and entries[-1].event.ts.date() >= day:
            held -= postings.change_in(entries.pop(), listing, "long", market)
        some = list(on_day)
        if (growth := 1 + sum(payment.ratio for payment in some)) > 0:
            held = times(held, 1 / Fraction(growth))
        else:
            held = next((payout.held for payout in kept if payout.day == day), 0)
        for payment in reversed(some):
            if day > records.opened_on or payment.paid_on > taken_on:
                yield _payout(listing, payment, held, booked=False)


def _payout(listing: Listing, payment: Payment, held: int, booked: bool) -> Payout:
    morning = start_of(payment.day)
    cash = times(held, payment.cash * listing.multiplier_at(morning, None) / FINE)
    return Payout((morning, -1), payment.paid_on, held, times(held, payment.ratio), cash, booked)


def _takes_off(listing: Listing, entry: Entry) -> bool:
    """With no terms to repay it by, a bond leaves the book with the transfer that does."""
    matured = entry.event.ts.date() >= listing.terms.get("maturity", date.max)
    has_terms = listing.schedule is not None and listing.schedule.repays
    return matured and postings.is_payment(entry.event) and not has_terms and listing.style != "future"


def _match_transfers(ledger: Ledger, listing: Listing, payouts: list[Payout]) -> None:
    """Each replaces the nearest day's payouts, or the one of them that its amount is closer to."""
    for payout in payouts:
        payout.replaced_from = payout.replaced_by = None
    for entry in ledger.deals.lasting() if payouts else ():
        event, calendar = entry.event, ledger.market.calendar
        if not (isinstance(event, events.Transfer) and event.instrument == listing.id):
            continue
        day, amount = event.ts.date(), hundredths(event.amount)
        first, last = postings.reach_of(day, calendar)
        if near := [it for it in payouts if it.cash and not it.replaced_from and first <= it.paid_on <= last]:
            # One that is yet to be earned comes last, or its arrival would take the transfer from one it had replaced.
            nearest = min((it.day > day, abs(it.paid_on - day), it.paid_on) for it in near)[-1]
            together = [it for it in near if it.paid_on == nearest]
            choices = [together, *([it] for it in together)]
            for payout in min(choices, key=lambda some: abs(amount - sum(it.cash for it in some))):
                payout.replaced_from = event.source if ledger.follows_snapshot(entry) else "cash"
                payout.replaced_by = entry.place


def _posting(ledger: Ledger, listing: Listing, payout: Payout) -> Cash | None:
    replaced, cash = payout.replaced_from, payout.cash
    if not cash:
        return None
    if listing.id in ledger.registers.side_pocket_at(payout.at[0]):
        return Cash("pocket", cash, payout.day) if payout.booked else None
    if payout.day > ledger.market.today:
        return None if replaced else Cash("due", cash, payout.paid_on)
    if payout.booked:
        return Cash("receivables", cash) if replaced == "receivables" else None if replaced else payout.pending()
    # The snapshot has this cash already, so a transfer from outside must not bring it twice.
    is_paid = payout.paid_on <= ledger.records.snapshot_at[0].date()
    return Cash("cash", -cash) if is_paid and replaced == "outside" else None
