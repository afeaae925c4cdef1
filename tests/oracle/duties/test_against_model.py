"""The engine's duties equal a from-scratch calculation after every event, whenever it is restarted.

FUNDWATCH_ORACLE_SEEDS=FIRST:LAST runs other seeds.
"""

import os
from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from processors import checkpoint
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.config.mandates import load_mandates

from ..parsing import Refused
from .checks import UNSAID
from .model import Model
from .scenario import Scenario
from .tables import DUE

FIRST_SEED, LAST_SEED = map(int, os.environ.get("FUNDWATCH_ORACLE_SEEDS", "1:5").split(":"))
MOVES = 160
MANDATES = load_mandates()


def differences(model, engine, line):
    before = {name: dict(rows) for name, rows in model.rows.items()}
    try:
        wanted = Counter(model.apply(line))
    except Refused:
        wanted = "a rejection"
    try:
        alerts = [(it["fund"], it["limit"], it["group"], it["kind"]) for it in engine.apply(decode(line.encode()))]
        got = Counter(it for it in alerts if it[1] in DUE)
    except Rejected as error:
        got = "a rejection" if wanted == "a rejection" else str(error)
    changed = engine.take_changed()
    for name in (name for name, rows in model.rows.items() if name in changed or rows != before.get(name)):
        report = engine.report(name)
        yield from _verdict_differences(name, model, report.get("instructions", []))
        yield from _row_differences(name, model.rows[name], [it for it in report["limits"] if "family" in it])
    if isinstance(wanted, Counter) and isinstance(got, Counter):
        yield from (
            f"alert {it}: {got[it]} times, expected {wanted[it]}" for it in got | wanted if got[it] != wanted[it]
        )
    elif got != wanted:
        yield f"outcome: {got}, expected {wanted}"


def _row_differences(name, wanted, rows):
    unsaid = {limit for (limit, _), fields in wanted.items() if fields == UNSAID}
    wanted = {key: fields for key, fields in wanted.items() if key[0] not in unsaid}
    got = {(row["limit"], row["group"]): row for row in rows if row["limit"] not in unsaid}
    for key in sorted(wanted.keys() ^ got.keys(), key=str):
        yield f"{name} {key}: row {'missing' if key in wanted else 'not expected'}"
    for key in wanted.keys() & got.keys():
        for field, value in wanted[key].items():
            found = got[key].get(field)
            if value != (Decimal(found) if isinstance(value, Decimal) and found else found):
                yield f"{name} {key}: {field} is {found}, expected {value}"


def _verdict_differences(name, model, listed):
    got = {it["id"]: (it["verdict"], sorted(it["reasons"])) for it in listed}
    for it in model.funds[name].instructions:
        wanted, found = (it.verdict, sorted(it.reasons) * (it.verdict != "revoked")), got.get(it.event["id"])
        is_open = {("instruction", it.clock.group), ("execution", it.clock.group)} & model.rows[name].keys()
        if (found or is_open or it.event["ts"].date() == model.day) and found != wanted:
            yield f"{name} {it.event['id']}: verdict is {found}, expected {wanted}"


@pytest.mark.parametrize("seed", range(FIRST_SEED, LAST_SEED + 1))
def test_the_duties_agree_with_a_from_scratch_calculation(seed):
    scenario, random, lines = Scenario(seed, model := Model()), Random(seed), []
    engine = Engine({name: MANDATES[name] for name in scenario.mandates.values()})
    for line in scenario.lines(MOVES):
        lines.append(line)
        found = list(differences(model, engine, line))
        assert not found, "\n".join(lines + found)
        if random.random() < 0.02:
            engine = checkpoint.load(checkpoint.dump(engine))
