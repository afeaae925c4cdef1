"""Names the rule or watch that a test covers, and replays each of its ledgers across a checkpoint."""

import pytest

from processors import checkpoint
from processors.engine import Engine
from processors.events import decode
from tests.processors.desk import Desk

COVERED = set()


def covers(limit, *mandates):
    COVERED.update((mandate, limit) for mandate in mandates)
    return pytest.mark.parametrize("mandate", mandates)


def life(row):
    return row["status"], row["cause"], row["since"], row["deadline"]


def close(desk: Desk, *days):
    for day in days:
        desk.on(day, "17:00:00").send("day_end")


def assert_survives_restart(desk: Desk):
    """The restart comes three events before the end."""
    engine, alerts = Engine(desk.engine.directory.mandates), []
    for number, line in enumerate(desk.lines):
        if number == len(desk.lines) - 3:
            engine = checkpoint.load(checkpoint.dump(engine))
        alerts += engine.apply(decode(line))
    assert alerts == desk.alerts
    assert engine.report("F1") == desk.report()
