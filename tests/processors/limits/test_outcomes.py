"""How an episode ends, and who decided it."""

import copy

import pytest

from processors import checkpoint
from processors.errors import Rejected
from tests.processors.desk import J, Y, bond_fund, bundled


def in_breach(mandate=J, **terms):
    """ACME is 11% of NAV, through the deal T1."""
    desk = bond_fund(mandate, **terms)
    desk.instrument("MTN", "mtn", issuer="ACME", rating="AAA")
    desk.sell("CDB", 90_000)
    desk.buy("MTN", 110_000, id="T1")
    assert desk.status("issuer_cap", "ACME") == "breach"
    return desk


def endings(desk, limit="issuer_cap"):
    return [(it["outcome"], it["decision"]) for it in desk.alerts if (it["kind"], it["limit"]) == ("resolved", limit)]


def loosened():
    definition = copy.deepcopy(bundled()[J].definition)
    definition["limits"]["issuer_cap"]["max"] = "20%"
    return definition


def by(name, reason, approved_by=None):
    return {"by": name, "reason": reason, "approved_by": approved_by}


def test_a_sale_cures():
    desk = in_breach()
    desk.sell("MTN", 110_000)
    assert endings(desk) == [("cured", None)]
    assert not any("outcome" in alert for alert in desk.alerts if alert["kind"] != "resolved")


def test_a_cancel_is_no_cure():
    desk = in_breach()
    desk.entry("cancel", ref="T1")
    assert endings(desk) == [("cancelled", None)]


@pytest.mark.parametrize("starts", ["2025-03-03", "2025-03-04"])
def test_a_waiver_names_its_author_whenever_it_starts(starts):
    desk = in_breach()
    desk.entry("waiver", limit="issuer_cap", until="2025-03-31", reason="批复", by="desk", **{"from": starts})
    desk.on("2025-03-04").send("day_start")
    assert endings(desk) == [("waived", by("desk", "批复"))]


@pytest.mark.parametrize(("approved_at", "ends"), [("03T15:00:00", "03T15:00:00"), ("09T09:00:00", "03T23:59:59")])
def test_a_breach_lasts_until_its_waiver_is_approved_but_not_past_the_business_date(approved_at, ends):
    desk, approval = in_breach(), {"approved_by": "head", "approved_at": f"2025-03-{approved_at}+08:00"}
    (alert,) = desk.entry("waiver", limit="issuer_cap", until="2025-03-31", reason="批复", **approval)
    assert (alert["ts"][:19], alert["decision"]) == (f"2025-03-{ends}", by(None, "批复", "head"))


def test_a_loosened_limit_is_no_cure():
    desk = in_breach()
    desk.send("mandate", definition=loosened(), by="desk", reason="合同修订")
    assert endings(desk) == [("limit_changed", by("desk", "合同修订"))]


def test_nor_is_another_mandate():
    desk = in_breach()
    desk.send("fund", fund="F1", mandate="none")
    assert endings(desk) == [("limit_changed", by(None, None))]


@pytest.mark.parametrize(("maturity", "outcome"), [("2025-03-20", "limit_changed"), ("2025-03-04", "cured")])
def test_a_bound_that_the_date_eases_is_no_cure_unless_the_fund_came_within_the_old_one(maturity, outcome):
    desk = bond_fund(Y, open_periods=[["2025-02-24", "2025-03-03"]])
    desk.entry("repo", direction="borrow", amount=45_000_000, rate=0, maturity=maturity, venue="exchange")
    assert desk.status("leverage_cap") == "breach"
    desk.on("2025-03-04").send("day_start")
    assert endings(desk, "leverage_cap") == [(outcome, None)]


def test_a_retired_fund_has_no_rows_and_takes_no_events_until_it_comes_back():
    desk = in_breach()
    desk.send("fund", fund="F1", retired=True, reason="清算", by="desk")
    assert endings(desk) == [("retired", by("desk", "清算"))]

    desk.engine = checkpoint.load(checkpoint.dump(desk.engine))
    desk.fund(J)  # as a table of funds is sent each morning
    assert desk.on("2025-03-04").price("MTN", 150) + desk.send("gap", reason="lost") == desk.engine.fund_ids() == []
    with pytest.raises(Rejected, match="is retired"):
        desk.buy("MTN", 1)

    desk.send("fund", fund="F1", retired=False)
    assert (desk.engine.fund_ids(), desk.report()["nav"]) == (["F1"], None)
    desk.snapshot(80_000_000, {"MTN": 200_000})
    assert desk.row("issuer_cap", "ACME")["since"] == "2025-03-04"


def test_a_retired_fund_no_longer_counts_towards_its_manager():
    desk = bond_fund()
    desk.instrument("MTN", "mtn", rating="AAA", issue_size=1_000_000)
    desk.fund("none", "F2")
    desk.snapshot(10**8, {"MTN": 90_000}, "F2")
    desk.buy("MTN", 20_000)
    (breach,) = [it for it in desk.alerts if it["kind"] == "breach" and it["group"] == "MTN"]
    desk.send("fund", fund="F2", retired=True)
    assert [outcome for outcome, _ in endings(desk, breach["limit"])] == ["limit_changed"]


def test_a_sheet_is_due_unless_there_is_one_from_the_last_close():
    desk = bond_fund(day="2025-02-28")
    assert not desk.report()["sheet_due"]
    desk.on("2025-03-03").send("day_start")
    assert desk.report()["sheet_due"]
    desk.on("2025-02-28", "23:59:58").snapshot(10_000_000, {"CDB": 900_000})
    assert (desk.report()["sheet_due"], desk.report()["snapshot_at"]) == (False, "2025-02-28T23:59:59+08:00")
