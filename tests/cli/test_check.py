"""`fundwatch check --against`. tests/api runs the command against the service."""

import json

from tests.cli.command import fund_holding, fundwatch


def order(side, quantity, **more):
    deal = {"type": "trade", "fund": "F1", "instrument": "N0", "side": side, "quantity": quantity, "price": 100}
    return json.dumps(deal | more)


def test_a_house_limit_is_not_cited_as_a_clause():
    events = fund_holding({"甲公司": 5_000_000})
    oversold = order("sell", 60_000, id="T1", ts="2025-03-03T10:00:00")
    checked = fundwatch("check", oversold, "--against", "-", stdin=events).stdout
    for output in (checked, fundwatch("replay", "-", stdin=events + oversold).stdout):
        assert ", house limit\n" in output
        assert "clause house" not in output
    assert ", clause 三(二)(3)\n" in fundwatch("check", order("buy", 60_000), "--against", "-", stdin=events).stdout
