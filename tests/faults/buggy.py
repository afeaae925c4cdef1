"""`fundwatch`, with bugs planted in the core."""

from processors import checkpoint
from processors.engine import Engine
from streams.cli import main

_apply, _report, _capture = Engine.apply, Engine.report, checkpoint.capture


def apply(engine, event):
    alerts = _apply(engine, event)
    if getattr(event, "id", "").startswith("BUG"):
        raise ZeroDivisionError  # after it has changed the book
    return alerts


def report(engine, fund, worst=None):
    if fund == "UNREPORTABLE":
        raise ZeroDivisionError
    return _report(engine, fund, worst)


def capture(engine):
    if "UNSAVABLE" in engine.funds:
        raise ZeroDivisionError
    return _capture(engine)


Engine.apply, Engine.report, checkpoint.capture = apply, report, capture
main()
