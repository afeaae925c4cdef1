"""Books each event: in the market, in one fund's ledger, or in all of them. It says what changed, step by step."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import date, datetime, time

from msgspec import UNSET

from processors import events
from processors.books import day_change, snapshots, staleness, statements
from processors.books.changes import Change
from processors.books.history import Entry, horizon_of
from processors.books.ledger import Ledger, Records
from processors.books.restating import restating
from processors.mandate import Mandate
from processors.market.market import Market
from processors.values.calendar import NEVER, SHANGHAI

# Entries that change what the limits make of other things.
_PERMISSIONS = events.Waiver | events.Consent


class Bookkeeper:
    def __init__(self, market: Market, find_mandate: Callable[[str], Mandate]) -> None:
        self.market = market
        self.ledgers: dict[str, Ledger] = {}
        self.as_of = NEVER
        # The latest gap for all funds, which also covers those whose registration was lost in it.
        self.gap: events.Gap | None = None
        self._find_mandate = find_mandate

    def is_new(self, event: events.Event) -> bool:
        """Raises Rejected if it conflicts with what has come before."""
        if isinstance(event, events.Entered):
            return self.ledgers[event.fund].is_new(event)
        return not isinstance(event, events.Snapshot) or snapshots.is_new(self.ledgers[event.fund], event)

    def book(self, event: events.Event) -> Iterable[Change]:
        """Each step is booked only when the one before it has been taken and judged."""
        if not isinstance(event, events.Undated):
            self.as_of = max(self.as_of, event.ts)
        match event:
            case events.Cancel():
                return [self._cancel(self.ledgers[event.fund], event)]
            case events.Identified():
                ledger = self.ledgers[event.fund]
                entry = ledger.history.add(event)
                return () if entry.void else [self._enter(ledger, entry, event.ts)]
            case events.Price() | events.Prices():
                return self.quote(event)
            case events.Snapshot() | events.Nav() | events.Pledges() | events.Holders() | events.SidePocket():
                ledger = self.ledgers[event.fund]
                return statements.receive(ledger, event, self._mandate(ledger).fees)
            case events.Instrument() if not self.market.knows(event):
                return self._define_instrument(event)
            case events.Issuer() if not self.market.knows(event):
                return [self._define_issuer(event)]
            case events.Fund():
                return [self._define_fund(event)]
            case events.DayEnd() if event.ts.date() == self.market.today:
                return [self.close(event.ts)]
            case events.Tick() if event.ts.date() == self.market.today:
                return [self._tick(event)]
            case events.Gap():
                return [self._gap(event)]
            case events.CalendarYear():
                self.market.set_date(self.market.today)
                return [Change(event, event.ts, self.ledgers, afresh=True, everything=True)]
            case _:
                return ()

    def quote(self, event: events.Price | events.Prices) -> Sequence[Change]:
        """Most quotes wake no fund, and then there is nothing to tell."""
        if event.ts > self.as_of:
            self.as_of = event.ts
        woken = self.market.quote_plainly(event) if isinstance(event, events.Price) else None
        if woken is not None:
            return [Change(event, event.ts, woken)] if woken else ()
        woken, own_marks = self.market.quote((event,) if isinstance(event, events.Price) else event.quotes, event.ts)
        requoted = [(listing, self.market.holders(listing)) for listing in own_marks]
        for listing, holders in requoted:
            woken.update(fund for fund in holders if staleness.freshen(self.ledgers[fund], listing))
        return [Change(event, event.ts, woken, requoted=requoted)]

    def close(self, ts: datetime) -> Change:
        for ledger in self.ledgers.values():
            day_change.close(ledger)
        return Change(events.DayEnd(ts=ts), ts, self.ledgers, "close", everything=True)

    def roll(self, today: date, ts: datetime, offending: Callable[[str], Collection[int]]) -> Change:
        """`offending` gives the numbers of a fund's deals that break a rule."""
        self.market.set_date(today)
        for ledger in self.ledgers.values():
            mandate = self._mandate(ledger)
            day_change.roll(ledger, mandate.fees, offending(ledger.fund))
            if mandate.stale_after and mandate.stale_after.unit != "minute":
                staleness.find_stale(ledger, ts, mandate.stale_after)
        self.market.forget_before(horizon_of(today, self.market.calendar))
        return Change(events.DayStart(ts=ts), ts, self.ledgers, "roll", afresh=True, everything=True)

    def _mandate(self, ledger: Ledger) -> Mandate:
        return self._find_mandate(ledger.registers.mandate)

    def _enter(self, ledger: Ledger, entry: Entry, ts: datetime) -> Change:
        ledger.note_circumstances(entry)
        ledger.enter(entry)
        staleness.forget_sold(ledger)
        permits = isinstance(entry.event, _PERMISSIONS)
        return Change(entry.event, ts, (ledger.fund,), "event", permits, permits, entry)

    def _cancel(self, ledger: Ledger, cancel: events.Cancel) -> Change:
        ledger.history.add(cancel)
        entries = ledger.history.cancel(cancel)
        for entry in reversed(entries):
            ledger.take_back(entry)
        for entry in entries:
            ledger.drop_mark(entry)
        ledger.reopen_deals()
        staleness.forget_sold(ledger)
        permits = any(isinstance(entry.event, _PERMISSIONS) for entry in entries)
        return Change(cancel, cancel.ts, (ledger.fund,), afresh=permits, everything=permits, cancelled=entries)

    def _define_instrument(self, event: events.Instrument) -> Iterator[Change]:
        listing = self.market.listing(event.id)
        ledgers = [self.ledgers[name] for name in sorted(listing.watchers)]
        new_kind = event.kind is not UNSET and event.kind != listing.kind
        new_multiplier = event.multiplier is not UNSET and event.multiplier != listing.terms.get("multiplier")
        with ExitStack() as stack:
            for ledger in ledgers if new_kind or new_multiplier else ():
                stack.enter_context(restating(ledger, listing))
            self.market.define(event)
        for ledger in ledgers:
            ledger.touch(listing.id)
        yield Change(event, self._time_of(event), [ledger.fund for ledger in ledgers])
        arrivals = [(ledger, entry) for ledger in ledgers for entry in ledger.deals.waiting(listing.id)]
        for ledger, entry in sorted(arrivals, key=lambda arrival: arrival[1].event.ts):
            yield self._enter(ledger, entry, self._time_of(event))

    def _define_issuer(self, event: events.Issuer) -> Change:
        funds = set(self.market.dealers(event.id))
        for ledger in map(self.ledgers.__getitem__, funds):
            ledger.touch("")
            ledger.deals.touch()
        for listing in self.market.define_issuer(event):
            funds |= listing.watchers
            for name in listing.watchers:
                self.ledgers[name].touch(listing.id)
        return Change(event, self._time_of(event), funds)

    def _define_fund(self, event: events.Fund) -> Change:
        if event.fund not in self.ledgers:
            self.ledgers[event.fund] = Ledger(event.fund, self.market, Records(gap=self.gap))
        self.ledgers[event.fund].registers.update(event)
        self.ledgers[event.fund].reopen_deals()
        return Change(event, self._time_of(event), (event.fund,), afresh=True, everything=True)

    def _gap(self, gap: events.Gap) -> Change:
        funds = [gap.fund] if gap.fund else list(self.ledgers)
        if gap.fund is None:
            self.gap = _later(self.gap, gap)
        for ledger in map(self.ledgers.__getitem__, funds):
            ledger.records.gap = _later(ledger.records.gap, gap)
            ledger.touch_registers()
        return Change(gap, gap.ts, funds)

    def _tick(self, tick: events.Tick) -> Change:
        funds = []
        for ledger in self.ledgers.values():
            after = self._mandate(ledger).stale_after
            if after and after.unit == "minute":
                staleness.find_stale(ledger, tick.ts, after)
                funds.append(ledger.fund)
        return Change(tick, tick.ts, funds)

    def _time_of(self, event: events.Instrument | events.Issuer | events.Fund) -> datetime:
        """Tables of reference data have no date of their own, and must not give an alert one from long ago."""
        return max(event.ts, datetime.combine(self.market.today, time.min, SHANGHAI))


def _later(known: events.Gap | None, gap: events.Gap) -> events.Gap:
    return gap if known is None or gap.ts > known.ts else known
