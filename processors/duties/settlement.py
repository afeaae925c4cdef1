"""Settlement: funding an overdraft, the day's net of subscriptions and redemptions, and when flows may come."""

from collections import Counter
from collections.abc import Collection
from datetime import date

from processors import events
from processors.books import looking_back, postings
from processors.books.history import Entry, horizon_of
from processors.books.ledger import Ledger
from processors.books.liquidity import cash_by, spare_cash
from processors.duties.agenda import Agenda
from processors.duties.periods import count_on
from processors.duties.records import Clock, Ending, Standing
from processors.values.calendar import DAY
from processors.values.money import hundredths


def start_funding(agenda: Agenda, ledger: Ledger) -> None:
    """At a close."""
    market, book = ledger.market, ledger.book
    if book is None or not market.calendar.is_trading_day(market.today) or spare_cash(book, ledger) >= 0:
        return
    for duty in agenda.starting_on("overdraft"):
        group = count_on(market.today, duty.timings.usual.due, market.calendar).isoformat()
        clock = agenda.start(duty, group, Clock(market.today, market.today))
        clock.endings = [ending for ending in clock.endings if ending.by_book is None]


def review_funding(agenda: Agenda, ledger: Ledger) -> None:
    """Once it is funded it stays so, whatever is bought later."""
    for duty in agenda.starting_on("overdraft"):
        for group, clock in agenda.clocks(duty).items():
            if clock.is_open and ledger.book and (spare := cash_by(ledger.book, agenda.deadline(duty, group))) >= 0:
                agenda.end(duty, group, Ending(ledger.market.today, amount=spare, by_book=ledger.history.count))


def undo_funding(agenda: Agenda, ledger: Ledger, cancelled: Collection[Entry]) -> None:
    """Without the entries that have been cancelled, it may not have been funded after all."""
    for duty in agenda.starting_on("overdraft"):
        for group, clock in agenda.clocks(duty).items():
            for ending in [it for it in clock.endings if it.by_book is not None]:
                counted = [entry for entry in cancelled if entry.number <= (ending.by_book or 0)]
                ending.amount -= looking_back.cash_from(ledger, counted, max(agenda.deadline(duty, group), ending.day))
                if ending.amount < 0:
                    agenda.start(duty, group, clock).endings.remove(ending)


def restate_nets(agenda: Agenda, ledger: Ledger, opted: dict[str, date]) -> None:
    duties = [(duty, 1) for duty in agenda.starting_on("net_receipt")]
    duties += [(duty, -1) for duty in agenda.starting_on("net_payment")]
    nets, today = Counter[date](), ledger.market.today
    for entry in ledger.deals.lasting() if duties else ():
        if isinstance(entry.event, events.Flow) and entry.settles_on and not entry.event.reinvested:
            nets[entry.settles_on] += postings.flow_posting(entry.event)[1]
    for duty, sign in duties:
        # The flows of earlier days may have been forgotten.
        first = max(horizon_of(today, ledger.market.calendar), opted[duty.family])
        started = {clock.start for clock in agenda.clocks(duty).values() if clock.source is None}
        for day in sorted(day for day in {*nets, *started} if day >= first):
            if sign * nets[day] > 0:
                agenda.start(duty, day.isoformat(), Clock(day, today)).amount = sign * nets[day]
            elif day in started:
                agenda.stop(duty, day.isoformat())


def check_flow(agenda: Agenda, ledger: Ledger, flow: events.Flow, settles_on: date | None) -> None:
    for duty in agenda.testing("flow_lag") if settles_on and not flow.reinvested else ():
        timing = duty.timings.pick({"direction": flow.direction, "channel": flow.channel or "agency"})
        latest = count_on(flow.applied_on or flow.ts.date(), timing.due, ledger.market.calendar)
        if timing.due and settles_on and settles_on > latest:
            late = Standing("breach", hundredths(flow.amount), expected=str(latest), found=str(settles_on))
            late.clause = timing.clause
            agenda.note_offence(duty, flow, late)


def check_open_periods(agenda: Agenda, ledger: Ledger) -> None:
    for duty in agenda.testing("open_period"):
        rows = {}
        for first, last in ledger.registers.open_periods:
            days = ledger.market.calendar.trading_days_between(first - DAY, last)
            too_few, too_many = days < (duty.least or 0), duty.most is not None and days > duty.most
            if too_few or too_many:
                rows[first.isoformat()] = Standing(expected=str(duty.least if too_few else duty.most), found=str(days))
        agenda.put_all(duty, rows)
