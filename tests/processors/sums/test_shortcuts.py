"""Every shortcut gives exactly the alerts that judging everything after every event gives.

FUNDWATCH_SHORTCUT_SEEDS=FIRST:LAST runs other seeds.
"""

import json
import os
from contextlib import contextmanager, suppress
from random import Random
from unittest.mock import patch

import pytest

from benchmarks.workload import Workload
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from processors.limits import judging, survey
from processors.mandate import parse_mandate
from processors.market.market import Market
from processors.market.price_moves import Meters
from processors.pretrade import check
from tests.oracle.monitor import Oracle
from tests.oracle.parsing import Refused
from tests.oracle.scenario import Scenario
from tests.processors.desk import Desk, J, bundled

FIRST, LAST = map(int, os.environ.get("FUNDWATCH_SHORTCUT_SEEDS", "1:3").split(":"))
SEEDS = range(FIRST, LAST + 1)


@contextmanager
def no_shortcuts():
    """Every quote wakes every fund, every row is read and recorded, and every deal is tested for pushes."""
    survey_fund = survey._survey_fund
    with (
        patch.object(Meters, "count", lambda meters, *_: set(meters.owners)),
        patch.object(Market, "quote_plainly", lambda *_: None),
        patch.object(survey, "groups_to_read", lambda check, eventful, _: {*check.groups(), *eventful}),
        patch.object(survey, "is_clear", lambda *_: False),
        patch.object(survey, "_survey_fund", lambda fund, _, *rest: survey_fund(fund, True, *rest)),
        patch.object(survey, "_matters", lambda *_: True),
        patch.object(judging, "is_calm", lambda *_: False),
        patch.object(judging, "could_push", lambda _, row: bool(row.reading and row.reading.outside)),
    ):
        yield


class Pair:
    def __init__(self, mandates=None):
        self.quick, self.thorough, self.alerts = Engine(mandates or bundled()), Engine(mandates or bundled()), []

    def apply(self, line):
        with suppress(Rejected):
            event = decode(line)
            with no_shortcuts():
                wanted = self.thorough.apply(event)
            assert self.quick.apply(event) == wanted, line
            self.alerts += wanted


def towards_a_bound(load, random):
    """Moves a whole class of one fund's holdings together, so that one of its ratios is carried across its levels."""
    fund = random.choice(list(load.held))
    prefix = random.choice(list(load.held[fund]))[0]
    names = [name for name in load.held[fund] if name[0] == prefix]
    names = names if random.random() < 0.6 else [max(names, key=lambda name: load.held[fund][name] * load.prices[name])]
    step = 1 + random.choice((-1, 1)) * random.choice((0.0002, 0.002, 0.02))
    for _ in range(12):
        for name in names:
            load.prices[name] *= step
        yield load.quotes(names) if random.random() < 0.7 else load.quotes([random.choice(names)])


@pytest.mark.parametrize("seed", SEEDS)
def test_books_that_start_at_their_bounds(seed):
    random, pair = Random(seed), Pair()
    load = Workload(funds=5, positions=40, instruments=200, managers=2, volatile=True, seed=seed)
    for event in load.opening():
        pair.apply(json.dumps(event).encode())
    opening_alerts = len(pair.alerts)
    for _ in range(12):
        events = [*load.singles(20), load.batch(40), load.trade(), *towards_a_bound(load, random)]
        for event in events:
            pair.apply(json.dumps(event).encode())
            # Reading and checking move the lazy state, and must not hide anything either.
            if random.random() < 0.03:
                pair.quick.report(random.choice(list(load.held)))
            elif event["type"] == "trade" and random.random() < 0.3:
                check(pair.quick, event)
    assert len(pair.alerts) > opening_alerts
    assert all(pair.quick.report(fund) == pair.thorough.report(fund) for fund in load.held)


TIGHT_LIMITS = {
    "of a fixed amount": {"sum": "stocks", "over": "prior_nav", "max": "40.2%", "warn_at": "40.1%"},
    "floor": {"sum": "stocks", "over": "prior_nav", "min": "39.8%", "warn_at": "39.9%"},
    "of NAV": {"sum": "stocks", "over": "nav", "min": "39.9%", "max": "40.1%", "warn": "never"},
    "moved only by its denominator": {"sum": "cash", "over": "stocks", "max": "150.6%", "warn_at": "150.3%"},
    "grouped": {"sum": "stocks", "by": "issuer", "over": "prior_nav", "max": "20.1%", "warn_at": "20.05%"},
    "grouped, from afar": {"sum": "stocks", "by": "issuer", "over": "prior_nav", "max": "34%", "warn": "never"},
    "an amount": {"sum": "nav", "min": "99950000", "warn": "never"},
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", TIGHT_LIMITS)
def test_one_limit_with_no_room_for_error(name, seed):
    """With one limit and one bucket, the leeway is all but exact, so a shortcut that allowed more would be seen."""
    limit = {"title": name, "clause": "1"} | TIGHT_LIMITS[name]
    definition = {"id": "tight", "name": name, "sets": {"stocks": {"kind": "stock"}}, "limits": {"tight": limit}}
    mandates, random = {"tight": parse_mandate(definition)}, Random(seed)
    desk, pair, prices = Desk(mandates=mandates), Pair(mandates), {"A": 100.0, "B": 100.0}
    for stock in prices:
        desk.instrument(stock, "stock")
    desk.fund("tight")
    desk.snapshot(60_000_000, dict.fromkeys(prices, 200_000))
    scale = 100 if "afar" in name else 1
    for step in range(240):
        stock, trend = "A" if scale > 1 else random.choice("AB"), (1, -1, -1, 1)[step // 30 % 4]
        if random.random() < 0.3 and scale == 1:
            (desk.buy if random.random() < 0.5 + trend / 4 else desk.sell)(stock, random.randint(1, 200), 100)
        else:
            prices[stock] = max(1, prices[stock] + scale * random.gauss(0.06 * trend, 0.04))
            desk.price(stock, f"{prices[stock]:.4f}")
    for line in desk.lines:
        pair.apply(line)
    assert pair.alerts


@pytest.mark.parametrize("by", ["trade", "price"])
def test_a_group_that_was_small_is_seen_when_it_grows(by):
    desk = Desk()
    desk.instrument("CDB", "policy_bank")
    desk.instrument("MTN", "mtn", rating="AAA")
    desk.fund(J)
    desk.snapshot(17_000_000, {"CDB": 820_000, "MTN": 10_000})
    assert not desk.buy("MTN", 1)
    check(
        desk.engine, {"type": "trade", "fund": "F1", "instrument": "MTN", "side": "sell", "quantity": 1, "price": 100}
    )
    alerts = desk.buy("MTN", 90_000) if by == "trade" else desk.price("MTN", 400) + desk.price("MTN", 1200)
    assert [alert["group"] for alert in alerts if alert["limit"] == "issuer_cap"] == ["MTN-CO"]


@pytest.mark.parametrize("seed", SEEDS)
def test_disorderly_histories(seed):
    pair, oracle = Pair(), Oracle()
    for line in Scenario(1000 + seed, oracle).lines(80):
        with suppress(Refused):
            oracle.apply(line)
        pair.apply(line.encode())
    assert pair.alerts
