"""`fundwatch`, with a check that books a deal called BUG and then fails."""

import msgspec

from processors import pretrade
from processors.events import decode
from streams.cli import main

_check = pretrade.check


def check(engine, orders, now):
    if orders[0].get("id") == "BUG":
        engine.apply(decode(msgspec.json.encode(orders[0] | {"ts": engine.as_of})))
        raise ZeroDivisionError
    return _check(engine, orders, now)


pretrade.check = check
main()
