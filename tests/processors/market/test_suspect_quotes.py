"""A fund holds 500,000 of a stock at 10."""

import pytest

from tests.processors.covering import assert_survives_restart
from tests.processors.desk import Desk, bond_fund


def shareholder(kind="stock", **facts):
    desk = Desk()
    desk.instrument("X", kind, **facts)
    desk.fund("none")
    desk.snapshot(0, positions=[{"instrument": "X", "quantity": 500_000, "price": 10}])
    return desk


def state(desk, fund="F1"):
    return float(desk.report(fund)["nav"]) / 500_000, desk.status("suspect_price", "X", fund)


@pytest.mark.parametrize(
    ("quotes", "mark", "status"),
    [
        ([49.99], 49.99, None),
        ([50], 10, "warning"),
        ([2], 10, "warning"),
        ([11, 55], 11, "warning"),
        ([100, 110], 110, None),
        ([100, 111], 10, "warning"),
        ([100, 111, 112], 112, None),
        ([100, 10.5], 10.5, None),
        ([100, 10.5, 100], 10.5, "warning"),
    ],
)
def test_a_quote_is_held_back_until_another_bears_it_out(quotes, mark, status):
    desk = shareholder()
    for price in quotes:
        desk.price("X", price)
    assert state(desk) == (mark, status)
    assert_survives_restart(desk)


def test_the_same_quote_sent_again_confirms_nothing():
    desk = shareholder()
    for _ in range(2):
        desk.on("2025-03-03", "10:00:00").price("X", 100)
    assert state(desk) == (10, "warning")


@pytest.mark.parametrize(
    ("time", "price", "wanted"),
    [("11:00", 100, (100, None)), ("11:00", 10, (10, None)), ("09:45", 11, (11, "warning"))],
)
def test_only_a_later_snapshot_settles_it(time, price, wanted):
    desk = shareholder()
    desk.on("2025-03-03", "10:00:00").price("X", 100)
    desk.on("2025-03-03", time).snapshot(0, positions=[{"instrument": "X", "quantity": 500_000, "price": price}])
    assert state(desk) == wanted


@pytest.mark.parametrize(
    ("kind", "facts"), [("warrant", {}), ("option", {"multiplier": 1}), ("mtn", {"defaulted": True})]
)
def test_what_may_jump_is_believed(kind, facts):
    desk = shareholder(kind, **facts)
    desk.price("X", 1)
    assert state(desk) == (1, None)


def test_the_first_quote_after_an_adjust_is_believed_for_that_fund():
    desk = shareholder()
    desk.fund("none", "F2")
    desk.snapshot(0, fund="F2", positions=[{"instrument": "X", "quantity": 500_000, "price": 10}])
    desk.price("X", 10)
    desk.entry("adjust", instrument="X", quantity=4_500_000)
    desk.price("X", 1)
    assert (state(desk), state(desk, "F2")) == ((10, None), (10, "warning"))


def test_a_split_makes_no_quote_suspect():
    desk = shareholder()
    desk.price("X", 10)
    desk.send("corporate_action", id="SPLIT", instrument="X", ex_date="2025-03-04", ratio=9)
    desk.on("2025-03-04").price("X", "1.01")
    assert state(desk) == (10.1, None)


def test_a_fund_that_buys_meanwhile_is_not_marked_at_it():
    desk = shareholder()
    desk.fund("none", "F2")
    desk.snapshot(5_000_000, fund="F2")
    desk.price("X", 10)
    desk.price("X", 100)
    desk.buy("X", 500_000, 10, fund="F2")
    assert state(desk, "F2") == (10, "warning")


def test_a_quote_that_is_held_back_does_not_freshen_the_price():
    desk = bond_fund()
    priced_at = desk.report()["oldest_price_at"]
    desk.on("2025-03-10").price("CDB", 1000)
    assert (desk.status("stale_price", "CDB"), desk.report()["oldest_price_at"]) == ("warning", priced_at)
    desk.on("2025-03-10", "11:00:00").price("CDB", 1001)
    assert (desk.row("stale_price", "CDB"), desk.report()["oldest_price_at"]) == (None, "2025-03-10T11:00:01+08:00")
