"""What starts each thing that is due, and what ends it."""

from collections import Counter
from copy import copy

from ..book import ZERO, Book, to_fen
from ..days import DAY, add_months, is_trading_day, nth_day
from ..mandates import is_open
from .tables import DUE, FAMILY, FEES, STARTS, WITH_AMOUNT, after, draft_span

STATED = {"cash_check": "cash", "position_check": "positions"}


class Clock:
    def __init__(self, fund, duty, group, start, cause, amount=None, span=None):
        usual, _, hour = DUE[duty][fund.letter].partition(" ")
        self.fund, self.duty, self.group, self.cause, self.amount = fund, duty, group, cause, amount
        self.deadline = start if (span or usual) == "." else after(start, span or usual)
        self.hour, self.started, self.direction = hour or None, True, "in" if duty == "net_receipt" else "out"
        # Of funding: the records and the date at which the cash was there. A later cancel reaches into them.
        self.met = None

    def naming(self, kind):
        return [it for it in self.fund.entries[kind] if (self.duty, self.group) in it["names"] and self.fund.stands(it)]

    def paid(self):
        return sum((it["amount"] for it in self.naming("payment") if it["direction"] == self.direction), ZERO)

    def is_done(self):
        if self.duty in WITH_AMOUNT:
            return self.paid() > 0 if self.amount is None else self.paid() >= self.amount
        ends = self.naming("step") + [self.met] * bool(self.met)
        if self.duty == "nav_review":
            ends += [day for day in self.fund.official_navs if str(day) == self.group]
        elif self.duty in STATED:
            stating = [it for it in self.fund.standing("balance") if it.get("closing") and STATED[self.duty] in it]
            ends += [it for it in stating if str(it["ts"].date()) == self.group]
        return bool(ends)


def live_clocks(fund):
    started = (it for it in (*fund.clocks, *_following(fund)) if it.started)
    return [it for it in started if fund.stands(it.cause) and fund.judges(FAMILY[it.duty], it.cause)]


def cash_by(book, day, borrowing=True):
    maturing = [it for it in book.loans if borrowing and it["role"] == "borrow" and it["maturity"] <= day]
    repaid = sum(to_fen(it["amount"] * (1 + it["rate"] * (it["maturity"] - it["start"]).days / 365)) for it in maturing)
    return book.cash + sum(amount for settles, amount in book.coming_cash if settles <= day) - repaid


def review_funding(fund, today, instruments, closes):
    if closes and is_trading_day(today) and fund.letter in DUE["funding"] and "settlement" in fund.opted_in:
        book, due = Book(fund, instruments, {}, today), nth_day(today, 1)
        if min(book.cash, cash_by(book, due, borrowing=False)) < 0:
            clock = Clock(fund, "funding", str(due), today, fund.opted_in["settlement"])
            clock.hour = "08:30" if fund.letter == "A" and fund.profile.get("tiered_reserve") else clock.hour
            fund.clocks = [it for it in fund.clocks if (it.duty, it.group) != ("funding", str(due))] + [clock]
    for clock in (it for it in fund.clocks if it.duty == "funding"):
        if clock.met and cash_by(Book(clock.met[0], instruments, {}, clock.met[1]), clock.deadline) < 0:
            clock.met = None
        if not clock.is_done() and cash_by(Book(fund, instruments, {}, today), clock.deadline) >= 0:
            clock.met = copy(fund), today
            clock.met[0].log = list(fund.log)


def _periods_ending(fund, duty, day):
    year, month, ends_month = day.year, day.month, (day + DAY).day == 1
    is_weeks_last = nth_day(day, 1).isocalendar()[:2] != day.isocalendar()[:2]
    ends_half, weekly = ends_month and month % 6 == 0, (duty, fund.letter) == ("position_check", "F")
    periods = {
        "day": is_trading_day(day) and (is_weeks_last or not weekly) and str(day),
        "published": (ends_half or (is_trading_day(day) and is_open(fund.profile, day))) and str(day),
        "month": ends_month and f"{day:%Y-%m}",
        "quarter": ends_month and month % 3 == 0 and f"{year}-Q{month // 3}",
        "first": ends_half and month == 6 and f"{year}-H1",
        "half": ends_half and f"{year}-H{month // 6}",
        "year": ends_half and month == 12 and str(year),
    }
    return [periods[kind] for kind in STARTS[duty] if periods.get(kind)]


def started_after(fund, day):
    """By the roll past that day."""
    letter, is_young = fund.letter, day < add_months(fund.profile["effective_date"], 2)
    for duty, family in FAMILY.items():
        notice = fund.opted_in.get(family)
        excused = is_young and letter != "F" and duty in ("quarterly_report", "interim_report", "annual_report")
        if letter not in DUE[duty] or not notice or day <= notice["ts"].date() or excused:
            continue
        for group in _periods_ending(fund, duty, day):
            if duty != "fee_payment":
                yield Clock(fund, duty, group, day, notice, span=draft_span(group) if duty == "report_draft" else None)
            for fee in [fee for fee in FEES if letter in FEES[fee] and duty == "fee_payment"]:
                span, amount = "5w" if fee == "class_c_service" else None, fund.accrued(fee, day)
                if amount is not None or fund.fees.get((fee, day), fund.fees.get((fee, day + DAY))) != 0:
                    yield Clock(fund, duty, f"{fee}:{group}", day, notice, amount, span)


def _following(fund):
    """The clocks that follow from the standing events, whenever those came."""
    nets, letter = Counter(), fund.letter
    for flow in fund.standing("flow") if letter != "Y" and "settlement" in fund.opted_in else ():
        if "settle_date" in flow and flow["settle_date"] >= fund.opted_in["settlement"]["came_on"]:
            nets[flow["settle_date"]] += flow["amount"] * (1 if flow["direction"] == "subscription" else -1)
    for day, net in (it for it in nets.items() if it[1]):
        yield Clock(
            fund, "net_receipt" if net > 0 else "net_payment", str(day), day, fund.opted_in["settlement"], abs(net)
        )
    for authority in fund.standing("authority")[letter != "A" :] if letter in "RAF" else ():
        yield Clock(fund, "authority_original", authority["id"], authority["ts"].date(), authority)
    steps = [it for it in fund.standing("step") if it["duty"] in ("monthly_report", "report_draft") and it["names"]]
    for group, step in {it["group"]: it for it in reversed(steps) if letter == "F"}.items():
        yield Clock(fund, "report_review", group, step["ts"].date(), step, span=draft_span(group))
