"""Duties in the day's workbook and the month's, from files. test_service.py has them from a service."""

from datetime import datetime
from types import SimpleNamespace

import pytest

from streams.wording.catalogue import LANGUAGES, WORDS
from tests.processors.desk import F, J, bond_fund
from tests.streams.report.quarter_end import ACCOUNT, FORMULA, instruct, quarter_end
from tests.streams.report.reading import book, notices, picked, table

EN = ("--language", "en")


def monday():
    return SimpleNamespace(lines=quarter_end().lines[:-2])


def day(number, month=4):
    return datetime(2025, month, number)


def test_the_day_has_its_instructions_what_is_due_and_the_cash_ahead(run):
    result = run(monday(), *EN)
    assert picked(result, "Instructions", "Instruction", "Verdict", "Amount (yuan)", "Paid (yuan)") == [
        ("002", "Refuse", 5000.01, 0),
        ("003", "Hold", 20_000_000, 0),
        ("001", "Execute", 1234567.89, 234567.88),
        ("004", "Execute", 100, 0),
        ("005", "Execute", 200, 0),
    ]
    refused = table(result, "Instructions")[0]
    assert (refused["Payee"], refused["Payee's account"]) == (FORMULA, ACCOUNT)
    assert refused["Reason"].splitlines() == [
        "The sender is not authorised (李四), clause 六(一)",
        "An element is missing (purpose), clause 六(二)",
    ]
    assert not [cell for page in book(result) for row in page for cell in row if cell.data_type == "f"]
    assert picked(result, "What is due", "Group", "Status", "Deadline", "Hour", "Unpaid (yuan)") == [
        ("001", "Overdue", day(31, 3), "14:00", 1000000.01),
        ("L1", "Due today", day(31, 3), None, None),
        ("004", "This week", day(1), None, 100),
        ("N7", "This week", day(1), None, None),
        ("2025-04-02", "This week", day(2), "15:00", 300000.03),
        ("005", "Later", day(7), None, 200),
    ]
    cash = picked(result, "Cash ahead", "Day", "In (yuan)", "Subscriptions", "Cash at the day's end (yuan)")
    assert [each[0] for each in cash] == [day(31, 3), day(1), day(2), day(3), day(7), day(8)]  # The 4th is a holiday.
    assert cash[1:3] == [(day(1), 0, None, 10_000_000), (day(2), 300000.03, 300000.03, 10300000.03)]


def test_duties_are_found_but_are_no_breaches_of_limits_and_get_no_notice(run):
    result = run(monday(), *EN)
    counts = ("Breach", "Overdue", "Warning", "Instructions refused", "Duties overdue", "Checks to look at")
    assert picked(result, "Summary", *counts) == [(1, 0, 0, 1, 1, 1), (1, 0, 0, None, None, None)]
    assert table(result, "Summary")[0]["Free cash (yuan)"] == 8998699.99
    findings = table(result, "Findings")
    assert [(row["Area"], row["Status"], bool(row["Notice no."])) for row in findings] == [
        ("Instructions", "Overdue", False),
        ("Reconciliation", "Breach", False),
        *[("Investment limits", "Breach", True)] * 2,
        ("Instructions", "Refuse", False),
        ("Instructions", "Hold", False),
    ]
    assert len(notices(result)) == 2
    late = [findings[0][name] for name in ("Ratio", "Amount", "To put right (yuan)", "On the deadline")]
    assert late == [None, 1234567.89, 1000000.01, "14:00, overdue"]
    assert "found 9,999,000.00" in findings[1]["Remark"]
    assert ("004", "Waiting", None) in picked(result, "All rows", "Group id", "Status", "Ratio")


@pytest.mark.parametrize("flags", [(), ("--month", "2025-03")])
def test_a_workbook_of_funds_with_no_duties_has_nothing_of_them(run, flags):
    def layout(result):
        return [(page.title, [cell.value for cell in page[page.auto_filter.ref][0]]) for page in book(result)]

    desk = bond_fund(day="2025-03-31")
    desk.send("day_end")
    assert layout(run(quarter_end(), "--fund", "F2", *flags)) == layout(run(desk, *flags))


def test_a_late_clock_that_lapses_is_one_episode_and_its_end_cures_no_breach(run):
    desk = bond_fund(F, duties=["instructions"])
    desk.entry("authority", senders=[{"sender": "张三"}])
    desk.entry("balance", cash=1000)
    instruct(desk, "I1", 100, pay_time="14:00")
    paying = {"direction": "out", "amount": 100, "instruction": "I1"}
    desk.on("2025-03-03", "14:30:00").entry("payment", id="P1", **paying)
    desk.entry("cancel", ref="P1")
    desk.entry("payment", **paying)
    result = run(desk, *EN)
    alerts = [alert for alert in table(result, "Alerts") if alert["Group id"] == "I1"]
    assert [(alert["Alert"], alert["Outcome"][-8:], alert["Result"]) for alert in alerts] == [
        ("Overdue", "14:30:03", "Done"),
        ("Done", "14:30:02", "Done"),
        ("Overdue", "14:30:03", "Done"),
        ("Done", "14:30:03", "Done"),
    ]
    assert picked(result, "Summary", "Breaches ended", "Cured") == [(0, 0)]


def test_a_fund_that_opts_out_keeps_its_duties_apart_and_shows_the_change(run):
    desk = bond_fund(F, duties=True)
    desk.entry("authority", senders=[{"sender": "张三"}])
    instruct(desk, "I1", 100, sender="李四")
    desk.send("fund", fund="F1", duties=False, by="王五", reason="停用")
    result = run(desk, *EN)
    assert picked(result, "Summary", "Breaches ended", "Limit changed") == [(0, 0)]
    assert ("I1", "Duty changed") in picked(result, "Alerts", "Group id", "Alert")
    assert picked(result, "Waivers and changes", "What", "Author") == [("Duties watched: None", "王五")]


def test_a_period_has_the_clocks_that_were_late_in_it_and_counts_them_apart(run):
    march = run(quarter_end(), "--month", "2025-03", *EN)
    assert picked(march, "Episodes", "Limit id") == [("issuer_cap",)] * 2
    assert picked(march, "Closes", "Breach", "Warning") == [(1, 0)] * 2
    counts = ("Episodes", "Breach", "Overdue", "Instructions refused", "Deadlines missed", "Checks failed")
    assert picked(march, "Summary", *counts) == [(1, 1, 0, 1, 2, 1), (1, 1, 0, None, None, None)]
    assert picked(march, "Duty episodes", "Group", "Result", "Amount") == [
        ("002", "Still open", 5000.01),
        ("001", "Still open", 1234567.89),
        (None, "Still open", 1000),
        ("L1", "Still open", None),
    ]
    april = dict(picked(run(quarter_end(), "--quarter", "2025-Q2", *EN), "Duty episodes", "Group", "Result"))
    assert (april["001"], april["N7"], "005" in april) == ("Done", "Still open", False)


def test_a_refusal_that_only_grows_old_is_not_called_cured(run):
    desk = bond_fund(J, duties=["instructions"])
    desk.entry("authority", senders=[{"sender": "张三"}])
    instruct(desk, "I1", 100, sender="李四")
    desk.on("2025-03-20").send("day_end")
    [episode] = table(run(desk, "--month", "2025-03", *EN), "Duty episodes")
    assert (episode["Group"], episode["Result"].partition(",")[0]) == ("I1", "Closed")


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_heading_or_word_is_left_as_its_key(run, language):
    for result in (
        run(monday(), "--language", language),
        run(quarter_end(), "--month=2025-03", "--language", language),
    ):
        cells = {cell.value for page in book(result) for row in page for cell in row if isinstance(cell.value, str)}
        prefixes = tuple({f"{key.partition('_')[0]}_" for key in WORDS})
        ids = {row["limit"] for fund in ("F1", "F2") for row in quarter_end().report(fund)["limits"]}
        assert {text for text in cells - ids if text.startswith(prefixes)} == set()
