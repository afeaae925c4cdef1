"""Who may send the fund's instructions, and since when."""

from bisect import insort
from datetime import date, datetime

from processors import events
from processors.duties.agenda import Agenda
from processors.duties.records import Clock, Source, Standing
from processors.market.market import Market
from processors.values.calendar import start_of


def receive(known: list[events.Authority], event: events.Authority, agenda: Agenda, market: Market) -> None:
    insort(known, event, key=lambda authority: authority.ts)
    is_first, source = known[0] is event, Source.of(event)
    for duty in agenda.duties.values():
        if "authority" in duty.starts or ("new_authority" in duty.starts and not is_first):
            agenda.start(duty, agenda.name_for(duty, source), Clock(source.day, market.today, source))
    for duty in () if is_first else agenda.testing("authority_notice"):
        assert duty.notice is not None
        earliest, starts = market.calendar.add(source.day, duty.notice), event.starts.date()
        if starts < earliest:
            agenda.note_offence(duty, event, Standing(expected=str(earliest), found=str(starts)))


def in_force(known: list[events.Authority], ts: datetime) -> events.Authority | None:
    """Of those that have started, the one that was confirmed last."""
    return next((authority for authority in reversed(known) if authority.starts <= ts), None)


def forget_before(known: list[events.Authority], horizon: date) -> None:
    if last := in_force(known, start_of(horizon) - datetime.resolution):
        del known[: known.index(last)]
