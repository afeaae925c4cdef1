"""A damaged mandate is either refused or runs."""

import copy
import random

from processors.mandate import MandateError, parse_mandate
from tests.processors.desk import Desk, bundled


def slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


def damaged(chance):
    definition = chance.choice(list(bundled().values())).definition
    donors = list(slots(definition))
    limits = dict(chance.sample(list(definition["limits"].items()), 2))
    document = copy.deepcopy(definition | {"limits": limits, "unchecked": []})
    node, key = chance.choice(list(slots(document if chance.random() < 0.3 else document["limits"])))
    donor, name = chance.choice(donors)
    how = chance.randrange(5)
    if how == 0:
        del node[key]
    elif how == 1 and isinstance(node, dict):
        node[key + "x"] = node.pop(key)
    elif how == 2:
        node[key] = copy.deepcopy(chance.choice([donor[name], donor[name], [], {}, "", "0%", "-1"]))
    else:
        donor = chance.choice(list(definition["limits"].values()))
        name = chance.choice(list(donor))
        chance.choice(list(document["limits"].values()))[name] = copy.deepcopy(donor[name])
    return document


def exercise(mandate):
    desk = Desk(mandates={mandate.id: mandate})
    held = dict.fromkeys(("mtn", "stock", "abs", "treasury"), 150000)
    for kind in held:
        desk.instrument(kind, kind)
    desk.fund(mandate.id)
    desk.snapshot(1_000_000, held)
    desk.buy("stock", 90_000)
    desk.entry("repo", direction="borrow", amount=10**7, rate=0.02, maturity="2027-01-04", venue="exchange")
    desk.entry("deposit", bank="B", amount=10**7, rate=0.02, maturity="2026-01-05")
    desk.entry("flow", direction="redemption", amount=10**7, holder="H")
    desk.send("pledges", fund="F1", bonds=[{"instrument": "mtn", "quantity": 1000}])
    desk.on("2025-03-04").price("mtn", 90)
    return desk.report()


def test_a_damaged_mandate_is_refused_or_runs():
    chance, ran, refused = random.Random(3), 0, 0
    for _ in range(300):
        try:
            mandate = parse_mandate(damaged(chance))
        except MandateError:
            refused += 1
        else:
            assert exercise(mandate)["mandate"] == mandate.id
            ran += 1
    assert min(ran, refused) > 50
