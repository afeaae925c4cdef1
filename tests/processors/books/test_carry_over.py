"""What a snapshot cannot state is taken from the entries that it contains."""

import pytest

from tests.processors.desk import Desk, J, R, bond_fund

HELD = {"CDB": 900_000}


def cash_on(desk, day):
    desk.on(day).send("day_start")
    return desk.report()["cash"]


def test_a_trade_that_comes_after_its_snapshot_still_gives_the_payable_its_date():
    desk = bond_fund()
    desk.on("2025-03-03", "18:00:00").snapshot(10_000_000, {"CDB": 980_000}, payables=8_000_000)
    desk.on("2025-03-03", "10:00:00").buy("CDB", 80_000, settle_date="T+1")
    assert cash_on(desk, "2025-03-04") == "2000000.00"


def test_what_the_payables_do_not_cover_has_settled():
    desk = bond_fund()
    desk.buy("CDB", 80_000, settle_date="T+1")
    desk.snapshot(2_000_000, {"CDB": 980_000}, payables=1000)
    assert cash_on(desk, "2025-03-04") == "2000000.00"


@pytest.mark.parametrize("account", ["subscription_receivable", "receivables"])
def test_flows_keep_their_dates_for_longer_than_entries_are_kept(account):
    desk = bond_fund()
    desk.entry("flow", direction="subscription", amount=3_000_000, settle_date="T+2")
    desk.entry("flow", direction="redemption", amount=1_000_000, settle_date="T+20")
    desk.snapshot(10_000_000, HELD, payables=1_000_000, **{account: 3_000_000})
    desk.on("2025-03-25").snapshot(13_000_000, HELD, payables=1_000_000)
    assert desk.row("book_difference") is None
    assert [cash_on(desk, day) for day in ("2025-03-28", "2025-03-31")] == ["13000000.00", "12000000.00"]


def test_a_sheets_sum_of_repos_is_the_deals_that_make_it_up():
    desk = bond_fund(R, counterparties={"BANK": None})
    for id, amount, party in (("R1", 3_650_000, "BANK"), ("R2", 7_300_000, "OTHER")):
        terms = {"rate": "0.02", "maturity": "2025-03-10", "venue": "interbank", "counterparty": party}
        desk.entry("repo", id=id, direction="borrow", amount=amount, **terms)
    lump = {"id": "2202#1", "direction": "borrow", "amount": 10_950_000, "venue": "interbank"}
    desk.on("2025-03-04", "18:00:00").snapshot(20_950_000, HELD, repos=[lump], payables="2791.78")
    assert (desk.report()["nav"], desk.kinds("counterparty_list")) == ("99997208.22", ["breach", "overdue"])
    assert cash_on(desk, "2025-03-10") == "9995800.00"


def test_a_morning_snapshot_does_not_make_a_rolling_fund_overdrawn():
    desk = bond_fund()
    desk.entry("repo", direction="borrow", amount=20_000_000, rate=0, maturity="2025-03-04", venue="exchange")
    desk.buy("CDB", 200_000)
    desk.on("2025-03-04", "08:00:00").snapshot(-10_000_000, {"CDB": 1_100_000})
    assert (desk.kinds("overdraft"), desk.status("cash_floor")) == ([], "ok")
    assert desk.row("funding_due")["numerator"] == "10000000.00"
    desk.send("day_end")
    assert (desk.status("overdraft"), desk.row("funding_due")) == ("breach", None)


def test_an_exchange_repo_that_is_rolled_counts_once():
    desk = bond_fund(R)
    terms = {"direction": "borrow", "amount": 30_000_000, "rate": 0, "venue": "exchange", "settle_date": "T+1"}
    for today, tomorrow in (("2025-03-03", "2025-03-04"), ("2025-03-04", "2025-03-05")):
        desk.on(today, "10:00:00").entry("repo", maturity=tomorrow, **terms)
        assert (desk.row("repo_cap", "borrow")["numerator"], desk.report()["total_assets"]) == (
            "30000000.00",
            "130000000.00",
        )


def test_a_sheet_that_is_days_late_and_agrees_leaves_fees_and_prior_nav_alone():
    desk = bond_fund()
    desk.on("2025-03-04").price("CDB", 101)
    desk.on("2025-03-05").send("day_start")
    before = desk.report()
    desk.on("2025-03-03", "23:59:00").snapshot(10_000_000, HELD)
    assert (desk.report()["nav"], desk.report()["prior_nav"]) == (before["nav"], before["prior_nav"])


def test_a_deal_may_come_again_with_its_settlement_filled_in():
    desk = bond_fund()
    for more in ({}, {"settle_date": "T+1"}, {"settle_date": "2025-03-04"}):
        desk.on("2025-03-03", "10:00:00").buy("CDB", 10_000, id="T1", **more)
    assert desk.report()["cash"] == "9000000.00"


def test_new_holidays_move_a_settlement():
    desk = Desk("2098-12-31")
    desk.instrument("CDB", "policy_bank", maturity="2120-01-01")
    desk.fund(J)
    desk.snapshot(10_000_000, HELD)
    desk.buy("CDB", 10_000, settle_date="T+1")
    desk.send("calendar", year=2099, holidays=["2099-01-01", "2099-01-02"])
    assert [cash_on(desk, day) for day in ("2099-01-02", "2099-01-05")] == ["10000000.00", "9000000.00"]


def test_new_holidays_leave_the_cost_of_an_old_pending_trade_alone():
    desk = bond_fund()
    desk.instrument("US", "corporate", currency="USD")
    desk.send("fx", currency="USD", rate=7)
    desk.buy("US", 1000, settle_date="2025-03-28")
    desk.on("2025-03-04").send("fx", currency="USD", rate=8)
    before = cash_on(desk, "2025-03-31")
    desk.send("calendar", year=2099, holidays=["2099-01-02"])
    assert desk.report()["cash"] == before == "9300000.00"
