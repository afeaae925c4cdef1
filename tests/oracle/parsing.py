"""Turns a JSON line into a dict of decimals and dates, refusing the kinds of bad input that the tests send."""

import json
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

SHANGHAI = timezone(timedelta(hours=8))
BALANCES = ("cash", "settlement_reserve", "margin_deposit", "subscription_receivable", "receivables", "payables")
NUMBERS = {
    *BALANCES,
    *("quantity", "price", "accrued", "fee", "amount", "rate", "prior_nav", "nav", "C", "multiplier", "margin_rate"),
    *("margin_per_lot", "issue_size", "float_shares", "abs_outstanding"),
}
DATES = {"maturity", "rating_date", "locked_until", "effective_date", "settle_date", "start", "ref_date", "date"}


class Refused(ValueError):
    """The event is rejected whole."""


def parse(line):
    try:
        event = _typed(None, json.loads(line, parse_float=Decimal))
        moment = datetime.fromisoformat(event["ts"])
    except (ValueError, TypeError, KeyError, ArithmeticError) as error:
        raise Refused(repr(error)) from error
    event["ts"] = moment.astimezone(SHANGHAI) if moment.tzinfo else moment.replace(tzinfo=SHANGHAI)
    if event["type"] == "trade" and event["quantity"] <= 0:
        raise Refused("quantity is not above zero")
    return event


def _typed(name, value):
    if isinstance(value, dict):
        return {key: _typed(key, item) for key, item in value.items()}
    if name == "open_periods":
        return [tuple(map(date.fromisoformat, period)) for period in value]
    if isinstance(value, list):
        return [_typed(None, item) for item in value]
    if name in DATES:
        return date.fromisoformat(value)
    if name in NUMBERS:
        number = Decimal(value)
        if not number.is_finite() or (name == "price" and number <= 0):
            raise ValueError(f"{name} is {value}")
        return number
    return value
