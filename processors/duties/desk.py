"""One fund's duties. It follows each change of the books, and hands it to whatever that starts, ends or tests."""

from collections.abc import Callable
from datetime import date

from processors import events
from processors.books.changes import Change
from processors.books.history import Entry, horizon_of
from processors.books.ledger import Ledger
from processors.duties import authority, bank, distributions, fees, periods, reconciling, settlement, valuation
from processors.duties.agenda import Agenda
from processors.duties.instructions import Instructions, overpaid
from processors.duties.records import Clock, DutyRecords, Ending, Source, is_voided
from processors.duties.vetting import DealVerdict
from processors.mandate import Mandate
from processors.market.notices import NO_DATE
from processors.values.calendar import DAY
from processors.values.money import hundredths

# A roll over more than this starts no clock for the periods before it.
_LONGEST_ROLL = 366 * DAY
TryDeal = Callable[[events.Deal], DealVerdict]


class Desk:
    def __init__(self, ledger: Ledger, records: DutyRecords, mandate: Mandate) -> None:
        self.ledger, self.records = ledger, records
        self.agenda = Agenda(ledger, records)
        self.instructions = Instructions(records, self.agenda, ledger.market)
        self._today = ledger.market.today
        self.adopt(mandate)

    def adopt(self, mandate: Mandate) -> None:
        """Takes up the families that the fund has opted into, as its mandate has them."""
        families, opted = self.ledger.registers.families, self.records.opted
        self._fees = mandate.fees
        self.records.opted = {family: opted.get(family, self._today) for family in families}
        self.records.opted["any"] = min(self.records.opted.values())
        self.agenda.adopt(mandate.duties_in(families))
        self.instructions.adopt(mandate.instruction_tests if "instructions" in families else {})

    def keeps(self, cancel: events.Cancel) -> bool:
        """Is it a repeat, or does it name something that is still open? Raises Rejected if that cannot be cancelled."""
        if self.ledger.history.is_repeat(cancel, self.ledger.market.calendar):
            return True
        sources = (*self.agenda.sources(), *map(Source.of, self.records.authorities))
        return self.instructions.check_cancel(cancel) or any(is_voided(source, cancel) for source in sources)

    def follow(self, change: Change, try_deal: TryDeal) -> None:
        event, agenda, ledger = change.event, self.agenda, self.ledger
        if change.phase == "roll":
            self._roll()
        elif change.phase == "close":
            settlement.start_funding(agenda, ledger)
            agenda.close(self._today)
            valuation.check_classes(agenda, ledger, self.records)
        elif isinstance(event, events.DutyEntry):
            self._receive(event, change.entered is None, try_deal)
            return
        elif isinstance(event, events.Cancel):
            self._void(event)
            settlement.undo_funding(agenda, ledger, change.cancelled)
        elif change.entered:
            self._note_entry(change.entered)
        elif not isinstance(event, events.Price | events.Prices | events.Tick):
            self._restate(event)
        settlement.review_funding(agenda, ledger)

    def _receive(self, event: events.DutyEntry, is_void: bool, try_deal: TryDeal) -> None:
        agenda, records, market, source = self.agenda, self.records, self.ledger.market, Source.of(event)
        if isinstance(event, events.Instruction) and self.instructions.tests:
            self.instructions.receive(event, try_deal(event.deal) if event.deal and not is_void else None, is_void)
        if is_void:
            return
        match event:
            case events.Authority():
                authority.receive(records.authorities, event, agenda, market)
            case events.Distribution():
                distributions.receive(agenda, event, market)
            case events.Trigger() if duty := agenda.duties.get(event.duty):
                agenda.start(duty, agenda.name_for(duty, source), Clock(event.date or source.day, market.today, source))
            case events.DutyStep() if (duty := agenda.duties.get(event.duty)) and duty.is_clock and not duty.paid:
                agenda.end(duty, event.group, Ending(source.day, source))
                self._start_followers(event.group)
            case events.Payment():
                self._pay(event)
            case events.Balance():
                reconciling.receive(agenda, self.ledger, records, event)
                for part in reconciling.parts_of(event):
                    self._end_day("cash_balance" if part == "cash" else "position_balance", source.day, source)
        if isinstance(event, events.Balance | events.Payment):
            bank.note(records.bank, event)
            self.instructions.test_again(event.ts)

    def _pay(self, payment: events.Payment) -> None:
        duty, name, faults = self.agenda.duties.get(payment.duty or ""), payment.instruction, []
        if duty and "instruction" in duty.starts:
            name = name or payment.group
        elif duty and payment.group and duty.paid == payment.direction:
            ending = Ending(payment.ts.date(), Source.of(payment), hundredths(payment.amount))
            if clock := self.agenda.end(duty, payment.group, ending):
                faults.append(overpaid(clock.paid, clock.amount))
        if name and self.instructions.tests:
            faults.append(self.instructions.pay(name, payment))
        if fault := next(filter(None, faults), None):
            for check in self.agenda.testing("wrong_payment"):
                self.agenda.note_offence(check, payment, fault)

    def _void(self, cancel: events.Cancel) -> None:
        agenda, records = self.agenda, self.records
        agenda.void(cancel)
        for group in {group for _, group in agenda.touched}:
            self._start_followers(group)
        authority.void(records.authorities, cancel, agenda)
        records.bank = [line for line in records.bank if not is_voided(line.source, cancel)]
        self.instructions.void(cancel)
        self.instructions.test_again(cancel.ts)
        settlement.restate_nets(agenda, self.ledger, records.opted)
        reconciling.void(agenda, self.ledger, records, cancel)
        reconciling.review(agenda, self.ledger, records, cancel)

    def _note_entry(self, entry: Entry) -> None:
        if isinstance(entry.event, events.Flow):
            settlement.restate_nets(self.agenda, self.ledger, self.records.opted)
            settlement.check_flow(self.agenda, self.ledger, entry.event, entry.settles_on)
        reconciling.review(self.agenda, self.ledger, self.records, entry.event)

    def _restate(self, event: events.Event) -> None:
        """After news of the fund, its instruments or the calendar, which may change what the book said of the past."""
        agenda, ledger, records = self.agenda, self.ledger, self.records
        if isinstance(event, events.Nav):
            fees.note_stated(records, event)
            self._end_day("nav", event.date, None)
        elif isinstance(event, events.Fund | events.MandateChange | events.CalendarYear):
            settlement.restate_nets(agenda, ledger, records.opted)
            settlement.check_open_periods(agenda, ledger)
            agenda.touch_all()
        fees.restate_payments(agenda, ledger)
        fees.check_accruals(agenda, ledger, records, self._fees)
        valuation.check_classes(agenda, ledger, records)
        reconciling.review(agenda, ledger, records, event)

    def _end_day(self, ending: str, day: date, source: Source | None) -> None:
        for duty in self.agenda.duties.values():
            if duty.is_clock and duty.ended_by == ending:
                self.agenda.end(duty, day.isoformat(), Ending(day, source))

    def _start_followers(self, group: str) -> None:
        for duty in self.agenda.duties.values():
            steps = [it for lead in sorted(duty.after) for it in self.agenda.endings(lead, group) if it.source]
            if steps and (first := min(steps, key=lambda step: step.day)):
                clock = self.agenda.start(duty, group, Clock(first.day, self._today, first.source))
                if first.day < clock.start:
                    clock.start, clock.source = first.day, first.source

    def _roll(self) -> None:
        market, records, agenda = self.ledger.market, self.records, self.agenda
        closed, self._today = self._today, market.today
        if closed == NO_DATE.date():  # The fund came from a table with no date, so this is its first day.
            records.opted = dict.fromkeys(records.opted, market.today)
        first = max(closed, market.today - _LONGEST_ROLL, self.ledger.registers.effective_date)
        for offset in range((market.today - first).days):
            self._start_periods(first + offset * DAY)
        fees.check_accruals(agenda, self.ledger, records, self._fees)
        horizon = horizon_of(market.today, market.calendar)
        agenda.forget_before(horizon)
        authority.forget_before(records.authorities, horizon)
        bank.forget_before(records.bank, horizon)
        self.instructions.forget_before(horizon)
        records.compared = {part: it for part, it in records.compared.items() if it.ts.date() >= horizon}
        records.stated_fees = {fee: it for fee, it in records.stated_fees.items() if it[0] >= horizon}
        agenda.touch_all()

    def _start_periods(self, day: date) -> None:
        registers, calendar = self.ledger.registers, self.ledger.market.calendar
        for start, group in periods.ending_on(day, calendar, registers):
            for duty in self.agenda.starting_on(start):
                old_enough = not duty.min_age or day >= calendar.add(registers.effective_date, duty.min_age)
                if old_enough and day > self.records.opted[duty.family]:
                    self.agenda.start(duty, group, Clock(day, self._today))
            if start == "month":
                fees.start_payments(self.agenda, self.ledger, self._fees, day, self.records.opted)
