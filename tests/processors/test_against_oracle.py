"""The incremental engine equals a from-scratch calculation after any sequence of events.

FUNDWATCH_ORACLE_SEEDS=FIRST:LAST runs other seeds.
"""

import os
from collections import Counter
from random import Random

import pytest

from processors import checkpoint
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.config.mandates import load_mandates
from tests.oracle.compare import ALERT_KINDS, COVERED, alert_differences, report_differences
from tests.oracle.monitor import Oracle
from tests.oracle.parsing import Refused
from tests.oracle.scenario import Scenario

FIRST_SEED, LAST_SEED = map(int, os.environ.get("FUNDWATCH_ORACLE_SEEDS", "1:30").split(":"))
MOVES = 120
MANDATES = load_mandates()
READ_REPORTS, RESTART = "read the reports", "restart from a checkpoint"


class Pair:
    """An engine and an oracle that take the same steps: event lines, READ_REPORTS and RESTART."""

    def __init__(self):
        self.engine, self.oracle, self.steps = Engine(MANDATES), Oracle(), []
        self._warnings_sent = set()

    def first_differences(self, steps):
        for step in steps:
            self.steps.append(step)
            if step == RESTART:
                self.engine = checkpoint.load(checkpoint.dump(self.engine))
            elif found := list(self._compare_reports() if step == READ_REPORTS else self._compare_alerts(step)):
                return found
        return []

    def _compare_reports(self):
        for fund in self.oracle.funds:
            yield from report_differences(self.oracle.report(fund), self.engine.report(fund))

    def _compare_alerts(self, line):
        wanted = got = refusal = rejection = None
        try:
            wanted = Counter(self.oracle.apply(line))
        except Refused as error:
            refusal = error
        try:
            alerts = self.engine.apply(decode(line.encode()))
            keys = [(alert["fund"], alert["limit"], alert["group"], alert["kind"]) for alert in alerts]
            got = Counter(key for key in keys if key[1] in COVERED and key[3] in ALERT_KINDS)
        except Rejected as error:
            rejection = error
        if (refusal is None) != (rejection is None):
            yield f"rejection is {rejection!r}, expected {refusal!r}"
        elif refusal is None:
            yield from alert_differences(self._allow_damping(wanted, got), got)

    def _allow_damping(self, wanted, got):
        """A row's first warning must come on the very event; later ones may be left out."""
        self._warnings_sent |= {key for key in got if key[3] == "warning"}
        return Counter({key: min(n, got[key]) if key in self._warnings_sent else n for key, n in wanted.items()})


def random_steps(seed, oracle):
    # Reading a report refreshes the engine's lazy state and could hide a bug, so it is done seldom.
    random = Random(seed)
    reading_rate = random.choice([0.01, 0.03, 0.2])
    for line in Scenario(seed, oracle).lines(MOVES):
        yield line
        if random.random() < 0.01:
            yield RESTART
        if random.random() < reading_rate:
            yield READ_REPORTS
    yield READ_REPORTS


def first_subject(steps):
    return [difference.split(":")[0] for difference in Pair().first_differences(steps)[:1]]


def shrink(steps):
    """Drops runs of steps, from long to short, for as long as the two still differ about the same thing."""
    subject = first_subject(steps)
    for length in (64, 16, 4, 1, 1):
        for end in range(len(steps) - 1, 0, -length):
            shorter = steps[: max(0, end - length)] + steps[end:]
            if first_subject(shorter) == subject:
                steps = shorter
    return steps


def explain(steps):
    pair = Pair()
    found = pair.first_differences(shrink(steps))
    return "\n".join([*pair.steps, *found])


@pytest.mark.parametrize("seed", range(FIRST_SEED, LAST_SEED + 1))
def test_the_engine_agrees_with_a_from_scratch_calculation(seed):
    pair = Pair()
    assert not pair.first_differences(random_steps(seed, pair.oracle)), explain(pair.steps)
