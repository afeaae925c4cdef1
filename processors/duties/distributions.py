"""A plan to distribute profit: whether it is allowed, and its payment."""

from processors import events
from processors.duties.agenda import Agenda
from processors.duties.periods import count_on
from processors.duties.records import Clock, Source, Standing
from processors.market.market import Market
from processors.values.money import decimal_text, hundredths


def receive(agenda: Agenda, plan: events.Distribution, market: Market) -> None:
    source, total = Source.of(plan), hundredths(plan.total)
    for duty in agenda.starting_on("distribution"):
        cash = total if plan.cash is None else hundredths(plan.cash)
        agenda.start(duty, agenda.name_for(duty, source), Clock(plan.pay_date, market.today, source, amount=cash))
    for duty in agenda.testing("distribution_par"):
        if (left := plan.nav_per_share - plan.per_share) < (duty.least or 0):
            agenda.note_offence(duty, plan, Standing(expected=f"{duty.least:f}", found=f"{left:.4f}"))
    for duty in agenda.testing("distribution_profit"):
        if total > (most := hundredths(min(plan.undistributed, plan.realised))):
            excess = Standing(numerator=total - most, expected=decimal_text(most), found=decimal_text(total))
            agenda.note_offence(duty, plan, excess)
    for duty in agenda.testing("distribution_delay"):
        if plan.pay_date > (latest := count_on(plan.base_date, duty.timings.usual.due, market.calendar)):
            agenda.note_offence(duty, plan, Standing(expected=str(latest), found=str(plan.pay_date)))
