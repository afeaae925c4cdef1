"""An event's cost, counted in lines of Python executed, so that no clock is involved."""

import sys

import pytest

from tests.processors.desk import Desk, R


def lines_executed(action):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(previous)
    return count


def desk_with(other_funds, earlier_trades):
    desk = Desk()
    for name, kind in (("CDB", "policy_bank"), ("OURS", "stock"), ("THEIRS", "stock")):
        desk.instrument(name, kind)
    desk.price("OURS", 100)
    desk.fund(R)
    desk.snapshot(50_000_000, {"CDB": 450_000, "OURS": 50_000})
    for number in range(other_funds):
        desk.fund(R, fund=f"OTHER{number}")
        desk.snapshot(50_000_000, {"CDB": 450_000, "THEIRS": 50_000}, fund=f"OTHER{number}")
    for _ in range(earlier_trades):
        desk.buy("OURS", 1)
        desk.sell("OURS", 1)
        desk.price("OURS", 100)
    desk.buy("OURS", 1, id="SLIP")
    return desk


EVENTS = {
    "small quote": lambda desk: desk.price("OURS", "100.01"),
    "quote that breaches": lambda desk: desk.price("OURS", 300),
    "trade": lambda desk: desk.buy("OURS", 100),
    "trade that breaches": lambda desk: desk.buy("OURS", 60_000),
    "cancel": lambda desk: desk.entry("cancel", ref="SLIP"),
    "flow": lambda desk: desk.entry("flow", direction="redemption", amount=1000),
    "repo": lambda desk: desk.entry(
        "repo", direction="borrow", amount=1000, rate="0.02", maturity="2025-03-10", venue="exchange"
    ),
}


@pytest.mark.parametrize("event", EVENTS.values(), ids=EVENTS)
def test_cost_grows_neither_with_other_funds_nor_with_history(event):
    def cost(other_funds, earlier_trades):
        desk = desk_with(other_funds, earlier_trades)
        return lines_executed(lambda: event(desk))

    small = cost(1, 1)
    assert cost(60, 1) <= small * 1.02
    assert cost(1, 300) <= small * 1.02


def test_reference_data_sent_again_touches_no_fund():
    few, many = desk_with(1, 1), desk_with(60, 1)
    costs = [lines_executed(lambda desk=desk: desk.instrument("CDB", "policy_bank")) for desk in (few, many)]
    assert costs[0] == costs[1]


def test_a_trade_that_the_sheet_contains_costs_the_same_however_many_came_before_it():
    def cost(earlier):
        desk = desk_with(0, 0)
        desk.on("2025-03-03", "23:59:00").snapshot(50_000_000, {"CDB": 450_000, "OURS": 50_000}, payables=10**6)
        for _ in range(earlier):
            desk.on("2025-03-03", "14:00:00").buy("OURS", 1, settle_date="T+1")
        return lines_executed(lambda: desk.buy("OURS", 1, settle_date="T+1"))

    assert cost(300) <= cost(2) * 1.02
