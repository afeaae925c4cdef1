"""All that a checkpoint stores of a fund's duties."""

from datetime import date, datetime
from typing import Literal, NamedTuple

from msgspec import Struct

from processors import events
from processors.mandate.model import Verdict

# A duty's id and a group.
Key = tuple[str, str]


class Source(NamedTuple):
    """The entry that something came from, as a cancel names it."""

    day: date
    id: str
    type: str

    @classmethod
    def of(cls, event: events.Identified) -> "Source":
        return cls(event.ts.date(), event.id, event.type)


def is_voided(source: Source | None, cancel: events.Cancel) -> bool:
    return source is not None and cancel.names(*source)


class Ending(Struct, omit_defaults=True):
    """A step, a payment or a statement that goes towards a duty."""

    day: date
    source: Source | None = None
    amount: int = 0
    # If it was the book that showed the cash to be there, with `amount` to spare: the number of its last entry then.
    by_book: int | None = None


class Clock(Struct, omit_defaults=True):
    # The day from which its time is counted, and the business date on which it appeared.
    start: date
    since: date
    source: Source | None = None
    facts: dict[str, str] = {}
    # In place of the mandate's hour.
    hour: str | None = None
    # None if it has none, or if that is not known.
    amount: int | None = None
    endings: list[Ending] = []
    # The time that it has missed. Should a holiday file move that, it is no longer late.
    missed: datetime | None = None

    @property
    def paid(self) -> int:
        return sum(ending.amount for ending in self.endings)

    @property
    def is_open(self) -> bool:
        return not self.endings if self.amount is None else self.paid < self.amount


class Due(Struct, frozen=True):
    since: date
    deadline: date
    hour: str | None
    provisional: bool


class Reason(Struct, omit_defaults=True):
    reason: str
    clause: str
    # Names and figures, which read the same in both languages.
    detail: list[str] = []


class Standing(Struct, omit_defaults=True):
    """One row, as its duty sees it."""

    status: Literal["ok", "warning", "unknown", "breach"] = "breach"
    numerator: int | None = None
    denominator: int | None = None
    # What the book or the agreement gives, and what was stated.
    expected: str | None = None
    found: str | None = None
    missing: tuple[str, ...] = ()
    level: str | None = None
    # How many levels it has reached.
    rank: int = 0
    reasons: list[Reason] = []
    clause: str | None = None
    due: Due | None = None
    # It goes when this is cancelled or passes the horizon.
    source: Source | None = None


class Vetted(Struct, omit_defaults=True):
    """An instruction, and what has become of it."""

    event: events.Instruction
    group: str
    tested_at: datetime
    changed_on: date
    verdict: Verdict = "execute"
    reasons: list[Reason] = []
    payments: list[Ending] = []


class BankLine(Struct, array_like=True):
    """A balance, or a payment with its sign."""

    ts: datetime
    source: Source | None
    amount: int
    is_balance: bool


class DutyRecords(Struct, omit_defaults=True):
    # The business date on which each family was opted into.
    opted: dict[str, date] = {}
    # By duty and group.
    clocks: dict[str, dict[str, Clock]] = {}
    early_endings: dict[str, dict[str, list[Ending]]] = {}
    checks: dict[str, dict[str, Standing]] = {}
    # In order of time.
    authorities: list[events.Authority] = []
    bank: list[BankLine] = []
    # In order of arrival.
    instructions: list[Vetted] = []
    # By `cash` and `positions`: the closing balance that was last held against the book.
    compared: dict[str, events.Balance] = {}
    # By fee: the latest date for which a `nav` gave its accrual, when that came, and the amount.
    stated_fees: dict[str, tuple[date, datetime, int]] = {}
    # The date whose NAV per share was last compared.
    valued_on: date | None = None
