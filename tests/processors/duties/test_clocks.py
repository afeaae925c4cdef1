"""When a clock goes late, and what it shares with a limit's row. tests/cases/duties has each duty's dates."""

from datetime import date, timedelta
from decimal import Decimal

import msgspec
import pytest

from processors.chronicle import Chronicle
from processors.errors import Rejected
from processors.events import decode
from tests.processors.desk import A, Desk, J, R, bond_fund, bundled
from tests.processors.duties.office import custodied, instruct, pay, restart


def due_at_two():
    desk = custodied(duties=["instructions"])
    instruct(desk, "I1", pay_time="14:00")
    return desk


def test_a_fund_that_has_not_opted_in_has_no_new_row_and_takes_no_new_event():
    desk = bond_fund(R)
    desk.on("2025-07-01").send("day_start")
    assert not [row for row in desk.report()["limits"] if "family" in row]
    with pytest.raises(Rejected, match="has no duties"):
        desk.entry("balance", cash=1)
    with pytest.raises(Rejected, match="has no limit 'nav_review'"):
        desk.entry("waiver", limit="nav_review", until="2025-07-01", reason="no")
    desk.entry("flow", direction="subscription", amount=1, channel="the sender's own word")


@pytest.mark.parametrize(
    "event",
    [
        {"type": "tick"},
        {"type": "price", "instrument": "OTHER", "price": 1},
        {"type": "day_end"},
        {"type": "tick", "ts": "2025-03-04T07:00:00"},
        {"type": "day_start", "ts": "2025-03-05T07:00:00"},
    ],
)
def test_whatever_shows_that_the_hour_has_passed_gives_the_same_alert(event):
    ticked, desk = due_at_two(), due_at_two()
    [expected] = ticked.on("2025-03-03", "14:00:00").send("tick")
    restart(desk)
    [alert] = [it for it in desk.on("2025-03-03", "16:00:00").send(**event) if it["limit"] == "execution"]
    assert alert == expected
    assert (alert["kind"], alert["ts"], alert["cause"]) == ("overdue", "2025-03-03T14:00:00+08:00", None)
    restart(desk)
    desk.on("2025-03-06").send("day_end")
    assert desk.kinds("execution") == ["overdue"]


def test_a_valuation_sheet_and_an_operator_s_clock_do_not_tell_the_time():
    desk = due_at_two()
    desk.snapshot(10_000_000, {"CDB": 900_000}, ts="2025-03-03T23:59:59")
    desk.send("calendar", year=2030, holidays=[], ts="2026-01-01T00:00:00")
    instruct(desk, "I2", pay_time="15:00")
    assert (desk.status("execution", "I1"), desk.status("execution", "I2")) == ("ok", "ok")


def test_an_hour_after_the_close_is_waited_for():
    desk = custodied(A)
    desk.entry("trigger", id="T", duty="futures_report")
    desk.on("2025-03-03", "16:00:00").send("day_end")
    assert desk.status("futures_report", "T") == "ok"
    desk.on("2025-03-03", "17:00:00").send("tick")
    assert desk.kinds("futures_report") == ["overdue"]


def test_ticks_alone_pass_a_deadline_that_is_on_a_day_with_no_trading():
    desk = custodied(day="2025-09-26", duties=["notices"])
    desk.entry("trigger", id="T", duty="notice_reply")
    assert desk.on("2025-09-28", "23:59:00").send("tick") == []
    desk.on("2025-09-29", "00:00:00").send("tick")
    assert (desk.kinds("notice_reply"), desk.report()["date"]) == (["overdue"], "2025-09-26")


def test_a_clock_that_starts_after_its_hour_is_late_at_once():
    desk = custodied()
    desk.on("2025-03-03", "14:30:00").send("tick")
    instruct(desk.on("2025-03-03", "10:00:00"), "I1", pay_time="14:00")
    assert desk.kinds("execution") == ["overdue"]


def test_a_tick_of_a_closed_market_makes_no_price_stale():
    desk = Desk()
    desk.send("mandate", definition=bundled()[J].definition | {"stale_after": "10 minutes"})
    desk.instrument("CDB", "policy_bank")
    desk.fund(J)
    desk.snapshot(10_000_000, {"CDB": 900_000})
    assert desk.on("2025-03-03", "12:00:00").send("tick", market_closed=True) == []
    assert [alert["limit"] for alert in desk.send("tick")] == ["stale_price"]


def test_cancelling_what_ended_it_opens_it_again():
    desk = custodied(duties=["notices"])
    desk.entry("trigger", id="T", duty="list_reply")
    desk.entry("step", id="S", duty="list_reply", group="T")
    desk.send("day_end")
    desk.entry("cancel", ref="S")
    desk.entry("step", duty="list_reply", group="T")
    assert desk.kinds("list_reply") == ["overdue", "resolved"]


def test_a_review_follows_the_step_that_still_stands():
    desk = custodied(day="2025-06-27", duties=["reports"])
    desk.on("2025-07-01").entry("step", id="S1", duty="monthly_report", group="2025-06")
    desk.on("2025-07-03").entry("step", id="S2", duty="monthly_report", group="2025-06")
    assert desk.row("report_review", "2025-06")["deadline"] == "2025-07-04"
    desk.entry("cancel", ref="S1", ref_date="2025-07-01")
    assert desk.row("report_review", "2025-06")["deadline"] == "2025-07-08"
    desk.entry("cancel", ref="S2")
    assert (desk.row("report_review", "2025-06"), desk.status("monthly_report", "2025-06")) == (None, "ok")


def test_a_step_long_before_its_period_ends_still_counts():
    desk = custodied(day="2025-05-06", duties=["reports"])
    desk.entry("step", duty="holder_register", group="2025-H1")
    for day in ("2025-06-03", "2025-06-27", "2025-07-01"):
        desk.on(day).send("day_start")
    assert (desk.row("holder_register", "2025-H1"), desk.status("interim_report", "2025-H1")) == (None, "ok")


def test_a_review_that_comes_weeks_before_its_draft_still_counts():
    desk = custodied(day="2025-06-27", duties=["reports"])
    desk.on("2025-07-01").entry("step", duty="report_review", group="2025-H1")
    desk.on("2025-07-30").entry("step", duty="report_draft", group="2025-H1")
    assert (desk.row("report_draft", "2025-H1"), desk.row("report_review", "2025-H1")) == (None, None)


def test_a_late_clock_is_waived_handled_and_chronicled_as_a_breach_is():
    desk = custodied(duties=["notices"])
    chronicle = Chronicle(desk.engine)
    desk.entry("trigger", id="T", duty="notice_reply")
    desk.on("2025-03-05").send("day_start")
    desk.entry("action", limit="notice_reply", group="T", since="2025-03-03", action="acknowledge", by="ops")
    assert desk.row("notice_reply", "T")["acknowledged"]
    [resolved] = desk.entry("waiver", limit="notice_reply", group="T", until="2025-03-05", reason="agreed")
    assert (resolved["outcome"], resolved["deadline"], desk.status("notice_reply", "T")) == (
        "waived", "2025-03-04", "exempt",
    )  # fmt: skip
    [episode] = chronicle.take_episodes()
    assert (episode["family"], episode["outcome"], episode["began_at"][:10]) == ("notices", "waived", "2025-03-05")
    desk.on("2025-03-06").send("day_start")
    assert desk.kinds("notice_reply") == ["overdue", "resolved", "overdue"]


def test_a_cancelled_waiver_resumes_the_episode_with_no_second_overdue():
    desk = due_at_two()
    desk.on("2025-03-03", "15:00:00").entry("waiver", id="W", limit="execution", until="2025-03-04", reason="agreed")
    desk.entry("cancel", ref="W")
    assert (desk.kinds("execution"), desk.alerts[-1]["overdue"]) == (["overdue", "resolved", "breach"], True)


def test_a_holiday_file_moves_a_deadline():
    desk = custodied(day="2030-03-04", duties=["notices"])
    desk.entry("trigger", id="T", duty="notice_reply")
    assert desk.row("notice_reply", "T")["provisional"]
    desk.on("2030-03-06").send("day_start")
    [resolved] = desk.send("calendar", year=2030, holidays=["2030-03-05"])
    row = desk.row("notice_reply", "T")
    assert (resolved["outcome"], row["status"], row["deadline"]) == ("limit_changed", "ok", "2030-03-06")


def test_an_open_duty_outlives_the_horizon_is_reminded_once_and_can_still_be_cancelled():
    desk = custodied(J, duties=["notices"])
    desk.entry("trigger", id="T", duty="contract_original")
    for day in ("03-20", "03-31", "04-01"):
        desk.on(f"2025-{day}").snapshot(10_000_000, {"CDB": 900_000})
        restart(desk)
    assert (desk.kinds("contract_original"), desk.row("contract_original", "T")["days_left"]) == (["reminder"], 1)
    with pytest.raises(Rejected, match="reaches back 10 trading days"):
        desk.entry("cancel", ref="OTHER", ref_date="2025-03-03")
    desk.entry("cancel", ref="T", ref_date="2025-03-03")
    assert desk.engine.apply(decode(desk.lines[-1])) == []
    assert desk.row("contract_original", "T") is None


def test_an_id_that_comes_again_on_another_day_is_another_clock():
    desk = custodied(J, duties=["notices"])
    desk.entry("trigger", id="1", duty="contract_original")
    desk.on("2025-03-04").entry("trigger", id="1", duty="contract_original")
    desk.entry("step", duty="contract_original", group="1")
    assert desk.row("contract_original", "1@2025-03-04")["deadline"] == "2025-04-03"
    desk.entry("step", duty="contract_original", group="1")
    desk.on("2025-03-05").entry("trigger", id="1", duty="contract_original")
    rows = [(row["group"], row["deadline"]) for row in desk.report()["limits"] if row["limit"] == "contract_original"]
    assert rows == [("1", "2025-04-04")]


@pytest.mark.parametrize(
    ("change", "outcome"),
    [({"duties": ["fees"]}, "limit_changed"), ({"duties": False}, "limit_changed"), ({"retired": True}, "retired")],
)
def test_opting_out_ends_the_rows_and_is_a_change_for_four_eyes(change, outcome):
    desk = due_at_two()
    desk.on("2025-03-03", "15:00:00").send("tick")
    [resolved] = desk.send("fund", fund="F1", **change)
    assert (resolved["family"], resolved["outcome"], desk.report()["instructions"]) == ("instructions", outcome, [])
    assert due_at_two().engine.directory.eases(decode(desk.lines[-1]))
    restart(desk)
    assert desk.row("execution", "I1") is None


def test_a_fund_from_a_table_with_no_date_opts_in_on_its_first_real_day():
    desk = Desk("2000-01-04")
    desk.fund(R, duties=["nav"], effective_date="1999-01-04", undated=True)
    desk.on("2025-03-03").send("day_start")
    desk.on("2025-03-05").send("day_start")
    assert [row["group"] for row in desk.report()["limits"]] == ["2025-03-04"]


def test_funding_stays_met_unless_what_met_it_is_cancelled():
    desk = custodied(duties=["settlement"])
    desk.buy("CDB", 110_000, settle_date="2025-03-04")
    desk.on("2025-03-04", "09:00:00")
    for name, amount in (("X", 1), ("Y", 1), ("Z", 999_999)):
        desk.entry("transfer", id=name, amount=amount, to="cash", **{"from": "outside"})
    desk.on("2025-03-04", "11:00:00").buy("CDB", 1)
    desk.entry("cancel", ref="X")
    assert desk.row("funding", "2025-03-04") is None
    desk.entry("cancel", ref="Y")
    assert desk.kinds("funding") == ["overdue"]


def test_funding_that_came_a_day_late_was_late_though_no_event_came_between():
    desk = custodied(duties=["settlement"])
    desk.buy("CDB", 110_000, settle_date="T+1")
    desk.sell("CDB", 10_000, id="S", settle_date="T+2")
    desk.on("2025-03-10").send("day_start")
    assert desk.kinds("funding") == ["overdue", "resolved"]
    desk.entry("cancel", ref="S", ref_date="2025-03-03")
    assert desk.status("funding", "2025-03-04") == "breach"


def test_a_month_s_fee_is_known_to_a_fund_that_opts_in_within_it_and_cannot_be_paid_twice():
    desk = bond_fund(J, "2025-02-28")
    desk.on("2025-03-17").send("fund", fund="F1", duties=["fees"])
    desk.on("2025-04-01").send("day_start")
    # 17 days on 100,000,000.00, and 14 on that less 17 days of both fees.
    owed = desk.row("fee_payment", "custody:2025-03")["denominator"]
    assert owed == str(17 * Decimal("273.97") + 14 * Decimal("273.92"))
    pay(desk, owed, duty="fee_payment", group="custody:2025-03")
    desk.on("2025-05-06").send("day_start")
    pay(desk, owed, id="AGAIN", duty="fee_payment", group="custody:2025-03")
    assert desk.row("wrong_payment", "AGAIN")["numerator"] == owed


def test_a_class_that_the_fund_lacks_owes_no_fee_in_its_first_month():
    desk = bond_fund(J, duties=["fees"])
    desk.on("2025-04-01").send("day_start")
    rows = {row["group"]: row["denominator"] for row in desk.report()["limits"] if row["limit"] == "fee_payment"}
    assert rows == {"custody:2025-03": None, "management:2025-03": None}


def test_which_authority_is_the_first_follows_late_ones_and_cancels():
    def groups():
        return {(row["limit"], row["group"]) for row in desk.report()["limits"] if "family" in row}

    desk = custodied(duties=["instructions"])
    desk.entry("authority", id="A0", senders=[], ts="2025-03-03T08:00:00")
    assert groups() == {("authority_original", "A1"), ("authority_notice", "A1")}
    desk.entry("cancel", ref="A0")
    assert groups() == set()
    with pytest.raises(Rejected, match="starts only with an instruction"):
        desk.entry("trigger", duty="execution")


def test_what_is_done_is_forgotten():
    desk, sizes = custodied(R, "2025-01-06", ["instructions", "reconciliation"]), []
    for week in range(1, 25):
        day = date(2025, 1, 6) + timedelta(weeks=week)
        desk.on(day.isoformat()).entry("authority", id=f"A{week}", senders=[{"sender": "甲"}])
        desk.entry("balance", cash=10_000_000, closing=True)
        instruct(desk, f"I{week}")
        pay(desk, 1, instruction="UNHEARD", duty="net_payment", group="never")
        for row in desk.report()["limits"]:
            if row["category"] == "clock":
                desk.entry("step", duty=row["limit"], group=row["group"])
        sizes.append(len(msgspec.json.encode(desk.engine.desks["F1"].records)))
    assert max(sizes[12:]) < 1.1 * max(sizes[:12])
