"""Side pockets, and the fees that accrue on the main pocket and on class C."""

import pytest

from tests.processors.covering import assert_survives_restart, covers, life
from tests.processors.desk import A, Desk, F, J, R, Y, bond_fund


def pocketed(mandate):
    """27 of 100 million go into the pocket, which lifts an 8 million holding past 10% of NAV."""
    desk = Desk()
    for id, kind in (("CDB", "policy_bank"), ("BAD", "policy_bank"), ("NCD", "ncd")):
        desk.instrument(id, kind)
    desk.fund(mandate)
    desk.snapshot(5_000_000, {"CDB": 600_000, "BAD": 270_000, "NCD": 80_000})
    desk.send("side_pocket", fund="F1", instruments=["BAD"])
    return desk


@covers("side_pocket_purchase", J, R, A, F, Y)
def test_the_main_pocket_has_twenty_days_and_the_side_pocket_only_sells(mandate):
    desk = pocketed(mandate)
    assert life(desk.row("issuer_cap", "NCD-CO")) == ("breach", "passive", "2025-03-03", "2025-03-31")
    desk.sell("BAD", 100)
    desk.buy("BAD", 1, id="T")
    assert (desk.report()["nav"], desk.report()["side_pocket"]) == ("73000000.00", "27000000.00")
    assert desk.row("side_pocket_purchase", "T")["cause"] == "active"
    desk.entry("cancel", ref="T")
    assert desk.kinds("side_pocket_purchase") == ["breach", "resolved"]
    assert_survives_restart(desk)


def test_overselling_the_side_pocket_offends():
    desk = pocketed(Y)
    desk.sell("BAD", 270_000)
    assert desk.kinds("oversell") == []
    desk.sell("BAD", 1)
    assert desk.kinds("oversell") == ["breach"]


def test_fees_accrue_on_the_main_pocket_alone():
    desk = pocketed(Y)
    desk.on("2025-03-04").send("day_start")
    assert desk.report()["nav"] == "72999200.00"  # 73 million at 0.40% is 800 a day


@pytest.mark.parametrize(("mandate", "nav"), [(J, "72999000.00"), (R, "72998000.00"), (F, "72997900.00")])
def test_class_c_pays_its_fee_on_its_own_nav(mandate, nav):
    desk = bond_fund(mandate)
    desk.snapshot(73_000_000, class_nav={"A": 36_500_000, "C": 36_500_000})
    desk.on("2025-03-04").send("day_start")
    assert desk.report()["nav"] == nav
