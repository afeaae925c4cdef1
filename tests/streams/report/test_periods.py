"""Months, quarters and the outcomes of breaches, from files."""

import json
from datetime import datetime

import pytest

from streams.report import from_files
from streams.report.standing import changes_between
from tests.processors.desk import bond_fund
from tests.streams.report.march import LATE_NOTE, NOTE, REASON, Until, march
from tests.streams.report.reading import book, notices, picked, table, text

ENGLISH = ("--language", "en")
OUTCOMES = ("Cured", "Waived", "Limit changed", "Cancelled", "Fund retired")


def test_each_episode_has_its_outcome_and_who_decided_it(run):
    result = run(march(), "--month", "2025-03", *ENGLISH)
    assert (result.exit_code, notices(result)) == (0, {})
    assert set(picked(result, "Episodes", "Fund id", "Group id", "Result", "Author", "Reason")) == {
        ("F1", "CURED", "Cured", None, None),
        ("F1", "WAIVED", "Waived", "张三", REASON),
        ("F1", "UNDONE", "Cancelled", None, None),
        ("F1", "LASTS", "Still open", None, None),
        ("F2", "LASTS", "Limit changed", "李四", "协议修订"),
        ("F3", "LASTS", "Fund retired", "王五", "已清算"),
    }
    assert picked(result, "Summary", "Episodes", "Active", "Passive", *OUTCOMES, "Still open") == [
        (4, 1, 3, 1, 1, 0, 1, 0, 1),
        (1, 0, 1, 0, 0, 1, 0, 0, 0),
        (1, 0, 1, 0, 0, 0, 0, 1, 0),
    ]
    assert picked(result, "Waivers and changes", "Change", "Author", "What") == [
        ("Waiver", "张三", "One company's securities · WAIVED\nfrom 2025-03-27 until 2025-04-30"),
        ("Mandate changed", "李四", "Changed: One company's securities (≤ 10% → ≤ 15%)"),
        ("Fund retired", "王五", None),
    ]
    assert not [cell for page in book(result) for row in page for cell in row if cell.data_type == "f"]


def test_a_month_is_shown_as_it_stood_at_its_end(run):
    then = table(run(Until("2025-03-31", close=True), "--month", "2025-03", *ENGLISH), "Episodes")
    assert table(run(march(), "--quarter", "2025q1", *ENGLISH), "Episodes") == then
    [lasting] = [episode for episode in then if episode["Result"] == "Still open"]
    assert (lasting["Worst ratio"], lasting["Deadline"]) == (pytest.approx(0.11, abs=1e-4), datetime(2025, 4, 10))
    assert (NOTE in lasting["Handling"], LATE_NOTE in lasting["Handling"], lasting["Overdue"]) == (True, False, None)

    april = run(march(), "--month", "2025-04", *ENGLISH)
    lasted = next(episode for episode in table(april, "Episodes") if episode["Group id"] == "LASTS")
    assert (lasted["Result"], lasted["Overdue"], lasted["Since"]) == ("Cured", "yes", datetime(2025, 3, 26))
    assert (lasted["Worst ratio"], LATE_NOTE in lasted["Handling"]) == (pytest.approx(0.2, abs=1e-4), True)
    # The waiver still holds, and F3 is gone.
    assert picked(april, "Waivers and changes", "Change") == [("Waiver",), ("Mandate changed",)]
    assert picked(april, "Summary", "Fund id", "Overdue") == [("F1", 1), ("F2", 0)]
    assert "the period is not over; its last close so far is 2025-04-01" in text(april)


def test_days_with_no_close_or_no_sheet_are_counted_and_named(run):
    result = run(march(), "--month", "2025-03", *ENGLISH)
    days = picked(result, "Summary", "Days supervised", "Days with no close", "Days with no sheet")
    assert days == [(3, 1, 1), (3, 1, 2), (1, 0, 0)]
    missed = [
        (fund, day.day)
        for fund, day, nav in picked(result, "Closes", "Fund id", "Business date", "NAV (yuan)")
        if not nav
    ]
    assert missed == [("F1", 28), ("F2", 28)]
    for caution in ("the record begins on 2025-03-26", "trading days with no close: 1 (2025-03-28)"):
        assert caution in text(result)
        assert caution in result.stderr
    assert "No known fault" not in text(result)


def test_a_fund_misses_the_first_days_of_a_month_if_it_was_there_before(run):
    desk = bond_fund(day="2025-02-27")
    desk.on("2025-03-05").send("day_end")
    result = run(desk, "--month", "2025-03", *ENGLISH)
    assert picked(result, "Summary", "Days supervised", "Days with no close") == [(1, 2)]
    assert "begins on" not in text(result)


def test_a_day_counts_as_cured_only_what_was(run):
    result = run(Until("2025-03-27"), *ENGLISH)
    summary = picked(result, "Summary", "Fund id", "Breaches ended", *OUTCOMES)
    assert summary == [("F1", 1, 0, 1, 0, 0, 0), ("F2", 1, 0, 0, 1, 0, 0), ("F3", 1, 0, 0, 0, 0, 1)]
    alerts = picked(result, "Alerts", "Alert", "Author", "Reason")
    assert alerts == [
        ("Waived", "张三", REASON),
        ("Limit changed", "李四", "协议修订"),
        ("Fund retired", "王五", "已清算"),
    ]
    assert "恢复" not in text(run(Until("2025-03-27")))


def test_no_fund_is_without_fault_while_one_has_no_sheet(run):
    assert picked(run(Until("2025-03-26")), "基金汇总", "数据状况") == [("未见异常",)] * 3
    result = run(Until("2025-03-31"))
    first, second = (fund["数据状况"] for fund in table(result, "基金汇总"))
    assert (first, "没有新的估值表" in second) == ("请见表首注意事项", True)


def test_rejected_input_is_listed_up_to_a_limit(run, monkeypatch):
    monkeypatch.setattr(from_files, "MOST_REJECTIONS", 2)
    desk = Until("2025-03-27")
    desk.lines += [b'{"type": "day_end"}'] * 3
    result = run(desk, "--month", "2025-03", *ENGLISH)
    assert (result.exit_code, picked(result, "Rejected input", "Why it was rejected")) == (
        2,
        [("missing field `ts`",)] * 2,
    )
    assert "rejected input: over 2" in text(result)


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (("--month", "2025-02"), "there is no close in 2025-02"),
        (("--quarter", "2025-Q2"), "2025-Q2 has not begun: the business date is 2025-03-27"),
        (("--month", "2025-13"), "is not a month"),
        (("--month", "0000-01"), "is not a month"),
        (("--quarter", "2025-Q5"), "is not a quarter"),
        (("--month", "2025-03", "--quarter", "2025-Q1"), "not both"),
        (("--month", "2025-03", "--notice-date", "2025-04-01"), "has no notices"),
        (("--month", "2025-03", "--fund", "F9"), "no such fund"),
    ],
)
def test_a_period_that_cannot_be_reported_is_one_line_and_no_file(run, tmp_path, flags, told):
    result = run(Until("2025-03-27"), *flags)
    [line] = result.stderr.splitlines()
    assert (result.exit_code, list(tmp_path.rglob("*.xlsx"))) == (2, [])
    assert told in line


def test_a_waiver_that_was_cancelled_says_so_and_leaves_the_breach_open(run):
    desk = Until("2025-03-27")
    waiver = json.loads(next(line for line in desk.lines if b'"waiver"' in line))
    cancel = {"type": "cancel", "id": "C1", "fund": "F1", "ref": waiver["id"], "ts": "2025-03-27T14:00:00"}
    desk.lines.append(json.dumps(cancel).encode())
    result = run(desk, "--month", "2025-03", "--fund", "F1", *ENGLISH)
    assert picked(result, "Waivers and changes", "Status") == [("Cancelled since",)]
    assert ("WAIVED", "Still open", None) in picked(result, "Episodes", "Group id", "Result", "Author")


def test_a_change_that_was_approved_after_the_period_was_pending_in_it():
    change = {"date": "2025-03-31", "state": "in_force", "event": {}, "decided_on": "2025-04-01", "decided_by": "李四"}
    months = ("2025-03-01", "2025-03-31"), ("2025-04-01", "2025-04-30"), ("2025-05-01", "2025-05-31")
    found = [[(it["state"], it["decided_by"]) for it in changes_between([change], *month)] for month in months]
    assert found == [[("pending", None)], [("in_force", "李四")], []]


def test_the_last_fund_misses_no_close_once_it_is_retired(run):
    desk = bond_fund()
    desk.on("2025-03-04").send("day_start")
    desk.send("fund", fund="F1", retired=True)
    desk.on("2025-03-10").send("day_start")
    result = run(desk, "--month", "2025-03", *ENGLISH)
    assert picked(result, "Summary", "Days supervised", "Days with no close") == [(1, 0)]
