"""The fund's cash at the bank: its latest balance, and the payments since."""

from bisect import bisect_left, insort
from datetime import date

from processors import events
from processors.duties.records import BankLine, Source
from processors.values.calendar import start_of
from processors.values.money import hundredths


def note(lines: list[BankLine], event: events.Balance | events.Payment) -> None:
    if isinstance(event, events.Payment):
        amount = hundredths(event.amount) * (1 if event.direction == "in" else -1)
        insort(lines, BankLine(event.ts, Source.of(event), amount, False), key=lambda line: line.ts)
    elif event.cash is not None:
        insort(lines, BankLine(event.ts, Source.of(event), hundredths(event.cash), True), key=lambda line: line.ts)


def cash(lines: list[BankLine]) -> int | None:
    total = 0
    for line in reversed(lines):
        total += line.amount
        if line.is_balance:
            return total
    return None


def forget_before(lines: list[BankLine], horizon: date) -> None:
    if count := bisect_left(lines, start_of(horizon), key=lambda line: line.ts):
        opening = cash(lines[:count])
        lines[:count] = [] if opening is None else [BankLine(lines[count - 1].ts, None, opening, True)]
