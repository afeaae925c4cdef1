"""Which payment a transfer that names its instrument takes the place of."""

from decimal import Decimal

from tests.processors.desk import R, bond_fund


def test_a_dividend_that_goes_ex_later_does_not_take_the_transfer_of_an_earlier_one():
    desk = bond_fund(R, "2025-03-05")
    desk.instrument("STK", "stock")
    desk.buy("STK", 100_000, 10)
    desk.send("corporate_action", id="FIRST", instrument="STK", ex_date="2025-03-07", cash="0.1")
    desk.on("2025-03-10").send("corporate_action", id="SECOND", instrument="STK", ex_date="2025-03-12", cash="0.3")
    before = Decimal(desk.report()["cash"])
    desk.entry("transfer", instrument="STK", amount=10_000, to="cash", **{"from": "outside"})
    gained = []
    for day in ("2025-03-10", "2025-03-11", "2025-03-12"):
        desk.on(day, "15:00:00").send("day_end")
        gained.append(Decimal(desk.report()["cash"]) - before)
    assert gained == [0, 0, 30_000]
