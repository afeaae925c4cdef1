"""Mangled input is refused in words or applied whole, and never crashes. FUNDWATCH_FUZZ_SEEDS=FIRST:LAST runs more."""

import json
import os
from importlib.resources import files
from random import Random
from typing import get_args

import msgspec
import pytest

from processors import checkpoint
from processors.engine import Engine
from processors.errors import MandateError, Rejected
from processors.events import Event, decode
from streams.config.mandates import Library
from tests.fuzz.corpus import corpus
from tests.processors.desk import bundled

FIRST, LAST = map(int, os.environ.get("FUNDWATCH_FUZZ_SEEDS", "1:8").split(":"))
SEEDS = range(FIRST, LAST + 1)
SCENE, LINES = corpus()
ODD_VALUES = [
    *(None, True, False, 0, -1, 1, 0.01, 1e-8, 1e14, -1e14, 1e300, 10**30, "", " ", "0", "NaN", "1e-999999", "１２"),
    *("0001-01-01", "9999-12-31", "1990-01-01", "2199-12-31", "2025-03-04", "2025-02-20", "2025-03-03T00:00:00Z"),
    *("2025-03-06T09:00:00", "2025-03-03T23:59:60", "x" * 3000, "\0", "\ud800", "a:b", "<@all>", [], {}, [[]], [None]),
    *("F1", "F4", "none", "swsmu-yongli", "T", "PUT", "STK", "ABS", "LATER", "B", "R0", "BANK", "M2", "H"),
    *("stock", "option", "bond_future", "call", "short", "sell", "close", "borrow", "subscription", "outside"),
]


def mangled_bytes(data, random):
    at, size = random.randrange(len(data)), random.choice((0, 1, 1, 8, 200))
    junk = random.choice((b"", random.randbytes(2), b"[" * 500, data[: random.randrange(80)], b"\n  ", b": ", b"&a "))
    return data[:at] + junk + data[at + size :]


def mangled_event(line, random):
    if random.random() < 0.1:
        return mangled_bytes(line, random)
    event = json.loads(line)
    for _ in range(random.choice((0, 1, 1, 2))):
        node = event
        key = random.choice(list(node))
        while isinstance(node[key], dict | list) and node[key] and random.random() < 0.8:
            node = node[key]
            key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if random.random() < 0.2:
            del node[key]
        else:
            node[key] = json.loads(json.dumps(random.choice(ODD_VALUES)))
    if "id" in event and "fund" in event and random.random() < 0.5:
        event["id"] = f"N{random.randrange(50)}"
    return json.dumps(event).encode()


def test_the_corpus_has_every_type_of_event():
    assert {type(decode(line)) for line in LINES} == set(get_args(Event))


@pytest.mark.parametrize("seed", SEEDS)
def test_events(seed):
    """A twin, restarted now and then and spared the refused lines, must keep giving the same alerts and rows."""
    random, engine, twin = Random(seed), Engine(bundled()), Engine(bundled())
    accepted = 0
    for line in [*SCENE, *(mangled_event(random.choice(LINES), random) for _ in range(400))]:
        try:
            alerts = engine.apply(decode(line))
        except Rejected:
            continue
        accepted += 1
        assert twin.apply(decode(line)) == alerts, line
        msgspec.json.encode(alerts)
        if random.random() < 0.01:
            twin = checkpoint.load(checkpoint.dump(twin))
    assert len(SCENE) + 50 < accepted < len(SCENE) + 400
    twin = checkpoint.load(checkpoint.dump(twin))
    for fund in engine.fund_ids():
        assert twin.report(fund) == engine.report(fund)
        json.dumps(engine.report(fund), allow_nan=False)


@pytest.mark.parametrize("seed", SEEDS)
def test_mandate_files(seed, tmp_path):
    random, library, file = Random(seed), Library(), tmp_path / "mangled.yaml"
    originals = [(files("processors.mandate") / "bundled" / f"{name}.yaml").read_bytes() for name in sorted(bundled())]
    refusals = []
    for _ in range(30):
        file.write_bytes(mangled_bytes(random.choice(originals), random))
        try:
            library.find(str(file))
        except MandateError as error:
            refusals.append(str(error))
    assert len(refusals) > 10
    assert all(".yaml" in refusal for refusal in refusals), refusals
