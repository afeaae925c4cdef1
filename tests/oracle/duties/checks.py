"""The rows that are no clocks: (limit, group, fields) for each."""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

from ..days import DAY, is_trading_day, nth_day
from .instructions import starts_at
from .tables import AUTHORITY_NOTICE, FEES, FLOW_LAGS, after, days_from

BREACH = {"status": "breach"}
# No row of that limit is compared: a later snapshot has replaced the book that the statement was about, or the
# statement is past the horizon and those after it were cancelled.
UNSAID = {"status": "unsaid"}
STATUSES = {"refuse": "breach", "hold": "warning", "best_effort": "warning", "unknown": "unknown"}


def checks(fund, today, instruments):
    horizon = nth_day(today, -10)
    for limit, family, event in _offences(fund):
        if event["ts"].date() >= horizon and (not family or fund.judges(family, event)):
            yield limit, event["id"], BREACH
    for it in fund.instructions:
        if it.verdict in STATUSES and it.event["ts"].date() >= horizon and not it.clock.is_done():
            yield "instruction", it.clock.group, {"status": STATUSES[it.verdict]}
    if "settlement" in fund.opted_in and fund.letter == "Y":
        for first, last in fund.profile.get("open_periods", []):
            if not 5 <= sum(map(is_trading_day, days_from(first, last + DAY))) <= 20:
                yield "open_period", str(first), BREACH
    yield from _differences(fund, instruments, horizon)
    yield from _fees(fund)
    yield from _classes(fund, horizon)


def _offences(fund):
    letter = fund.letter
    yield from (("wrong_payment", None, it) for it in fund.standing("payment") if it.get("wrong"))
    for it in fund.standing("authority")[1:]:
        if starts_at(it).date() < after(it["ts"].date(), AUTHORITY_NOTICE.get(letter, "0d")):
            yield "authority_notice", "instructions", it
    for it in fund.standing("flow"):
        lag = FLOW_LAGS["redemption" if it["direction"] == "redemption" else it.get("channel", "agency")].get(letter)
        if lag and "settle_date" in it and it["settle_date"] > after(it.get("applied_on", it["ts"].date()), lag):
            yield "flow_lag", "settlement", it
    for it in fund.standing("distribution"):
        if letter in "RFY" and it["nav_per_share"] - it["per_share"] < 1:
            yield "distribution_par", "distributions", it
        if letter in "JRY" and it["total"] > min(it["undistributed"], it["realised"]):
            yield "distribution_profit", "distributions", it
        if letter == "F" and it["pay_date"] > after(it["base_date"], "15w"):
            yield "distribution_delay", "distributions", it


def _differences(fund, instruments, horizon):
    closing = [
        it for it in fund.standing("balance") if it.get("closing") and fund.recalls("reconciliation", it["ts"].date())
    ]
    for limit, part in (("cash_difference", "cash"), ("position_difference", "positions")):
        for balance in [it for it in closing if part in it][-1:]:
            book, is_old = fund.book_at(balance, instruments), balance["ts"].date() < horizon
            later = [it for it in fund.entries["balance"] if it.get("closing") and it["ts"] > balance["ts"]]
            if not book or (is_old and any(part in it for it in later)):
                yield limit, None, UNSAID
                continue
            gaps = Counter({None: book.cash - balance["cash"]}) if part == "cash" else delivered(fund, book, balance)
            gaps.subtract({it["instrument"]: it["quantity"] for it in balance[part]} if part == "positions" else {})
            yield from ((limit, name, BREACH | {"numerator": abs(gap)}) for name, gap in gaps.items() if gap)


def delivered(fund, book, balance):
    held = Counter({it.id: it.quantity for it in book.holdings})
    for trade in fund.standing("trade"):
        is_unsettled = trade["ts"] <= balance["ts"] and trade.get("settle_date", book.day) > book.day
        if is_unsettled and trade.get("venue") == "interbank":
            held[trade["instrument"]] -= trade["quantity"] * (1 if trade["side"] == "buy" else -1)
    return held


def _fees(fund):
    navs = sorted((it for it in fund.standing("nav") if fund.recalls("fees", it["date"])), key=lambda it: it["date"])
    for fee in FEES:
        for nav in [it for it in navs if fee in it.get("fees", {})][-1:]:
            if (own := fund.accrued(fee, nav["date"])) != Decimal(nav["fees"][fee]):
                yield "fee_accrual", fee, {"status": "unknown"} if own is None else BREACH


def _classes(fund, horizon):
    navs = {day: it for day, it in fund.official_navs.items() if day >= horizon or day == fund.valued_on}
    full = [day for day in navs.keys() & fund.closes if navs[day].keys() >= {"class_shares", "class_per_share"}]
    fund.valued_on = max(full, default=None) if "nav" in fund.opted_in else None
    nav = navs.get(fund.valued_on, {})
    for name, stated in nav.get("class_per_share", {}).items():
        own = (
            fund.closes[nav["date"]] * Decimal(nav["class_nav"][name]) / nav["nav"] / Decimal(nav["class_shares"][name])
        )
        gap = abs(own.quantize(Decimal("0.0001"), ROUND_HALF_UP) / Decimal(stated) - 1) * 400
        level = "correct" if gap < 1 or fund.letter in "AF" else "report" if gap < 2 else "announce"
        found = {"status": "warning" if level == "correct" else "breach", "level": level}
        yield "class_nav_error", name, found if gap else {"status": "ok", "level": None}
