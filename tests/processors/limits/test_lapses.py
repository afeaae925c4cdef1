"""An episode that lapses and resumes. The issuer is outside at a price of 110, and within at 100."""

from tests.processors.covering import assert_survives_restart, close, life
from tests.processors.desk import J, Y, bond_fund
from tests.processors.limits.test_breach_life import passive_breach


def row(desk):
    return desk.row("issuer_cap", "ACME")


def test_an_overdue_episode_resumes_whole_and_is_not_announced_overdue_again():
    desk = passive_breach("2025-03-03")
    desk.entry("action", limit="issuer_cap", group="ACME", action="assign", by="ops", assignee="desk")
    desk.on("2025-03-18").entry("action", limit="issuer_cap", group="ACME", action="note", by="ops", text="seen")
    desk.price("MTN", 90)
    desk.alerts.clear()
    desk.price("MTN", 110)
    assert desk.kinds("issuer_cap") == ["breach"]
    assert (life(row(desk)), row(desk)["overdue"]) == (("breach", "passive", "2025-03-03", "2025-03-17"), True)
    assert row(desk)["assignee"] == "desk"


def test_a_close_within_the_limit_ends_it_for_good():
    desk = passive_breach("2025-03-03")
    desk.price("MTN", 90)
    desk.on("2025-03-04").price("MTN", 110)
    assert row(desk)["since"] == "2025-03-04"


def test_selling_out_and_buying_back_resumes_it_as_active():
    desk = passive_breach("2025-03-03")
    desk.on("2025-03-04").sell("MTN", 95_000, 110)
    desk.buy("MTN", 95_000, 110)
    assert life(row(desk)) == ("breach", "active", "2025-03-03", "2025-03-04")
    assert desk.kinds("issuer_cap")[-2:] == ["resolved", "breach"]
    assert_survives_restart(desk)


def test_a_cancel_that_brings_it_within_ends_it():
    desk = passive_breach("2025-03-03")
    desk.on("2025-03-04").entry("flow", direction="subscription", amount=10_000_000, id="IN")
    desk.entry("flow", direction="redemption", amount=10_000_000, id="OUT")
    assert row(desk)["since"] == "2025-03-03"
    desk.entry("cancel", ref="OUT")
    desk.entry("cancel", ref="IN")
    assert row(desk)["since"] == "2025-03-04"


def test_a_days_total_starts_a_new_episode_each_day():
    desk = bond_fund(J)
    desk.instrument("T", "bond_future", multiplier=10_000, margin_rate=0)
    for day in ("2025-03-03", "2025-03-04"):
        desk.on(day).buy("T", 31, offset="open")
        assert desk.row("bond_futures_turnover")["since"] == day


def test_a_cancelled_waiver_brings_nothing_back_that_a_close_found_within():
    desk = passive_breach("2025-03-03")
    desk.entry("waiver", id="W", limit="issuer_cap", until="2025-03-31", reason="by mistake")
    desk.on("2025-03-04").price("MTN", 90)
    desk.on("2025-03-05").price("MTN", 110)
    desk.entry("cancel", ref="W", ref_date="2025-03-03")
    assert row(desk)["since"] == "2025-03-05"


def test_a_side_pocket_gives_its_days_from_its_opening_and_never_fewer_than_usual():
    for day, deadline in (("2025-03-05", "2025-03-31"), ("2025-03-25", "2025-04-09"), ("2025-04-01", "2025-04-16")):
        desk = bond_fund(Y)
        desk.instrument("NCD", "ncd")
        desk.buy("NCD", 95_000)
        desk.send("side_pocket", fund="F1", instruments=["GONE"])
        desk.on(day).price("NCD", 110)
        assert desk.row("issuer_cap", "NCD-CO")["deadline"] == deadline


def test_a_weekend_is_no_day_of_a_months_tally():
    desk = bond_fund("yinhua-antai", day="2025-03-07")
    desk.send("pledges", fund="F1", bonds=[])
    desk.entry("repo", direction="borrow", amount=1000, rate=0, maturity="2025-04-03", venue="exchange")
    close(desk, "2025-03-07", "2025-03-08", "2025-03-09")
    assert "escalated" not in desk.kinds("pledge_shortfall")
    close(desk, "2025-03-10")
    assert desk.kinds("pledge_shortfall")[-1] == "escalated"
