"""Balances and NAVs from outside, held against the book; and the cash to come."""

import pytest

from tests.processors.desk import A, Desk, J, R, bond_fund
from tests.processors.duties.office import custodied, instruct, pay


def differences(desk):
    rows = [row for row in desk.report()["limits"] if row["limit"] in ("cash_difference", "position_difference")]
    return {row["group"]: (row["expected"], row["found"]) for row in rows}


def close(desk, cash, held, **more):
    positions = [{"instrument": name, "quantity": size} for name, size in held.items()]
    desk.entry("balance", cash=cash, positions=positions, closing=True, **more)


@pytest.mark.parametrize("sheet", [None, "2025-03-03T23:59:59", "2025-03-04T10:00:00"])
def test_a_statement_that_comes_overnight_is_held_against_the_book_of_its_time(sheet):
    desk = custodied(R, duties=["reconciliation"])
    desk.instrument("CDB", "policy_bank", coupon_rate="0.03", coupon_frequency=1, interest_start="2024-03-04")
    desk.send("instrument", id="CDB", maturity="2035-03-04")
    desk.buy("CDB", 1000, venue="exchange", settle_date="T+1")
    desk.buy("CDB", 2000, venue="interbank", settle_date="T+1")
    desk.entry("repo", direction="lend", amount=365_000, rate="0.01", maturity="2025-03-04", venue="interbank")
    if sheet and sheet < "2025-03-04":
        desk.snapshot(9_635_000, {"CDB": 903_000}, payables=300_000, ts=sheet)
        desk.on("2025-03-04").entry("transfer", amount=365_010, to="cash", **{"from": "outside"})
    desk.on("2025-03-04", "09:40:00").sell("CDB", 500)
    if sheet and sheet > "2025-03-04":
        desk.snapshot(desk.report()["cash"], {"CDB": 902_500}, ts=sheet)
    desk.on("2025-03-04", "10:30:00").buy("CDB", 70, settle_date="T+0")
    close(desk, 1, {"CDB": 1}, ts="2025-03-03T17:00:00")
    assert differences(desk) == {None: ("9635000.00", "1.00"), "CDB": ("901000.00", "1.00")}


def test_a_repo_that_only_a_snapshot_named_is_not_taken_for_a_difference_once_it_is_repaid():
    desk = custodied(J, duties=["reconciliation"])
    repo = {"id": "R", "direction": "lend", "amount": 365_000, "rate": "0.01", "venue": "interbank"}
    desk.snapshot(1000, repos=[repo | {"start": "2025-03-03", "maturity": "2025-03-04"}])
    desk.on("2025-03-04").snapshot(366_010)
    close(desk, 999, {}, ts="2025-03-03T17:00:00")
    assert differences(desk) == {None: ("1000.00", "999.00")}


def test_a_late_trade_or_a_cancel_puts_a_difference_right_and_a_later_trade_does_not():
    desk = custodied(J, duties=["reconciliation"])
    close(desk.on("2025-03-03", "17:00:00"), 9_900_000, {"CDB": 901_000}, id="B")
    desk.buy("CDB", 1000)
    assert differences(desk).keys() == {None, "CDB"}
    desk.buy("CDB", 1000, id="T", ts="2025-03-03T14:00:00")
    assert differences(desk) == {}
    desk.entry("cancel", ref="T")
    assert differences(desk).keys() == {None, "CDB"}
    desk.entry("cancel", ref="B")
    assert differences(desk) == {}


def test_a_difference_outlives_the_horizon_and_a_later_snapshot_raises_none():
    desk = custodied(J, duties=["reconciliation"])
    close(desk, 10_000_000, {"CDB": 899_000})
    for day in ("03-04", "04-21", "04-22"):
        desk.on(f"2025-{day}").snapshot(5, {"CDB": 900_000})
    assert differences(desk) == {"CDB": ("900000.00", "899000.00")}


def test_a_statement_waits_for_the_first_snapshot():
    desk = Desk()
    desk.fund(J, duties=True)
    desk.entry("balance", cash=5, closing=True)
    assert desk.status("cash_difference") == "unknown"
    desk.snapshot(7)
    assert differences(desk) == {None: ("7.00", "5.00")}


def test_an_error_in_nav_per_share_alerts_again_only_as_its_level_rises():
    desk = custodied(R, duties=["nav"])
    desk.send("day_end")
    for theirs in ("0.9970", "0.9971", "0.9950", "0.9970", "1.0000"):
        classes = {"class_nav": {"A": 10**8, "C": 0}, "class_shares": {"A": 10**8, "C": 0}}
        desk.send("nav", fund="F1", date="2025-03-03", nav=10**8, class_per_share={"A": theirs, "C": 1}, **classes)
    alerts = [(it["kind"], it["level"]) for it in desk.alerts if it["limit"] == "class_nav_error"]
    assert alerts == [("breach", "report"), ("worsened", "announce"), ("resolved", None)]


def test_a_late_snapshot_strikes_a_day_s_fee_again_and_not_twice():
    desk = bond_fund(A, "2025-02-27", duties=["fees"])
    desk.on("2025-03-03").send("day_start")
    desk.snapshot(283_000_000, {"CDB": 820_000}, ts="2025-02-28T23:59:59")
    desk.send("nav", fund="F1", date="2025-03-03", nav=1, fees={"custody": "1500.01", "management": 1})
    assert desk.row("fee_accrual", "custody")["expected"] == "1500.00"
    assert desk.row("fee_accrual", "management")["missing"] == ["the rate of fee management"]


def test_cash_ahead_has_each_day_s_money_in_and_out():
    desk = custodied(day="2025-09-29")
    desk.send("instrument", id="CDB", coupon_rate="0.02", coupon_frequency=1, interest_start="2024-10-04")
    desk.send("instrument", id="CDB", maturity="2034-10-04")
    desk.buy("CDB", 1000, accrued=0, settle_date="T+1")
    desk.entry("repo", direction="borrow", amount=3_650_000, rate="0.01", maturity="2025-10-09", venue="interbank")
    desk.entry("flow", direction="subscription", amount=500, settle_date="T+3")
    desk.entry("flow", direction="redemption", amount=200, settle_date="T+3")
    desk.entry("flow", direction="redemption", amount=9, settle_date="T+6")
    plan = {"base_date": "2025-09-26", "pay_date": "2025-09-29", "per_share": "0.01", "nav_per_share": 2}
    desk.entry("distribution", id="D", total=70, undistributed=70, realised=70, **plan)
    pay(desk, 30, duty="distribution_payment", group="D")
    instruct(desk, "I1", 100_000, pay_date="2025-09-30")
    days = desk.report()["cash_ahead"]
    assert [(it["date"][5:], it["in"], it["out"], it["cash"], it["instructed"]) for it in days] == [
        ("09-29", "0.00", "40.00", "13649960.00", "0.00"),
        ("09-30", "0.00", "100000.00", "13549960.00", "100000.00"),
        ("10-09", "1802000.00", "3651000.00", "11700960.00", "0.00"),
        ("10-10", "500.00", "200.00", "11701260.00", "0.00"),
        ("10-13", "0.00", "0.00", "11701260.00", "0.00"),
        ("10-14", "0.00", "0.00", "11701260.00", "0.00"),
    ]
    assert days[2]["parts"] == {"payouts": "1802000.00", "repos": "-3651000.00"}
    desk.on("2025-10-14").send("day_start")
    assert desk.report()["cash"] == "11701300.00"  # A distribution reaches the book only as a transfer.
