"""Rules on holdings and deals. Each fund starts on Monday 2025-03-03 with 90 million in bonds and 10 in cash."""

import pytest

from tests.processors.covering import assert_survives_restart, close, covers, life
from tests.processors.desk import A, F, J, R, Y, bond_fund

ACTIVE_TODAY = ("breach", "active", "2025-03-03", "2025-03-03")


def repo(desk, id, **terms):
    usual = {"direction": "lend", "amount": 1_000_000, "rate": 0, "maturity": "2025-03-10", "venue": "interbank"}
    desk.entry("repo", id=id, **usual | {"counterparty": "工行"} | terms)


@covers("scope", J, R, A, F, Y)
def test_one_unit_outside_the_scope_offends_until_cancelled(mandate):
    desk = bond_fund(mandate)
    desk.instrument("ETF", "fund")
    desk.buy("ETF", 1, id="T")
    assert life(desk.row("scope", "ETF")) == ACTIVE_TODAY
    desk.entry("cancel", ref="T")
    assert desk.kinds("scope") == ["breach", "resolved"]


@covers("abs_rating", R, F)
def test_a_downgrade_below_bbb_has_three_months_from_the_rating(mandate):
    desk = bond_fund(mandate)
    desk.instrument("ABS", "abs", rating="BBB")
    desk.buy("ABS", 10_000)
    assert desk.row("abs_rating", "ABS") is None
    desk.send("instrument", id="ABS", rating=None)
    assert desk.status("abs_rating", "ABS") == "unknown"
    desk.send("instrument", id="ABS", rating="BBB-", rating_date="2025-02-28")
    assert life(desk.row("abs_rating", "ABS")) == ("breach", "passive", "2025-03-03", "2025-05-28")
    assert desk.row("abs_rating", "ABS")["room"] == "-1000000.00"
    desk.buy("ABS", 1)
    assert life(desk.row("abs_rating", "ABS")) == ACTIVE_TODAY
    assert desk.kinds("abs_rating") == ["unknown", "breach", "worsened"]
    assert_survives_restart(desk)


@covers("repo_term", J, R, F, Y)
def test_a_repo_may_run_one_year_and_no_more(mandate):
    desk = bond_fund(mandate)
    repo(desk, "YEAR", maturity="2026-03-03")
    repo(desk, "LONG", maturity="2026-03-04")
    repo(desk, "EXCHANGE", maturity="2026-03-04", venue="exchange")
    assert desk.row("repo_term", "YEAR") is None
    assert life(desk.row("repo_term", "LONG")) == ACTIVE_TODAY
    assert desk.status("repo_term", "EXCHANGE") == ("breach" if mandate in (R, F) else None)


@covers("repo_rollover", J, R, F, Y)
def test_a_rollover_offends_until_it_matures(mandate):
    desk = bond_fund(mandate)
    repo(desk, "OLD")
    repo(desk, "NEW", rollover_of="OLD")
    assert life(desk.row("repo_rollover", "NEW")) == ACTIVE_TODAY
    close(desk, "2025-03-07", "2025-03-10")
    assert desk.kinds("repo_rollover") == ["breach", "overdue", "resolved"]


@covers("reverse_repo_collateral", J, R, A, Y)
def test_collateral_from_a_private_product_must_be_in_scope(mandate):
    desk = bond_fund(mandate)
    desk.instrument("SME", "sme_private")
    repo(desk, "FINE", counterparty_type="private_product", collateral=["CDB"])
    repo(desk, "BANK", collateral=["SME"])
    repo(desk, "BAD", counterparty_type="designated", collateral=["CDB", "SME"])
    repo(desk, "LATE", counterparty_type="private_product", collateral=["NEW"])
    assert life(desk.row("reverse_repo_collateral", "BAD")) == ACTIVE_TODAY
    assert desk.row("reverse_repo_collateral", "LATE")["missing"] == ["kind of NEW"]
    desk.instrument("NEW", "treasury")
    assert desk.row("reverse_repo_collateral", "LATE") is None
    assert desk.kinds("reverse_repo_collateral") == ["breach", "unknown"]


def option_writer(option_type):
    desk = bond_fund(R)
    desk.instrument("S", "stock")
    terms = {"underlying": "S", "strike": 10, "multiplier": 10_000, "margin_per_lot": 1000}
    desk.instrument("O", "option", option_type=option_type, **terms)
    return desk


@covers("option_cover", R)
def test_short_calls_need_every_share(mandate):
    desk = option_writer("call")
    desk.buy("S", 20_000, 10)
    desk.sell("O", 2, 0.1, offset="open")
    assert desk.row("option_cover", "O") is None
    desk.sell("S", 1, 10)
    assert life(desk.row("option_cover", "O")) == ACTIVE_TODAY
    desk.buy("S", 1, 10)
    assert desk.kinds("option_cover") == ["breach", "resolved"]
    assert_survives_restart(desk)


def test_short_puts_need_the_cash_to_exercise():
    desk = option_writer("put")
    desk.sell("O", 100, 0.1, offset="open")  # 10 million to exercise, and 100,000 of premium comes in
    desk.entry("flow", direction="redemption", amount=100_000)
    assert desk.row("option_cover", "O") is None
    desk.entry("flow", direction="redemption", amount="0.01")
    assert life(desk.row("option_cover", "O")) == ("breach", "passive", "2025-03-03", "2025-03-17")


@covers("share_bid", R)
def test_a_bid_stays_within_total_assets_and_the_offer(mandate):
    desk = bond_fund(mandate)
    for id, quantity, offered in (("AT", 10**7, 10**7), ("RICH", 10**7 + 1, 10**8), ("MANY", 101, 100)):
        desk.entry("bid", id=id, instrument=f"IPO-{id}", quantity=quantity, price=10, offered=offered)
    desk.entry("bid", id="UNSAID", instrument="IPO", quantity=1, price=10)
    assert desk.row("share_bid", "AT") is None
    assert life(desk.row("share_bid", "RICH")) == life(desk.row("share_bid", "MANY")) == ACTIVE_TODAY
    assert desk.row("share_bid", "UNSAID")["missing"] == ["offered of UNSAID"]
    assert_survives_restart(desk)


@covers("closed_period_flow", Y)
def test_flows_are_applied_for_in_an_open_period(mandate):
    desk = bond_fund(mandate, open_periods=[["2025-02-24", "2025-03-02"]])
    desk.entry("flow", id="IN", direction="redemption", amount=100, applied_on="2025-03-02")
    desk.entry("flow", id="OUT", direction="subscription", amount=100)
    assert desk.row("closed_period_flow", "IN") is None
    assert desk.row("closed_period_flow", "OUT")["room"] == "-100.00"
    desk.entry("cancel", ref="OUT")
    assert desk.kinds("closed_period_flow") == ["breach", "resolved"]


@covers("oversell", J, R, A, F, Y)
def test_selling_one_more_than_is_held(mandate):
    desk = bond_fund(mandate)
    desk.sell("CDB", 900_000)
    assert desk.row("oversell", "CDB") is None
    desk.sell("CDB", 1)
    assert life(desk.row("oversell", "CDB")) == ACTIVE_TODAY
    assert desk.row("oversell", "CDB")["room"] == "-100.00"


@covers("overdraft", J, R, A, F, Y)
def test_tomorrows_overdraft_of_one_fen_names_the_hour(mandate):
    desk = bond_fund(mandate)
    desk.buy("CDB", 100_000, settle_date="2025-03-04")
    assert desk.row("overdraft") is None
    desk.entry("transfer", amount="0.01", **{"from": "cash", "to": "outside"})
    close(desk, "2025-03-03")
    assert desk.kinds("overdraft") == ["at_risk", "breach", "overdue"]
    assert desk.row("overdraft")["room"] == "-0.01"
    assert {J: "12:00", A: "11:00", F: "10:00"}.get(mandate, "settlement") in desk.row("overdraft")["note"]["en"]


@pytest.mark.parametrize("group", ["ETF", None])
def test_a_waiver_holds_through_its_last_day(group):
    desk = bond_fund()
    desk.instrument("ETF", "fund")
    desk.entry("waiver", limit="scope", group=group, until="2025-03-04", reason="Regulator's letter")
    desk.buy("ETF", 1)
    close(desk, "2025-03-04")
    assert (desk.status("scope", "ETF"), desk.row("scope", "ETF")["waiver"]) == ("exempt", "Regulator's letter")
    desk.on("2025-03-05").send("day_start")
    assert life(desk.row("scope", "ETF")) == ("breach", "passive", "2025-03-05", "2025-03-05")
    assert_survives_restart(desk)
