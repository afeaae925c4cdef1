"""The cash that is to come in and go out, today and on each of the next trading days."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

from processors.books import payouts
from processors.books.book import Book
from processors.duties.desk import Desk
from processors.values.money import decimal_text

TRADING_DAYS_AHEAD = 5
_ACCOUNTS = {"subscription_receivable": "subscriptions", "payables": "redemptions", "receivables": "payouts"}
# The book knows of no date for these.
_FROM_CLOCKS = {"fee": "fees", "distribution": "distributions"}


def cash_ahead(desk: Desk) -> list[dict[str, Any]]:
    """What is overdue counts today, and what falls on a day with no trading counts on the next."""
    book, market = desk.ledger.book, desk.ledger.market
    if book is None:
        return []
    days = [market.calendar.add_trading_days(market.today, count) for count in range(TRADING_DAYS_AHEAD + 1)]
    moves, instructed = dict[int, list[tuple[str, int]]](), Counter[int]()
    for day, part, amount in _moves(desk, book, days[-1]):
        moves.setdefault(bisect_left(days, day), []).append((part, amount))
    for day, amount in desk.instructions.to_be_paid():
        instructed[bisect_left(days, day)] += amount
    result, cash = [], book.balances["cash"]
    for index, day in enumerate(days):
        amounts, parts = [amount for _, amount in moves.get(index, ())], Counter[str]()
        for part, amount in moves.get(index, ()):
            parts[part] += amount
        cash += sum(amounts)
        totals = {"in": sum(it for it in amounts if it > 0), "out": -sum(it for it in amounts if it < 0)}
        totals |= {"cash": cash, "instructed": instructed[index]}
        shown = {part: decimal_text(amount) for part, amount in sorted(parts.items()) if amount}
        result.append({"date": day.isoformat(), **{k: decimal_text(it) for k, it in totals.items()}, "parts": shown})
    return result


def _moves(desk: Desk, book: Book, last: date) -> Iterator[tuple[date, str, int]]:
    yield from ((day, "trades", amount) for day, amount in book.unsettled.items())
    for account, by_date in book.flows_due.items():
        yield from ((day, _ACCOUNTS[account], amount) for day, amount in by_date.items())
    for loan in book.loans.values():
        if loan.ends <= last:
            yield loan.ends, "deposits" if loan.kind == "deposit" else "repos", loan.sign * loan.value_on(loan.ends)
    yield from ((payout.paid_on, "payouts", payout.cash) for payout in payouts.to_come(desk.ledger, last))
    for start, part in _FROM_CLOCKS.items():
        for duty in desk.agenda.starting_on(start):
            for group, clock in desk.agenda.clocks(duty).items():
                if clock.is_open and clock.amount:
                    yield desk.agenda.deadline(duty, group), part, clock.paid - clock.amount
