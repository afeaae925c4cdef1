"""Watches on valuation, holders, size and prices."""

import pytest

from tests.processors.covering import assert_survives_restart, close, covers, life
from tests.processors.desk import A, F, J, R, Y, bond_fund


def with_shares(mandate):
    desk = bond_fund(mandate, open_periods=[["2025-03-03", "2025-03-07"]])
    desk.snapshot(10_000_000, {"CDB": 900_000}, shares=100_000_000)
    return desk


def flow(desk, direction, shares, **more):
    desk.entry("flow", direction=direction, amount=shares, shares=shares, **more)


@covers("nav_deviation", J, R, Y)
def test_nav_per_share_against_the_official_one(mandate):
    desk = bond_fund(mandate)
    for cash, status in ((10_244_999, "ok"), (10_245_000, "warning"), (10_494_999, "warning"), (10_495_000, "breach")):
        desk.snapshot(cash, {"CDB": 900_000}, shares=100_000_000)
        desk.send("nav", fund="F1", date="2025-03-03", nav=100_000_000)
        assert desk.status("nav_deviation") == status
    assert desk.kinds("nav_deviation") == ["warning", "breach"]
    assert_survives_restart(desk)


@covers("large_redemption", Y)
def test_net_redemptions_of_a_fifth(mandate):
    desk = with_shares(mandate)
    flow(desk, "subscription", 1_000_000)
    flow(desk, "redemption", 21_000_000)
    assert desk.status("large_redemption") == "warning"
    flow(desk, "redemption", "0.01")
    assert life(desk.row("large_redemption")) == ("breach", "passive", "2025-03-03", None)
    close(desk, "2025-03-04")
    assert desk.kinds("large_redemption") == ["warning", "breach", "resolved"]


@covers("large_redemption_holder", Y)
def test_one_holder_redeeming_a_fifth(mandate):
    desk = with_shares(mandate)
    flow(desk, "redemption", 20_000_000, holder="H")
    flow(desk, "redemption", "0.01", holder="H", id="LAST")
    desk.entry("cancel", ref="LAST")
    assert desk.kinds("large_redemption_holder") == ["warning", "breach", "resolved"]


@covers("holder_concentration", R, Y)
def test_a_holder_at_a_fifth_is_disclosed_once(mandate):
    desk = with_shares(mandate)
    desk.send("holders", fund="F1", largest=[{"holder": "H", "shares": 19_999_999}])
    assert desk.status("holder_concentration", "H") == "ok"
    flow(desk, "redemption", 5)
    close(desk, "2025-03-04", "2025-03-05")
    assert desk.kinds("holder_concentration") == ["warning"]
    assert_survives_restart(desk)


@covers("holder_subscription_cap", Y)
@pytest.mark.parametrize("largest", [None, [], [{"holder": "H", "shares": "0.01", "sponsor": True}]])
def test_only_the_sponsor_may_subscribe_up_to_half(mandate, largest):
    desk = with_shares(mandate)
    if largest is not None:
        desk.send("holders", fund="F1", largest=largest)
    flow(desk, "subscription", 99_999_999, holder="H", id="UNDER")
    flow(desk, "subscription", 1, holder="H", id="HALF")
    assert desk.row("holder_subscription_cap", "UNDER") is None
    assert desk.status("holder_subscription_cap", "HALF") == (None if largest else "breach")


@covers("specified_assets", R, Y)
def test_half_of_prior_nav_in_doubt(mandate):
    desk = bond_fund(mandate)
    desk.sell("CDB", 400_001)
    desk.send("instrument", id="CDB", uncertain_value=True)
    desk.buy("CDB", 1)
    assert desk.kinds("specified_assets") == ["warning", "breach"]


@covers("small_fund_anniversary", Y)
@pytest.mark.parametrize(("cash", "status"), [(200_000_000, "warning"), ("199999999.99", "breach")])
def test_size_on_the_third_anniversary(mandate, cash, status):
    desk = bond_fund(mandate, day="2025-02-28", effective_date="2022-03-03")
    assert desk.row("small_fund_anniversary") is None
    desk.on("2025-03-03").snapshot(cash)
    close(desk, "2025-03-03")
    assert desk.status("small_fund_anniversary") == status


@covers("small_fund", Y)
@pytest.mark.parametrize(("cash", "holders"), [("49999999.99", 200), (60_000_000, 199)])
def test_a_small_fund_for_twenty_and_sixty_trading_days(mandate, cash, holders):
    desk = bond_fund(mandate, effective_date="2021-01-04")
    assert desk.status("small_fund") == "unknown"
    desk.send("holders", fund="F1", count=200)
    desk.snapshot(50_000_000)
    assert desk.row("small_fund") is None
    desk.snapshot(cash)
    desk.send("holders", fund="F1", count=holders)
    days = {"2025-03-27": "ok", "2025-03-28": "warning", "2025-05-28": "warning", "2025-05-29": "breach"}
    for day, status in days.items():
        close(desk, day)
        assert desk.status("small_fund") == status
    assert desk.kinds("small_fund") == ["unknown", "warning", "breach"]
    assert_survives_restart(desk)


@covers("stale_price", J, R, A, F, Y)
def test_a_price_goes_stale_after_three_trading_days(mandate):
    desk = bond_fund(mandate)
    close(desk, "2025-03-06")
    assert desk.row("stale_price", "CDB") is None
    close(desk, "2025-03-07", "2025-03-10")
    assert desk.status("stale_price", "CDB") == "warning"
    desk.price("CDB", 100)
    assert desk.row("stale_price", "CDB") is None
    assert desk.kinds("stale_price") == ["warning"]
    assert_survives_restart(desk)


def test_a_price_goes_stale_by_the_minute_but_not_over_lunch():
    desk = bond_fund()
    stale = {"forbid": {"where": {"stale": True}}, "by": "instrument", "severity": "warning"}
    limits = {"stale_price": {"house": True, "title": "Stale", "watch": True, **stale}}
    definition = {"id": "quick", "name": "Quick", "stale_after": "5 minutes", "limits": limits}
    desk.send("mandate", definition=definition)
    desk.send("fund", fund="F1", mandate="quick")
    desk.on("2025-03-03", "11:29:00").price("CDB", 100)
    desk.on("2025-03-03", "13:04:58").send("tick")
    assert desk.kinds("stale_price") == []
    desk.send("tick")
    desk.send("tick")
    assert desk.kinds("stale_price") == ["warning"]
    desk.price("CDB", 100)
    assert desk.row("stale_price", "CDB") is None
