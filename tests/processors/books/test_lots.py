"""Locks, pledges, option premium and accrued interest bought."""

from tests.processors.covering import assert_survives_restart
from tests.processors.desk import A, F, R, bond_fund


def locked(desk):
    return desk.row("locked_total_cap")["numerator"]


def with_placement():
    desk = bond_fund(F)
    desk.instrument("STK", "stock")
    desk.buy("STK", 30_000, 10)
    desk.buy("STK", 20_000, 10, locked_until="2025-04-30")
    return desk


def test_sales_take_free_lots_first_and_a_purchase_does_not_lock_again():
    desk = with_placement()
    desk.sell("STK", 30_000, 10)
    assert locked(desk) == "200000.00"
    desk.sell("STK", 5000, 10, id="SLIP")
    desk.buy("STK", 50_000, 10)
    assert locked(desk) == "150000.00"
    desk.entry("cancel", ref="SLIP")
    assert locked(desk) == "200000.00"


def test_a_quote_moves_a_holding_once_when_a_locked_lot_has_joined_it():
    desk = with_placement()
    desk.price("STK", 11)
    assert (locked(desk), desk.row("equity_cap")["numerator"]) == ("220000.00", "550000.00")


def test_a_purchase_that_only_makes_good_an_oversale_carries_no_interest():
    desk = bond_fund()
    desk.instrument("X", "mtn", issuer="ACME")
    desk.sell("X", 1000)
    desk.buy("X", 400, accrued=2)
    desk.buy("X", 1600)
    assert desk.row("issuer_cap", "ACME")["numerator"] == "100000.00"


def test_a_lock_outlives_snapshots_and_the_kept_days_until_it_ends():
    desk = with_placement()
    position = {"instrument": "STK", "quantity": 50_000, "price": 10}
    for day in ("2025-03-03", "2025-03-25", "2025-04-30"):
        desk.on(day, "18:00:00").snapshot(9_500_000, {"CDB": 900_000}, positions=[position])
        assert locked(desk) == "200000.00"
    assert_survives_restart(desk)
    desk.on("2025-05-06").send("day_start")
    assert locked(desk) == "0.00"


def test_a_snapshot_may_list_a_locked_lot_at_its_own_price():
    desk = bond_fund(F)
    desk.instrument("STK", "stock")
    lots = [{"quantity": 30_000, "price": 10}, {"quantity": 10_000, "price": 8, "locked_until": "2025-04-30"}]
    desk.snapshot(9_620_000, {"CDB": 900_000}, positions=[lot | {"instrument": "STK"} for lot in lots])
    assert (desk.report()["nav"], locked(desk)) == ("100000000.00", "95000.00")


def test_new_shares_on_a_locked_lot_are_locked_and_quotes_move_it():
    desk = with_placement()
    desk.send("corporate_action", id="CA", instrument="STK", ex_date="2025-03-04", ratio=1)
    desk.on("2025-03-04").price("STK", 6)
    assert locked(desk) == "240000.00"


def test_what_left_the_pledge_pool_stays_out_of_it():
    desk = bond_fund(A)
    desk.entry("repo", direction="borrow", amount=1000, rate=0, maturity="2025-06-03", venue="exchange")
    desk.send("pledges", fund="F1", bonds=[{"instrument": "CDB", "quantity": 800_000, "conversion_rate": 1}])
    desk.sell("CDB", 100_000)
    assert desk.row("pledge_shortfall")["denominator"] == "80000000.00"
    desk.sell("CDB", 50_000)
    desk.buy("CDB", 150_000)
    desk.on("2025-04-01").snapshot(
        10_001_000, {"CDB": 900_000}, repos=[{"id": "#", "direction": "borrow", "amount": 1000, "venue": "exchange"}]
    )
    assert desk.row("pledge_shortfall")["denominator"] == "75000000.00"


def with_options():
    desk = bond_fund(R)
    desk.instrument("STK", "stock")
    desk.instrument("CALL", "option", multiplier=10_000, strike=3, option_type="call", underlying="STK")
    desk.buy("CALL", 100, "0.15", offset="open")
    return desk


def test_premium_outlives_a_snapshot_that_does_not_state_it():
    desk = with_options()
    desk.snapshot(9_850_000, {"CDB": 900_000}, positions=[{"instrument": "CALL", "quantity": 100, "price": "0.4"}])
    assert desk.row("option_premium_cap")["numerator"] == "150000.00"


def test_exercise_releases_premium_and_pays_the_strike():
    desk = with_options()
    desk.price("STK", "3.15")
    desk.entry("convert", instrument="CALL", quantity=40, into="STK", into_quantity=400_000, cash=-1_200_000)
    assert desk.row("option_premium_cap")["numerator"] == "90000.00"
    assert (desk.report()["cash"], desk.report()["nav"]) == ("8650000.00", "100000000.00")


def test_a_multiplier_that_is_sent_again_after_an_adjustment_restates_nothing():
    desk = with_options()
    desk.send("instrument", id="CALL", multiplier=10_200, **{"from": "2025-03-05"})
    assert desk.row("option_notional_cap")["numerator"] == "3000000.00"
    desk.on("2025-03-06").send("instrument", id="CALL", multiplier=10_200)
    assert (desk.report()["cash"], desk.row("option_notional_cap")["numerator"]) == ("9850000.00", "3060000.00")


def test_only_the_quantity_bought_carries_its_interest_until_a_quote_gives_it():
    desk = bond_fund("none")
    desk.buy("CDB", 50_000, accrued=2)
    desk.sell("CDB", 20_000, accrued=2)
    desk.on("2025-03-25").price("CDB", 100)
    assert desk.report()["nav"] == "100000000.00"
    desk.price("CDB", 100, accrued="0.01")
    assert desk.report()["nav"] == "99949300.00"
