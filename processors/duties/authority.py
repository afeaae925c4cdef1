"""Who may send the fund's instructions, and since when."""

from bisect import insort
from datetime import date, datetime

from processors import events
from processors.duties.agenda import Agenda
from processors.duties.records import Clock, Source, Standing, is_voided
from processors.mandate.model import Duty
from processors.market.market import Market
from processors.values.calendar import start_of


def receive(known: list[events.Authority], event: events.Authority, agenda: Agenda, market: Market) -> None:
    insort(known, event, key=lambda authority: authority.ts)
    for duty in agenda.starting_on("authority"):
        _start(duty, event, agenda, market)
    # One that comes late makes a change of the one that was taken for the first.
    for change in known[1:2] if known[0] is event else [event]:
        for duty in _on_changes_alone(agenda):
            if duty.notice is None:
                _start(duty, change, agenda, market)
            elif change.starts.date() < (earliest := market.calendar.add(change.ts.date(), duty.notice)):
                agenda.note_offence(duty, change, Standing(expected=str(earliest), found=str(change.starts.date())))


def void(known: list[events.Authority], cancel: events.Cancel, agenda: Agenda) -> None:
    first = known[:1]
    known[:] = [it for it in known if not is_voided(Source.of(it), cancel)]
    for duty in _on_changes_alone(agenda) if known and known[:1] != first else ():
        agenda.withdraw(duty, Source.of(known[0]))


def _on_changes_alone(agenda: Agenda) -> list[Duty]:
    clocks = [duty for duty in agenda.starting_on("new_authority") if "authority" not in duty.starts]
    return [*clocks, *agenda.testing("authority_notice")]


def _start(duty: Duty, event: events.Authority, agenda: Agenda, market: Market) -> None:
    source = Source.of(event)
    agenda.start(duty, agenda.name_for(duty, source), Clock(source.day, market.today, source))


def in_force(known: list[events.Authority], ts: datetime) -> events.Authority | None:
    """Of those that have started, the one that was confirmed last."""
    return next((authority for authority in reversed(known) if authority.starts <= ts), None)


def forget_before(known: list[events.Authority], horizon: date) -> None:
    if last := in_force(known, start_of(horizon) - datetime.resolution):
        del known[: known.index(last)]
