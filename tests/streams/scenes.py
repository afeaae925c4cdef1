"""Small ledgers whose rows and alerts the chat, the report, the console and the metrics must all show."""

from tests.processors.desk import bond_fund

WATCHES = {"past_maturity", "suspect_price", "funding_due"}


def lapsing(overdue=False):
    """`issuer_cap` of N1-CO is breached, acknowledged, back within at 11:00:01, and breached again at 14:00:01."""
    desk = bond_fund()
    desk.instrument("N1", "mtn")
    desk.sell("CDB", 80_000)
    desk.buy("N1", 80_000)
    desk.price("N1", 130)
    if overdue:
        desk.on("2025-03-18").send("day_start")
    desk.entry("action", action="acknowledge", by="合规专员", limit="issuer_cap", group="N1-CO")
    day = desk.now.date()
    desk.on(day, "11:00:00").price("N1", 100)
    desk.on(day, "14:00:00").price("N1", 130)
    return desk


def of_the_episode(desk):
    return [alert for alert in desk.alerts if alert["limit"] == "issuer_cap" and alert["cause"]]


def morning_after_repo():
    """Cash is below zero while a repo is rolled, N1 is held past its maturity, and a quote for CDB is held back."""
    desk = bond_fund()
    desk.instrument("N1", "mtn", maturity="2025-03-03")
    desk.buy("N1", 10_000)
    desk.entry("repo", direction="borrow", amount=12_000_000, rate="0.0365", maturity="2025-03-04", venue="exchange")
    desk.buy("CDB", 150_000)
    desk.on("2025-03-04").price("CDB", 1000)
    return desk
