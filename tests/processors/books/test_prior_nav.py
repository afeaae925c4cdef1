"""Prior NAV, share classes and the days of flows."""

import pytest

from tests.processors.desk import Desk, J, Y, bond_fund


def test_fridays_official_nav_counts_on_monday_whatever_came_between():
    desk = bond_fund(day="2025-03-07")
    desk.on("2025-03-08").price("CDB", 101)
    desk.on("2025-03-10").send("nav", fund="F1", date="2025-03-07", nav=100_100_000)
    assert desk.report()["prior_nav"] == "100100000.00"


def test_a_nav_for_a_day_with_no_trading_counts():
    desk = bond_fund(day="2024-06-28")
    desk.on("2024-07-01").send("nav", fund="F1", date="2024-06-30", nav=100_200_000)
    desk.send("nav", fund="F1", date="2024-06-28", nav=100_100_000)
    assert desk.report()["prior_nav"] == "100200000.00"


def test_an_older_official_nav_does_not_replace_a_newer():
    desk = bond_fund()
    for time, nav in (("11:00:00", 100_300_000), ("10:00:00", 99_000_000)):
        desk.on("2025-03-04", time).send("nav", fund="F1", date="2025-03-03", nav=nav)
    assert desk.report()["prior_nav"] == "100300000.00"


def test_a_definition_that_comes_the_next_day_restates_prior_nav_but_no_fee():
    desk = bond_fund()
    desk.buy("NEW", 50_000, fee=1000)
    desk.price("NEW", 102)
    desk.on("2025-03-04").price("NEW", 90)
    desk.instrument("NEW", "treasury")
    # The fees are 1,095.89, on 100 million.
    assert (desk.report()["prior_nav"], desk.report()["nav"]) == ("100099000.00", "99497904.11")


def test_a_rate_that_comes_late_costs_the_trades_that_lacked_it():
    desk = bond_fund()
    desk.instrument("1.HK", "stock", currency="HKD")
    desk.buy("1.HK", 100_000, 50)
    assert [desk.row(limit)["missing"] for limit in ("cash_floor", "overdraft")] == [["fx rate of HKD"]] * 2
    desk.send("fx", currency="hkd", rate="0.9")
    desk.send("fx", currency="HKD", rate="0.92")
    assert (desk.report()["cash"], desk.report()["nav"], desk.row("overdraft")) == ("5500000.00", "100100000.00", None)


def test_a_purchase_of_unknown_cost_may_have_raised_leverage():
    desk = bond_fund()
    desk.instrument("1.HK", "stock", currency="HKD")
    desk.buy("1.HK", 2_000_000, 50)
    assert desk.row("leverage_cap")["missing"] == ["fx rate of HKD"]
    desk.send("fx", currency="HKD", rate="0.9")
    assert desk.row("leverage_cap")["status"] == "breach"


def test_a_sale_for_unknown_proceeds_leaves_nav_in_doubt():
    desk = bond_fund()
    desk.instrument("1.HK", "stock", currency="HKD")
    desk.buy("1.HK", 100_000, 50)
    desk.sell("1.HK", 100_000, 90)
    assert desk.row("bond_floor")["missing"] == ["fx rate of HKD"]


@pytest.mark.parametrize("quote_first", [False, True])
def test_a_future_with_no_price_in_the_snapshot_gains_from_its_first_quote(quote_first):
    desk = bond_fund()
    desk.instrument("T", "bond_future", multiplier=10_000, margin_rate="0.02")
    unpriced = {"instrument": "T", "quantity": 10, "price": 0}
    steps = [
        lambda: desk.on("2025-03-03", "10:00:00").snapshot(10_000_000, {"CDB": 900_000}, positions=[unpriced]),
        lambda: desk.on("2025-03-03", "11:00:00").price("T", 108),
    ]
    for step in reversed(steps) if quote_first else steps:
        step()
    assert (desk.report()["nav"], desk.status("bond_futures_long")) == ("100000000.00", "ok")
    desk.on("2025-03-03", "12:00:00").price("T", 109)
    assert desk.report()["nav"] == "100100000.00"


def classed():
    desk = Desk()
    desk.fund(J)
    desk.snapshot(100_000_000, class_nav={"A": 80_000_000, "C": 20_000_000})
    return desk


@pytest.mark.parametrize(("flow", "status"), [({"class": "C"}, "ok"), ({"class": "A"}, "breach"), ({}, "ok")])
def test_own_nav_is_split_by_the_flows_or_else_totals_are_compared(flow, status):
    desk = classed()
    desk.entry("flow", direction="subscription", amount=10_000_000, **flow)
    desk.send("nav", fund="F1", date="2025-03-03", nav=110_000_000, class_nav={"A": 80_000_000, "C": 30_000_000})
    assert desk.status("nav_deviation") == status


def test_a_class_keeps_its_flows_after_they_are_forgotten():
    desk = classed()
    desk.entry("flow", direction="redemption", amount=20_000_000, **{"class": "C"})
    desk.on("2025-04-01").send("day_start")
    desk.on("2025-04-02").send("nav", fund="F1", date="2025-04-01", nav=1)
    nav = desk.report()["nav"]
    desk.send("nav", fund="F1", date="2025-04-02", nav=1)
    desk.on("2025-04-03").send("day_start")
    assert desk.report()["nav"] == nav


def test_each_holder_has_its_own_worst_day():
    desk = Desk()
    desk.fund(Y, open_periods=[["2025-03-03", "2025-03-07"]])
    desk.snapshot(100_000_000, shares=100_000_000)
    desk.entry("flow", direction="redemption", amount=10_000_000)
    desk.on("2025-03-04").entry("flow", direction="redemption", amount=5_000_000, applied_on="2025-03-03")
    desk.entry("flow", direction="subscription", amount=15_000_000)
    desk.entry("flow", direction="redemption", amount=19_000_000, holder="H")
    rows = [desk.row("large_redemption"), desk.row("large_redemption_holder", "H")]
    assert [(row["numerator"], row["denominator"], row["status"]) for row in rows] == [
        ("15000000.00", "100000000.00", "ok"),
        ("19000000.00", "90000000.00", "breach"),
    ]
