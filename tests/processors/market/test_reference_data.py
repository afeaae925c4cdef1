"""Names, issues, ratings, and notices that come out of order."""

import pytest

from tests.processors.covering import assert_survives_restart, life
from tests.processors.desk import A, Desk, J, R, bond_fund


def with_notes(mandate=J, **notes):
    """Each note is 6% of NAV."""
    desk = Desk()
    desk.instrument("CDB", "policy_bank")
    for name, facts in notes.items():
        desk.instrument(name, **{"kind": "mtn"} | facts)
    desk.fund(mandate)
    desk.snapshot(10_000_000, {"CDB": 900_000 - 60_000 * len(notes)} | dict.fromkeys(notes, 60_000))
    return desk


def rows(desk, limit):
    return {row["group"]: row["status"] for row in desk.report()["limits"] if row["limit"] == limit}


def test_an_alias_joins_two_issuers_and_parts_them_again():
    desk = with_notes(N1={"issuer": "甲能源集团有限公司"}, N2={"issuer": "甲电力"})
    desk.send("issuer", id="甲能源集团", aliases=["甲电力股份有限公司"])
    assert rows(desk, "issuer_cap") == {"甲能源集团有限公司": "breach"}
    assert_survives_restart(desk)
    desk.send("issuer", id="甲能源集团", aliases=[])
    assert rows(desk, "issuer_cap") == {"甲能源集团有限公司": "ok", "甲电力": "ok"}


def test_a_breach_keeps_its_group_and_date_when_its_issuer_gains_a_name():
    desk = with_notes(N1={"issuer": "Zeta"}, N2={"issuer": "ZETA "})
    desk.on("2025-03-05").send("issuer", id="zeta", name="Alpha Holdings")
    assert (desk.kinds("issuer_cap"), life(desk.row("issuer_cap", "Zeta"))[2]) == (["breach"], "2025-03-03")
    desk.entry("action", limit="issuer_cap", group="alpha holdings", action="acknowledge", by="ops")
    assert desk.row("issuer_cap", "Zeta")["acknowledged"]
    desk.entry("waiver", limit="issuer_cap", group="Ｚeta", until="2025-03-31", reason="granted")
    assert rows(desk, "issuer_cap") == {"Zeta": "exempt"}


def test_a_banks_facts_and_deposits_meet_under_any_of_its_names():
    desk = with_notes(A, N1={"kind": "ncd", "issuer": "中国建设银行股份有限公司"})
    desk.send("issuer", id="建行", custodian_qualified=True)
    desk.entry("deposit", bank="建设银行", amount=1_000_000, rate=0, maturity="2025-03-10")
    row = desk.row("bank_cap", "中国建设银行股份有限公司")
    assert (row["numerator"], row["max"]) == ("7000000.00", 0.2)


def test_a_manager_is_one_however_it_is_spelt():
    desk = with_notes(N1={"issue_size": 1_000_000})
    desk.fund("none", "F2", manager=" m1 ")
    desk.snapshot(0, {"N1": 60_000}, fund="F2")
    assert rows(desk, "manager_security_cap") == {"N1": "breach"}


def test_codes_found_to_be_one_issue_share_its_size_and_its_episode():
    desk = with_notes(N1={"issue_size": 500_000}, N2={"issue_size": None})
    desk.on("2025-03-05").send("instrument", id="N2", issue="ISSUE")
    desk.send("instrument", id="N1", issue="ISSUE")
    row = desk.row("manager_security_cap", "ISSUE")
    assert rows(desk, "manager_security_cap") == {"ISSUE": "breach"}
    assert (row["numerator"], row["denominator"], row["since"]) == ("120000.00", "500000.00", "2025-03-03")


@pytest.mark.parametrize(
    ("late", "status"),
    [
        ({"ts": "2025-03-04T09:00:00"}, "breach"),
        ({"ts": "2025-03-03T00:00:00"}, "breach"),
        ({"ts": "2025-03-04T10:00:00"}, "ok"),
        ({"ts": "2025-03-04T00:00:00"}, "ok"),
        ({"ts": "2025-03-03T09:00:00", "undated": True}, "ok"),
    ],
)
def test_an_older_fact_loses_unless_it_gives_no_time(late, status):
    desk = bond_fund()
    desk.send("instrument", id="CDB", suspended=True, ts="2025-03-04T10:00:00")
    desk.send("instrument", id="CDB", suspended=False, **late)
    assert desk.status("illiquid_cap") == status


def test_a_list_that_comes_late_reaches_the_deals_since_its_time():
    desk = bond_fund(R)
    for id, time in (("EARLY", "10:00:00"), ("LATE", "14:00:00")):
        desk.on("2025-03-03", time).buy("CDB", 10, id=id, counterparty="OTHER")
    desk.on("2025-03-04").send("day_start")
    desk.on("2025-03-03", "12:00:00").send("fund", fund="F1", counterparties={"BANK": None})
    assert rows(desk, "counterparty_list") == {"LATE": "breach"}


@pytest.mark.parametrize(
    ("facts", "status"),
    [
        ({"rating": "ｂｂｂ －"}, "breach"),
        ({"rating": "良好"}, "unknown"),
        ({"rating": "AAA", "ratings": {"甲": "良好"}}, "unknown"),
        ({"rating": "BB", "ratings": {"甲": "良好"}}, "breach"),
        ({"ratings": {"甲": "AA", "乙": "BBB"}}, None),
    ],
)
def test_the_lowest_rating_counts(facts, status):
    assert with_notes(R, N1={"kind": "abs"} | facts).status("abs_rating", "N1") == status


def test_the_cure_runs_from_the_downgrade_that_broke_the_limit():
    desk = Desk("2025-01-06")
    desk.instrument("ABS", "abs", rating="AA")
    for day, rating in (("2025-01-10", "BBB"), ("2025-01-20", "BB+"), ("2025-02-20", "B")):
        desk.on(day).send("instrument", id="ABS", ratings={"甲评级": rating})
    desk.on("2025-03-03").fund(R)
    desk.snapshot(99_000_000, {"ABS": 10_000})
    assert desk.row("abs_rating", "ABS")["deadline"] == "2025-04-20"
    desk.send("instrument", id="ABS", ratings={"甲评级有限公司": None})
    assert desk.row("abs_rating", "ABS") is None


def test_a_missing_value_hides_only_what_it_could_change():
    desk = with_notes(N1={}, N2={})
    desk.snapshot(
        10_000_000,
        {"CDB": 700_000, "N1": 60_000},
        positions=[{"instrument": "N2", "quantity": 1, "price": 0, "accrued": 1}],
    )
    assert rows(desk, "issuer_cap") == {"N1-CO": "ok", "N2-CO": "unknown"}
    assert desk.row("cash_floor")["missing"] == ["price of N2"]
    desk.send("instrument", id="N2", defaulted=True)
    assert "unknown" not in {row["status"] for row in desk.report()["limits"]}
