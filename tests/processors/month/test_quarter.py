"""Three months of a levered bond fund, across National Day."""

from datetime import date
from decimal import Decimal

import pytest

from processors.engine import Engine
from tests.processors.desk import bundled
from tests.processors.month.generating import apply
from tests.processors.month.quarter import Quarter

ALARMS = ("at_risk", "breach", "worsened", "overdue", "resolved", "unknown")


def lived(quarter):
    """The alarms of the quarter. NAV must be the accountant's at the end of every day."""
    engine, alerts, days = Engine(bundled()), [], 0
    for day, events, nav in quarter.days():
        alerts += [alert for event in events for alert in apply(engine, event)]
        report, days = engine.report("F1"), days + 1
        assert (day, Decimal(report["nav"]), Decimal(report["cash"])) == (day, nav, quarter.cash)
        assert Decimal(report["total_assets"]) > Decimal("1.1") * nav
    assert days > 60
    assert "book_difference" not in {alert["limit"] for alert in alerts}
    fields = ("date", "limit", "group", "kind", "cause", "deadline")
    return [tuple(alert[name] for name in fields) for alert in alerts if alert["kind"] in ALARMS]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_fund_that_keeps_every_limit_hears_no_alarm(seed):
    assert lived(Quarter(seed)) == []


def test_planted_breaches_are_reported_and_nothing_else():
    def switch(sold, bought, quantity):
        return lambda quarter: (quarter.trade(sold, -quantity, "15:05:00"), quarter.trade(bought, quantity, "15:06:00"))

    def rally(quarter):
        quarter.by_id["MTN1.IB"].price += 35
        quarter.send("price", "15:05:00", instrument="MTN1.IB", price=quarter.by_id["MTN1.IB"].price)

    def skip_borrowing(quarter):
        def once():
            del quarter._borrow

        quarter._borrow = once

    plants = {
        date(2024, 9, 11): switch("CDB1.IB", "MTN2.IB", 350_000),
        date(2024, 9, 12): switch("MTN2.IB", "CDB1.IB", 350_000),
        date(2024, 9, 26): rally,
        date(2024, 10, 21): switch("MTN1.IB", "CDB1.IB", 200_000),
        date(2024, 11, 20): skip_borrowing,
    }
    jia, yi = "甲能源集团有限公司", "乙交通投资有限公司"
    assert lived(Quarter(1, plants)) == [
        ("2024-09-11", "issuer_cap", yi, "breach", "active", "2024-09-11"),
        ("2024-09-11", "issuer_cap", yi, "overdue", "active", "2024-09-11"),
        ("2024-09-12", "issuer_cap", yi, "resolved", "active", "2024-09-11"),
        # Ten trading days, across National Day.
        ("2024-09-26", "issuer_cap", jia, "breach", "passive", "2024-10-17"),
        ("2024-10-17", "issuer_cap", jia, "overdue", "passive", "2024-10-17"),
        ("2024-10-21", "issuer_cap", jia, "resolved", "passive", "2024-10-17"),
        ("2024-11-20", "cash_floor", None, "breach", "passive", "2024-11-20"),
        ("2024-11-20", "cash_floor", None, "overdue", "passive", "2024-11-20"),
        ("2024-11-20", "overdraft", None, "breach", "passive", "2024-11-20"),
        ("2024-11-20", "overdraft", None, "overdue", "passive", "2024-11-20"),
        ("2024-11-21", "cash_floor", None, "resolved", "passive", "2024-11-20"),
        ("2024-11-21", "overdraft", None, "resolved", "passive", "2024-11-20"),
    ]
