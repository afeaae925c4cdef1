"""Each class's NAV per share, held against the manager's."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from processors import events
from processors.books.history import horizon_of
from processors.books.ledger import Ledger
from processors.duties.agenda import Agenda
from processors.duties.records import DutyRecords, Standing
from processors.mandate.model import Duty
from processors.values.money import FINE, ONE, divide, fine, hundredths

# Figures per share are shown as the worth of this many shares, as `nav_deviation` shows them.
_SHARES_SHOWN = 10_000


def check_classes(agenda: Agenda, ledger: Ledger, records: DutyRecords) -> None:
    registers = ledger.registers
    navs = [nav for day, nav in registers.official.items() if day in registers.closes and _classes(nav)]
    latest = max(navs, key=lambda nav: nav.date, default=None)
    horizon = horizon_of(ledger.market.today, ledger.market.calendar)
    if records.valued_on and (latest.date if latest else date.min) < records.valued_on < horizon:
        return  # Its NAV has been forgotten, and nothing later has put it right.
    records.valued_on = latest.date if latest else None
    for duty in agenda.testing("class_nav_error"):
        agenda.put_all(duty, _rows(duty, latest, registers.closes[latest.date].nav) if latest else {})


def _rows(duty: Duty, nav: events.Nav, book_nav: int) -> dict[str, Standing]:
    return {name: _compare(duty, nav, name, book_nav) for name in _classes(nav)}


def _classes(nav: events.Nav) -> list[str]:
    """A class that has no shares has no NAV per share."""
    shares, per_share = nav.class_shares or {}, nav.class_per_share or {}
    zero = Decimal(0)
    return [it for it in nav.class_nav or () if hundredths(shares.get(it, zero)) and fine(per_share.get(it, zero))]


def _compare(duty: Duty, nav: events.Nav, name: str, book_nav: int) -> Standing:
    assert nav.class_nav and nav.class_shares and nav.class_per_share
    scale, theirs = 10**duty.places, fine(nav.class_per_share[name])
    over = hundredths(nav.nav) * hundredths(nav.class_shares[name])
    ours = divide(book_nav * hundredths(nav.class_nav[name]) * scale, over)
    gap = abs(ours * FINE // scale - theirs)
    reached = [level for level, least in duty.levels if gap and Fraction(gap, theirs) >= least]
    return Standing(
        "breach" if reached else "warning" if gap else "ok",
        numerator=divide(gap * _SHARES_SHOWN * ONE, FINE),
        denominator=divide(theirs * _SHARES_SHOWN * ONE, FINE),
        expected=f"{Decimal(ours).scaleb(-duty.places):f}",
        found=f"{nav.class_per_share[name]:f}",
        level=reached[-1] if reached else "correct" if gap else None,
        rank=len(reached),
    )
