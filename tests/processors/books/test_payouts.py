"""Coupons, repayments and corporate actions. The funds have no mandate, and so no fees."""

import pytest

from processors import checkpoint
from processors.errors import Rejected
from tests.processors.covering import assert_survives_restart, close
from tests.processors.desk import Desk, J, bond_fund

# 1.50 on 10 March and 10 September. The period to 10 March has 181 days.
COUPONS = {"coupon_rate": "0.03", "coupon_frequency": 2, "interest_start": "2023-09-10"}
PAID_IN = {"from": "outside", "to": "cash"}


def holder(day="2025-03-06", kind="mtn", quantity=100_000, price=100, **terms):
    desk = Desk(day)
    desk.instrument("X", kind, **terms)
    desk.fund("none")
    desk.snapshot(1_000_000, positions=[{"instrument": "X", "quantity": quantity, "price": price}])
    return desk


def figures(desk):
    return desk.report()["cash"], desk.report()["nav"]


def on(desk, day):
    desk.on(day).send("day_start")
    return figures(desk)


def test_nav_does_not_jump_on_a_coupon_date():
    desk = holder(**COUPONS)
    assert on(desk, "2025-03-09") == ("1000000.00", "11149171.27")
    assert on(desk, "2025-03-10") == ("1150000.00", "11150000.00")
    assert_survives_restart(desk)


def test_a_roll_past_several_coupons_and_maturity_pays_them_all():
    assert on(holder(maturity="2026-03-10", **COUPONS), "2026-04-01") == ("11450000.00", "11450000.00")


def test_a_quote_gives_accrued_interest_for_its_own_day_only():
    desk = holder(**COUPONS)
    desk.price("X", 100, accrued=1)
    assert figures(desk)[1] == "11100000.00"
    assert on(desk, "2025-03-09")[1] == "11149171.27"


def test_a_bond_that_pays_all_at_maturity_counts_days_over_365():
    desk = holder(coupon_rate="0.0365", coupon_frequency=0, interest_start="2025-01-01", maturity="2025-04-11")
    assert figures(desk)[1] == "11064000.00"
    assert on(desk, "2025-04-11") == ("11100000.00", "11100000.00")


def test_a_discount_accrues_in_a_straight_line():
    desk = holder(kind="ncd", price=98, issue_price=98, interest_start="2025-01-15", maturity="2025-04-25")
    assert figures(desk)[1] == "10900000.00"
    assert on(desk, "2025-04-25") == ("11000000.00", "11000000.00")


def test_later_payments_are_on_the_face_that_is_left():
    desk = holder(kind="abs", maturity="2025-09-10", redemptions=[["2025-03-10", 40]], **COUPONS)
    assert on(desk, "2025-03-10") == ("5150000.00", "11150000.00")
    assert on(desk, "2025-09-10") == ("11240000.00", "11240000.00")


@pytest.mark.parametrize("notice", ["2025-03-07", "2025-03-10", "2025-03-11"])
def test_a_bond_in_default_is_not_repaid_whenever_the_notice_comes(notice):
    desk = holder(maturity="2025-03-10", **COUPONS)
    on(desk, notice)
    desk.engine = checkpoint.load(checkpoint.dump(desk.engine))
    desk.on(notice).send("instrument", id="X", defaulted=True)
    assert on(desk, "2025-03-12") == ("1000000.00", "11150000.00")
    assert desk.status("past_maturity", "X") == "warning"


def test_coupon_terms_that_cannot_be_used_say_what_they_lack():
    desk = holder(coupon_rate="0.03", interest_start="2023-09-10")
    assert desk.row("reference_data", "X")["missing"] == ["coupon_frequency of X"]


@pytest.mark.parametrize("day", ["2025-03-07", "2025-03-10", "2025-03-17"])
@pytest.mark.parametrize("sheet", [False, True])
def test_a_transfer_replaces_the_coupon(day, sheet):
    desk = holder(**COUPONS)
    if sheet and day > "2025-03-10":
        desk.on("2025-03-10", "18:00:00").snapshot(1_150_000, {"X": 100_000})
    desk.on(day, "10:00:00").entry("transfer", id="PAID", instrument="X", amount=149_000, **PAID_IN)
    for later in ("2025-03-18", "2025-03-28", "2025-04-15"):
        assert on(desk, later)[0] == "1149000.00"
        desk.price("X", 100)
        desk.send("instrument", id="X", maturity=later.replace("2025", "2035"))


def test_a_transfer_more_than_five_trading_days_away_replaces_nothing():
    desk = holder(**COUPONS)
    desk.on("2025-03-18").entry("transfer", instrument="X", amount=1000, **PAID_IN)
    assert figures(desk)[0] == "1151000.00"


def test_cancelling_the_transfer_brings_the_coupon_back():
    desk = holder(**COUPONS)
    desk.on("2025-03-11").entry("transfer", id="PAID", instrument="X", amount=1, **PAID_IN)
    desk.entry("cancel", ref="PAID")
    assert figures(desk)[0] == "1150000.00"


def test_interest_and_principal_may_come_in_two_transfers():
    desk = holder(maturity="2025-03-10", **COUPONS)
    for amount in (150_000, 10_000_000):
        desk.on("2025-03-10").entry("transfer", instrument="X", amount=amount, **PAID_IN)
        assert figures(desk) == ("11150000.00", "11150000.00")


def test_a_late_trade_or_cancel_changes_the_coupon():
    desk = holder(**COUPONS)
    on(desk, "2025-03-11")
    desk.on("2025-03-07").buy("X", 2000, id="LATE")
    assert figures(desk)[0] == "953000.00"
    desk.on("2025-03-11").entry("cancel", ref="LATE", ref_date="2025-03-07")
    assert figures(desk)[0] == "1150000.00"


def test_terms_that_come_late_give_what_they_would_have_on_time():
    prompt, late = holder(**COUPONS), holder()
    close(prompt, "2025-03-07", "2025-03-11"), close(late, "2025-03-07", "2025-03-11")
    on(prompt, "2025-03-12"), late.on("2025-03-12").send("instrument", id="X", **COUPONS)
    assert (figures(late), late.report()["prior_nav"]) == (figures(prompt), prompt.report()["prior_nav"])


@pytest.mark.parametrize("terms_on", ["2025-03-05", "2025-03-06", "2025-03-07", "2025-03-11"])
@pytest.mark.parametrize(
    ("receivables", "navs"), [(293_370, ("21301630.28", "21295027.46")), (1_000, ("21302630.44", "21296027.62"))]
)
def test_interest_in_one_receivable_moves_to_the_bonds_whenever_their_terms_come(terms_on, receivables, navs):
    """Each has earned 146,685.08 by the snapshot. A receivable that is too small to be that is something else."""
    desk = Desk("2025-03-05")
    desk.fund("none")
    bare = [{"instrument": name, "quantity": 100_000, "price": 100, "accrued": 0} for name in "XY"]
    for name in "XY":
        desk.instrument(name, "mtn")
    for day in ("2025-03-05", "2025-03-06", "2025-03-07", "2025-03-11"):
        desk.on(day).send("day_start")
        if day == "2025-03-06":
            desk.snapshot(1_000_000, positions=bare, receivables=receivables)
        for name, rate in (("X", "0.04"), ("X", "0.03"), ("Y", "0.03")) if day == terms_on else ():
            desk.send("instrument", id=name, **COUPONS | {"coupon_rate": rate})
    assert (desk.report()["nav"], desk.report()["prior_nav"]) == navs
    assert_survives_restart(desk)


def test_a_bond_that_matures_tomorrow_pays_for_todays_purchase():
    desk = bond_fund(J)
    desk.send("instrument", id="CDB", maturity="2025-03-04", issue_price=100)
    desk.instrument("NEW", "treasury")
    desk.buy("NEW", 500_000, settle_date="T+1")
    assert desk.row("overdraft") is None


def shareholder():
    return holder("2025-03-03", "stock", 400_000, 13)


def announce(desk, **more):
    terms = {"ex_date": "2025-03-05", "pay_date": "2025-03-07", "cash": "0.5", "ratio": "0.25"}
    return desk.send("corporate_action", id="CA", instrument="X", **terms | more)


def test_an_action_announced_late_applies_to_the_holdings_of_that_morning():
    desk = shareholder()
    desk.on("2025-03-05").price("X", 10)
    desk.buy("X", 40_000, 10)
    announce(desk.on("2025-03-06"))
    assert (figures(desk), desk.report()["prior_nav"]) == (("600000.00", "6200000.00"), "6200000.00")
    assert on(desk, "2025-03-07")[0] == "800000.00"


def test_the_same_id_repeats_or_corrects_an_action():
    desk = shareholder()
    announce(desk), announce(desk), announce(desk.on("2025-03-05"), cash="0.6")
    assert on(desk, "2025-03-07") == ("1240000.00", "6200000.00")


@pytest.mark.parametrize(("undated", "cash"), [(False, "1200000.00"), (True, "1240000.00")])
def test_an_older_word_corrects_an_action_only_from_a_table(undated, cash):
    desk = shareholder()
    announce(desk.on("2025-03-04"))
    announce(desk.on("2025-03-03"), cash="0.6", undated=undated)
    assert on(desk, "2025-03-07")[0] == cash


@pytest.mark.parametrize("pay_date", ["2025-03-07", "2025-04-30"])
def test_a_dividend_keeps_its_date_through_a_snapshot(pay_date):
    desk = shareholder()
    announce(desk, pay_date=pay_date)
    position = {"instrument": "X", "quantity": 500_000, "price": 10}
    desk.on("2025-03-05", "18:00:00").snapshot(1_000_000, positions=[position], receivables=200_000)
    assert on(desk, "2025-03-06") == ("1000000.00", "6200000.00")
    desk.on(pay_date).entry("transfer", instrument="X", amount=200_000, **PAID_IN)
    assert figures(desk) == ("1200000.00", "6200000.00")


@pytest.mark.parametrize("day", ["2025-03-04", "2025-03-05", "2025-03-06"])
@pytest.mark.parametrize("announced_first", [True, False])
@pytest.mark.parametrize("sheet_between", [True, False])
def test_bonus_shares_from_a_statement_and_an_action_are_booked_once(day, announced_first, sheet_between):
    desk = shareholder()
    if announced_first:
        announce(desk)
    desk.on(day, "16:00:00").entry("adjust", instrument="X", quantity=100_000, bonus=True)
    if sheet_between:
        position = {"instrument": "X", "quantity": 500_000, "price": 10}
        desk.on("2025-03-06", "18:00:00").snapshot(1_000_000, positions=[position], receivables=200_000)
    if not announced_first:
        announce(desk)
    desk.on("2025-03-07").price("X", 10)
    assert figures(desk) == ("1200000.00", "6200000.00")
    assert_survives_restart(desk)


def test_bonus_shares_count_when_their_action_is_withdrawn_and_other_adjustments_always_do():
    desk = shareholder()
    announce(desk, cash="0")
    desk.on("2025-03-05").entry("adjust", instrument="X", quantity=100_000, bonus=True)
    desk.entry("adjust", instrument="X", quantity=1_000)
    desk.price("X", 10)
    assert figures(desk)[1] == "6010000.00"
    announce(desk, cash="0", ratio="0")
    assert figures(desk)[1] == "6010000.00"


def test_an_action_beyond_the_kept_days_is_refused():
    with pytest.raises(Rejected, match="corporate action reaches back 10 trading days"):
        announce(shareholder().on("2025-03-20"))
