"""An issuer at 9.5% of NAV, lifted to 10.4% by its price."""

import pytest

from processors import checkpoint
from processors.errors import Rejected
from tests.processors.desk import Desk, F, J, R


def passive_breach(day, mandate=J):
    desk = Desk(day)
    desk.instrument("CDB", "policy_bank")
    desk.instrument("MTN", "mtn", issuer="ACME")
    desk.fund(mandate)
    desk.snapshot(10_000_000, {"CDB": 805_000, "MTN": 95_000})
    desk.price("MTN", 110)
    return desk


def life(desk):
    row = desk.row("issuer_cap", "ACME")
    return row["cause"], row["deadline"], row["overdue"], row["provisional"]


def dated_kinds(desk):
    return [(alert["date"], alert["kind"]) for alert in desk.alerts if alert["limit"] == "issuer_cap"]


def test_one_reminder_comes_two_trading_days_before_the_deadline():
    desk = passive_breach("2025-03-03")
    for day in (12, 13, 14, 17):
        desk.on(f"2025-03-{day}").send("day_end")
    assert dated_kinds(desk)[1:] == [("2025-03-03", "breach"), ("2025-03-13", "reminder"), ("2025-03-17", "overdue")]


def test_a_reminder_is_not_lost_when_its_day_has_no_events():
    desk = passive_breach("2025-03-03")
    desk.on("2025-03-17").send("day_start")
    assert dated_kinds(desk)[-1] == ("2025-03-17", "reminder")


@pytest.mark.parametrize(("mandate", "deadline"), [(J, "2024-02-26"), (F, "2024-02-21")])
def test_trading_days_and_working_days_differ_over_the_new_year_of_2024(mandate, deadline):
    # Offices worked on 4, 9 and 18 February, when the exchanges were shut.
    assert life(passive_breach("2024-02-02", mandate))[1] == deadline


def test_a_deadline_past_the_calendar_is_provisional_until_the_holidays_come():
    desk = passive_breach("2098-12-22")
    assert life(desk) == ("passive", "2099-01-06", False, True)
    desk.send("calendar", year=2099, holidays=["2099-01-01", "2099-01-02"])
    assert life(desk) == ("passive", "2099-01-07", False, False)
    assert checkpoint.load(checkpoint.dump(desk.engine)).report("F1") == desk.report()


def test_holidays_that_come_late_take_back_overdue():
    desk = passive_breach("2098-12-22")
    desk.on("2099-01-06").send("day_end")
    assert life(desk)[2]
    desk.send("calendar", year=2099, holidays=["2099-01-01", "2099-01-02"])
    assert life(desk) == ("passive", "2099-01-07", False, False)


@pytest.mark.parametrize(
    ("day", "deadline"), [("2097-12-18", "2098-01-02"), ("2098-04-17", "2098-05-05"), ("2098-09-17", "2098-10-06")]
)
def test_a_provisional_deadline_skips_the_holidays_that_the_law_fixes_by_date(day, deadline):
    assert life(passive_breach(day)) == ("passive", deadline, False, True)


def test_holidays_add_to_a_year_that_is_known():
    desk = passive_breach("2024-09-27")
    desk.send("calendar", year=2024, holidays=["2024-10-10"])
    assert life(desk)[1] == "2024-10-21"


def test_cancelling_the_push_gives_back_the_cure_period():
    desk = passive_breach("2025-03-03")
    desk.buy("MTN", 10, 110, id="SLIP")
    desk.send("day_end")
    assert life(desk) == ("active", "2025-03-03", True, False)
    desk.on("2025-03-04").entry("cancel", ref="SLIP", ref_date="2025-03-03")
    assert life(desk) == ("passive", "2025-03-17", False, False)


def test_a_row_says_what_to_shed_and_what_did_it():
    desk = passive_breach("2025-03-03")
    row = desk.row("issuer_cap", "ACME")
    # 10,450,000 held, against a tenth of 100,950,000.
    assert (row["clause"], row["bound"], row["room"]) == ("三(一)2(3)", "≤ 10%", "-355000.00")
    assert row["contributors"] == [{"id": "MTN", "name": None, "amount": "10450000.00"}]
    assert (row["event"]["type"], row["event"]["instrument"]) == ("price", "MTN")
    assert desk.alerts[-1].items() >= row.items()


def test_a_warning_is_repeated_only_after_the_ratio_has_clearly_left_it():
    desk = passive_breach("2025-03-03")
    desk.price("MTN", 80)
    desk.alerts.clear()
    for price in (94.3, 94.1, 94.3, 94.1, 94.3):  # 9% is at 94.21
        desk.price("MTN", price)
    assert desk.kinds("issuer_cap") == ["warning"]
    desk.price("MTN", 90)
    desk.price("MTN", 94.3)
    assert desk.kinds("issuer_cap") == ["warning", "warning"]


def test_an_event_too_old_to_tell_from_a_repeat_is_refused():
    desk = passive_breach("2025-03-03")
    desk.on("2025-03-03", "11:00:00").sell("MTN", 10, id="OLD")
    desk.on("2025-03-20").send("day_start")
    cash = desk.report()["cash"]
    with pytest.raises(Rejected, match="too old to tell from a repeat"):
        desk.on("2025-03-03", "11:00:00").sell("MTN", 10, id="OLD")
    assert desk.report()["cash"] == cash


def test_a_late_register_keeps_the_flows_that_came_after_it():
    desk = Desk("2025-03-04")
    desk.fund(R)
    desk.snapshot(100_000_000, shares=100_000_000)
    desk.entry("flow", direction="subscription", amount=10_000_000, shares=10_000_000, holder="H")
    desk.on("2025-03-03", "18:00:00").send("holders", fund="F1", largest=[{"holder": "H", "shares": 12_000_000}])
    row = desk.row("holder_concentration", "H")
    assert (row["numerator"], row["denominator"], row["status"]) == ("22000000.00", "110000000.00", "warning")


def test_closing_a_side_pocket_gives_only_the_usual_cure():
    desk = passive_breach("2025-03-03")
    desk.send("side_pocket", fund="F1", instruments=["MTN"])
    desk.send("side_pocket", fund="F1", instruments=[])
    assert life(desk)[1] == "2025-03-17"


def test_after_a_gap_nothing_reads_ok_until_a_snapshot_that_is_late_enough():
    desk = passive_breach("2025-03-03")
    (alert,) = desk.on("2025-03-03", "11:00:00").send("gap", reason="the journal had expired")
    assert (alert["limit"], alert["kind"]) == ("book_state", "unknown")
    assert "the journal had expired" in alert["missing"][0]
    assert {row["status"] for row in desk.report()["limits"]} == {"unknown", "breach", "exempt"}
    desk.engine = checkpoint.load(checkpoint.dump(desk.engine))
    desk.on("2025-03-03", "10:00:00").snapshot(100_000_000)
    assert desk.engine.incomplete
    desk.on("2025-03-03", "12:00:00").snapshot(100_000_000)
    assert not desk.engine.incomplete
    assert (desk.status("book_state"), desk.status("leverage_cap")) == (None, "ok")


def test_who_did_what_stays_with_the_episode():
    desk = passive_breach("2025-03-03")
    row = {"limit": "issuer_cap", "group": "ACME"}
    desk.on("2026-01-05")
    for _ in range(2):
        assert desk.entry("action", id="A1", action="acknowledge", by="ops", **row) == []
    desk.entry("action", action="assign", by="ops", assignee="desk", since="2025-03-03", **row)
    seen = desk.row(**row)
    assert (seen["acknowledged"], seen["assignee"], len(seen["actions"])) == (True, "desk", 2)
    assert desk.report()["date"] == "2025-03-03"

    desk.on("2025-03-03", "11:00:00").buy("MTN", 10, 110)
    assert (desk.row(**row)["acknowledged"], desk.row(**row)["assignee"]) == (False, "desk")
    (resolved,) = desk.price("MTN", 80)
    assert [action["by"] for action in resolved["actions"]] == ["ops", "ops"]
    assert desk.row(**row)["actions"] == []
    with pytest.raises(Rejected, match="needs no action"):
        desk.entry("action", action="note", by="ops", text="late", **row)
