"""Events in; alerts and reports out. `replay`, the service and the benchmarks all run this."""

import datetime as dt
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, Literal

from msgspec import UNSET

from processors import events
from processors.admission import Directory
from processors.books.history import RETAINED_TRADING_DAYS, Entry
from processors.books.ledger import Ledger, Records
from processors.books.staleness import find_stale
from processors.errors import Rejected, quoted
from processors.limits import rows
from processors.limits.episodes import Episode, Origin, Step, origin_of
from processors.limits.fund import Fund, Manager
from processors.limits.handling import Handling
from processors.limits.judging import Alert, is_calm, record, sister_rows, survey
from processors.limits.pushes import could_push, effects
from processors.mandate import NO_MANDATE, Mandate
from processors.market.market import NEVER, Market
from processors.sums.plans import make_plans
from processors.values.calendar import SHANGHAI, Span


class Engine:
    def __init__(self, mandates: Mapping[str, Mandate], directory: Directory | None = None) -> None:
        self.directory = directory or Directory(mandates)
        self.market = Market(self.directory.calendar)
        self.funds: dict[str, Fund] = {}
        self.as_of = NEVER
        # The latest gap for all funds, which also covers those whose registration was lost in it.
        self.gap: events.Gap | None = None
        self._managers: dict[str, Manager] = {}
        self._plans = make_plans(self.directory.mandates.values())
        self._reported: dict[str, int] = {}

    @property
    def date(self) -> dt.date | None:
        return self.directory.date

    @property
    def incomplete(self) -> bool:
        """Some fund has lost events and has had no snapshot since."""
        return any(fund.ledger.records.gap for fund in self.funds.values())

    def apply(self, event: events.Event) -> list[Alert]:
        """Raises Rejected, having changed nothing."""
        if isinstance(event, events.QUOTES) and event.ts.date() == self.market.today:
            # Nearly every event is one of these, and the directory has nothing to say of them.
            self.as_of = event.ts if event.ts > self.as_of else self.as_of
            if isinstance(event, events.Prices):
                return self._quote(event.quotes, event)
            if (woken := self.market.quote_plainly(event)) is None:
                return self._quote((event,), event)
            return self._judge([self.funds[name] for name in woken], event) if woken else []
        if isinstance(event, events.CalendarYear):
            return self._change_calendar(event)
        self.directory.admit(event)
        if isinstance(event, events.Entered):
            if not self.funds[event.fund].ledger.is_new(event):
                return []
        elif isinstance(event, events.Snapshot) and not self.funds[event.fund].ledger.accepts(event):
            return []
        today = self.directory.date
        alerts = self._change_date(today, event.ts) if today and today != self.market.today else []
        if event.ts > self.as_of and not isinstance(event, events.Undated):
            self.as_of = event.ts
        return alerts + self._dispatch(event)

    def fund_ids(self) -> list[str]:
        return sorted(self.funds)

    def report(self, fund_id: str, worst: int | None = None) -> dict[str, Any]:
        """With `worst`, a grouped limit lists its rows that are not ok and only that many of the others."""
        return rows.report(self.funds[fund_id], self.step(self.as_of, {}), worst)

    def take_changed(self) -> set[str]:
        """The funds whose report may have changed since the last call, and those with quotes not yet read."""
        now = {name: fund.revision for name, fund in self.funds.items()}
        changed = {name for name, revision in now.items() if self._reported.get(name) != revision}
        self._reported = now
        return changed | {name for name, fund in self.funds.items() if fund.meters.has_counted}

    def step(self, ts: dt.datetime, origin: Origin, phase: Literal["event", "close", "roll"] = "event") -> Step:
        return Step(ts, self.market.today, self.market.calendar, origin, phase)

    def rebuild(self, fund: Fund) -> None:
        registers = fund.ledger.registers
        fund.rebuild(self._plans[registers.mandate], self._managers.setdefault(registers.manager, Manager()))

    def _dispatch(self, event: events.Event) -> list[Alert]:
        match event:
            case events.Price():
                return self._quote((event,), event)
            case events.Prices():
                return self._quote(event.quotes, event)
            case events.Cancel():
                return self._cancel(self.funds[event.fund], event)
            case events.Identified():
                fund = self.funds[event.fund]
                return self._enter(fund, fund.ledger.history.add(event), event)
            case events.Instrument() | events.Issuer() if self.market.knows(event):
                return []
            case events.Instrument():
                return self._define_instrument(event)
            case events.Issuer():
                return self._define_issuer(event)
            case events.Fund():
                return self._define_fund(event)
            case events.DayEnd():
                return self._close(event.ts) if event.ts.date() == self.market.today else []
            case events.DayStart():
                return []
            case events.Tick():
                return self._tick(event)
            case events.Action():
                return self._act(event)
            case events.Gap():
                return self._gap(event)
            case events.MandateChange():
                return self._change_mandate(event)
            case _:
                assert not isinstance(event, events.CalendarYear)
                return self._receive(self.funds[event.fund], event)

    def _judge(
        self, funds: Collection[Fund], event: events.Event, everything: bool = False, cure: Span | None = None
    ) -> list[Alert]:
        findings = survey(funds, self.funds, everything)
        return record(findings, self.step(self._time_of(event), origin_of(event)), cure=cure) if findings else []

    def _time_of(self, event: events.Event) -> dt.datetime:
        """Tables of reference data have no date of their own, and must not give an alert one from long ago."""
        if isinstance(event, events.Instrument | events.Issuer | events.Fund):
            return max(event.ts, dt.datetime.combine(self.market.today, dt.time.min, SHANGHAI))
        return event.ts

    def _quote(self, quotes: Collection[events.Quote | events.Price], event: events.Event) -> list[Alert]:
        woken, own_marks = self.market.quote(quotes, event.ts)
        for listing in own_marks:
            holders = {self.market.meters.owners[meter] for meter in listing.stakes.meters}
            woken.update([name for name in holders if self.funds[name].requote(listing)])
        return self._judge([self.funds[name] for name in woken], event) if woken else []

    def _enter(self, fund: Fund, entry: Entry, trigger: events.Event) -> list[Alert]:
        event = entry.event
        if entry.void:
            return []
        if isinstance(event, events.Bid):
            fund.sync()
        fund.ledger.note_circumstances(entry)
        fund.ledger.enter(entry)
        everything = self._follow_up(fund, event)
        suspect = partial(could_push, entry) if isinstance(event, events.Deal) and not entry.waiting else None
        if not everything and is_calm(fund, self.funds, suspect):
            return []
        findings = survey((fund,), self.funds, everything, suspect)
        suspects = list(filter(suspect, findings)) if suspect else []
        entry.pushed = tuple(effect.key for effect in effects([(fund, entry)], suspects) if effect.pushes())
        pushes = dict.fromkeys(entry.pushed, _push_id(fund, entry))
        return record(findings, self.step(self._time_of(trigger), origin_of(event)), pushes)

    def _follow_up(self, fund: Fund, event: events.Entered) -> bool:
        """Passes on what an entry changed outside the book. True if every row must be read."""
        if isinstance(event, events.Waiver | events.Consent):
            self.rebuild(fund)
            return True
        if isinstance(event, events.Flow) and event.holder:
            fund.resort_registers()
        return False

    def _cancel(self, fund: Fund, cancel: events.Cancel) -> list[Alert]:
        fund.ledger.history.add(cancel)
        step, everything = self.step(cancel.ts, origin_of(cancel)), False
        entries = fund.ledger.history.cancel(cancel)
        for entry in reversed(entries):
            fund.ledger.take_back(entry)
            everything |= self._follow_up(fund, entry.event)
            for name, limit, group in entry.pushed:
                state = self.funds[name].states.get(limit, {}).get(group)
                if state and state.episode:
                    deadline = state.episode.deadline(step.calendar)
                    state.episode.pushes.pop(_push_id(fund, entry), None)
                    state.episode.reconsider(deadline, step)
        for entry in entries:
            fund.ledger.drop_mark(entry)
        return self._judge((fund,), cancel, everything)

    def _receive(
        self, fund: Fund, event: events.Snapshot | events.Nav | events.Pledges | events.Holders | events.SidePocket
    ) -> list[Alert]:
        """Statements, each of which replaces the last of its kind unless it is older."""
        ledger, registers, cure = fund.ledger, fund.ledger.registers, None
        fund.sync()
        if isinstance(event, events.Snapshot):
            ledger.load(event, fund.mandate.fees)
            self.rebuild(fund)
        elif isinstance(event, events.Nav):
            ledger.receive_nav(event)
        elif (latest := getattr(registers, event.type)) and event.ts < latest.ts:
            return []
        elif isinstance(event, events.SidePocket):
            cure = fund.mandate.side_pocket_cure if ledger.receive_side_pocket(event) else None
        elif isinstance(event, events.Pledges):
            registers.pledges = event
        else:
            ledger.receive_holders(event)
        fund.resort("")
        return self._judge((fund,), event, everything=True, cure=cure)

    def _define_instrument(self, event: events.Instrument) -> list[Alert]:
        listing = self.market.listing(event.id)
        funds = [self.funds[name] for name in sorted(listing.watchers)]
        new_kind = event.kind is not UNSET and event.kind != listing.kind
        new_multiplier = event.multiplier is not UNSET and event.multiplier != listing.terms.get("multiplier")
        lifted = {fund: fund.ledger.lift(listing) for fund in funds} if new_kind or new_multiplier else {}
        self.market.define(event)
        for fund, (entries, seats) in lifted.items():
            fund.ledger.restate(listing, entries, seats)
        for fund in funds:
            fund.resort(listing.id)
        alerts = self._judge(funds, event)
        arrivals = [(fund, entry) for fund in funds for entry in fund.ledger.waiting.get(listing.id, {}).values()]
        for fund, entry in sorted(arrivals, key=lambda arrival: arrival[1].event.ts):
            alerts += self._enter(fund, entry, event)
        return alerts

    def _define_issuer(self, event: events.Issuer) -> list[Alert]:
        funds = set()
        for listing in self.market.define_issuer(event):
            for name in listing.watchers:
                funds.add(self.funds[name])
                self.funds[name].resort(listing.id)
        for name in self.market.dealers.get(event.id, ()):
            funds.add(self.funds[name])
            for instrument in {"", *self.funds[name].ledger.open_deals}:
                self.funds[name].resort(instrument)
        return self._judge(funds, event)

    def _define_fund(self, event: events.Fund) -> list[Alert]:
        if event.fund not in self.funds:
            self.funds[event.fund] = Fund(Ledger(event.fund, self.market, Records(gap=self.gap)))
        fund = self.funds[event.fund]
        former = fund.manager
        fund.ledger.registers.update(event)
        self.rebuild(fund)
        left_behind = []
        if former is not fund.manager:
            left_behind = sister_rows(former, self.funds)
            former.forget_changes()
        return record(left_behind, self.step(event.ts, origin_of(event))) + self._judge((fund,), event, everything=True)

    def _change_mandate(self, event: events.MandateChange) -> list[Alert]:
        pooled, self._plans = self._plans[NO_MANDATE.id].pooled, make_plans(self.directory.mandates.values())
        funds = list(self.funds.values())
        if set(pooled) == set(self._plans[NO_MANDATE.id].pooled):
            funds = [fund for fund in funds if fund.mandate != self._plans[fund.mandate.id].mandate]
        for fund in funds:
            self.rebuild(fund)
        return self._judge(funds, event, everything=True)

    def _change_calendar(self, event: events.CalendarYear) -> list[Alert]:
        deadlines = [(episode, episode.deadline(self.market.calendar)) for episode in self._episodes()]
        self.directory.admit(event)
        for episode, deadline in deadlines:
            episode.reconsider(deadline, self.step(event.ts, origin_of(event)))
        self.market.set_date(self.market.today)
        for fund in self.funds.values():
            self.rebuild(fund)
        return self._judge(self.funds.values(), event, everything=True)

    def _act(self, action: events.Action) -> list[Alert]:
        fund = self.funds[action.fund]
        state = fund.states.get(action.limit, {}).get(action.group or "")
        if state is None or state.status in ("ok", "exempt"):
            raise Rejected(f"row {quoted(action.limit)} of {quoted(action.fund)} needs no action now")
        if action.since and (state.episode is None or state.episode.since != action.since):
            raise Rejected(f"the episode that began on {action.since} has ended")
        state.handling = state.handling or Handling()
        state.handling.add(action)
        fund.revision += 1
        return []

    def _gap(self, gap: events.Gap) -> list[Alert]:
        funds = [self.funds[gap.fund]] if gap.fund else list(self.funds.values())
        if gap.fund is None and (self.gap is None or gap.ts > self.gap.ts):
            self.gap = gap
        for fund in funds:
            fund.ledger.receive_gap(gap)
            fund.resort_registers()
        return self._judge(funds, gap)

    def _tick(self, tick: events.Tick) -> list[Alert]:
        funds = []
        for fund in self.funds.values() if tick.ts.date() == self.market.today else ():
            after = fund.mandate.stale_after
            if after and after.unit == "minute":
                find_stale(fund.ledger, tick.ts, after)
                funds.append(fund)
        return self._judge(funds, tick)

    def _close(self, ts: dt.datetime) -> list[Alert]:
        funds = self.funds.values()
        for fund in funds:
            fund.sync()
            fund.ledger.close()
        step = self.step(ts, {"type": "day_end", "ts": ts.isoformat()}, "close")
        return record(survey(funds, self.funds, everything=True), step)

    def _change_date(self, today: dt.date, ts: dt.datetime) -> list[Alert]:
        alerts, funds = self._close(ts), self.funds.values()
        self.market.set_date(today)
        for fund in funds:
            fund.ledger.roll(fund.mandate.fees, fund.offending_deals())
            after = fund.mandate.stale_after
            if after and after.unit != "minute":
                find_stale(fund.ledger, ts, after)
            self.rebuild(fund)
        horizon = self.market.calendar.add_trading_days(today, -RETAINED_TRADING_DAYS)
        for episode in self._episodes():
            episode.forget_before(horizon)
        self.market.forget_before(horizon)
        step = self.step(ts, {"type": "day_start", "ts": ts.isoformat()}, "roll")
        return alerts + record(survey(funds, self.funds, everything=True), step)

    def _episodes(self) -> list[Episode]:
        states = (state for fund in self.funds.values() for rows in fund.states.values() for state in rows.values())
        return [state.episode for state in states if state.episode]


def _push_id(fund: Fund, entry: Entry) -> str:
    return f"{entry.number}:{fund.id}"
