"""`fundwatch report` on files, and on a server that answers as the service does. The workbook is read back."""

import json
from datetime import datetime
from decimal import Decimal
from html import escape
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest

from streams.report import sheet
from tests.processors.desk import J, R, Y, bond_fund
from tests.streams.cli.server import answering
from tests.streams.report.reading import notices, table
from tests.streams.scenes import lapsing, morning_after_repo


def breached(mandate=J, day="2025-03-03", **terms):
    desk = bond_fund(mandate, day, **terms)
    desk.instrument("N1", "mtn", issuer="000123")
    desk.snapshot("9999999.99", {"CDB": 780_000, "N1": 120_000})
    return desk


def test_a_breach_has_its_figures_its_people_and_a_notice(run):
    desk = breached()
    row = {"limit": "issuer_cap", "group": "000123"}
    desk.entry("action", action="acknowledge", by="合规专员", **row)
    desk.entry("action", action="assign", by="合规专员", assignee="基金经理", text="内部意见", **row)
    result = run(desk)
    assert result.exit_code == 0
    found = table(result, "超限及待核事项")[0]
    assert (found["状态"], found["对象代码"], found["条款"]) == ("违规", "000123", "三(一)2(3)")
    assert (found["比例"], found["需调整（元）"]) == (pytest.approx(0.12), 2_000_000.01)
    assert (found["期限"], found["回函期限"]) == (datetime(2025, 3, 17), datetime(2025, 3, 4))
    assert (found["确认人"], found["负责人"]) == ("合规专员", "基金经理")
    assert Decimal(str(table(result, "基金汇总")[0]["资产净值（元）"])) == Decimal("99999999.99")
    assert len(table(result, "全部指标")) == len(desk.report()["limits"])
    [letter] = notices(result).values()
    assert found["提示函编号"] in letter
    assert "2,000,000.01 元" in letter
    assert "内部意见" not in letter


def test_a_breach_cured_within_the_day_is_kept_and_other_days_are_not(run):
    desk = bond_fund()
    desk.instrument("N1", "mtn")
    for day in ("2025-03-03", "2025-03-04"):
        desk.on(day, "10:00:00").snapshot(10_000_000, {"CDB": 780_000, "N1": 120_000})
        desk.sell("N1", 60_000)
    result = run(desk, "--language", "en")
    alerts = [(alert["Alert"], alert["Outcome"]) for alert in table(result, "Alerts") if alert["Group id"] == "N1-CO"]
    assert alerts == [(kind, "Ended the same day at 10:00:02") for kind in ("Breach", "Resolved")]
    assert (table(result, "Summary")[0]["Breaches ended"], notices(result)) == (1, {})


def outcomes(result):
    alerts = [alert for alert in table(result, "Alerts") if alert["Group id"] == "N1-CO" and alert["Cause"]]
    return [(alert["Alert"], alert["Outcome"]) for alert in alerts]


@pytest.mark.parametrize("overdue", [False, True])
def test_a_breach_that_lapses_and_resumes_is_one_breach_and_not_cured(run, overdue):
    desk = lapsing(overdue)
    result = run(desk, "--language", "en")
    lapse = ("Resolved", "Not cured: outside again at 14:00:01")
    assert outcomes(result) == [("Overdue" if overdue else "Breach", None), lapse, ("Breach", None)]
    [summary] = table(result, "Summary")
    assert (summary["Breach"], summary["Overdue"], summary["Breaches ended"]) == (1, overdue, 0)
    [found] = [row for row in table(result, "Findings") if row["Status"] == "Breach"]
    assert (found["Since"], found["Deadline"]) == (datetime(2025, 3, 3), datetime(2025, 3, 17))
    assert (found["Acknowledged by"], found["On the deadline"] == "overdue") == ("合规专员", overdue)
    [(path, letter)] = notices(result).items()
    assert ("2025-03-17 (overdue)" in letter) == overdue

    del desk.lines[-2:]  # as it stood before the lapse
    assert list(notices(run(desk, "--language", "en"))) == [path]


def test_a_breach_that_resumes_and_is_then_cured_ended_once(run):
    desk = lapsing()
    desk.on("2025-03-03", "14:30:00").sell("N1", 80_000, 130)
    result = run(desk, "--language", "en")
    ended, lapse = "Ended the same day at 14:30:01", "Not cured: outside again at 14:00:01"
    assert outcomes(result) == [("Breach", ended), ("Resolved", lapse), ("Breach", ended), ("Resolved", ended)]
    assert (table(result, "Summary")[0]["Breaches ended"], notices(result)) == (1, {})


def test_a_breach_that_a_cancel_ended_is_not_resumed_by_the_next(run):
    desk = bond_fund()
    desk.instrument("N1", "mtn")
    desk.buy("N1", 110_000, id="T1")
    desk.entry("cancel", ref="T1")
    desk.buy("N1", 110_000)
    ended = "Ended the same day at 09:30:06"
    assert outcomes(run(desk, "--language", "en")) == [("Breach", ended), ("Cancelled", ended), ("Breach", None)]


def test_cash_below_zero_is_a_number_and_a_watch_has_nothing_to_put_right(run):
    desk = morning_after_repo()
    result = run(desk)
    assert table(result, "基金汇总")[0]["现金（元）"] == -6_001_200
    findings = {row["监督指标"]: row for row in table(result, "超限及待核事项")}
    for title, amount in {"已到期仍在账": 10_000, "行情可疑": 1_050_000, "正回购到期资金缺口": 6_001_200}.items():
        assert [findings[title][name] for name in ("数额", "需调整（元）", "需调整（数量）")] == [amount, None, None]
    assert "续作" in findings["正回购到期资金缺口"]["备注"]

    desk.send("day_end")
    assert any("<td>头寸缺口</td>" in letter for letter in notices(run(desk)).values())


def test_a_manager_is_chosen_however_its_name_is_spelt(run):
    desk = breached(manager="甲基金管理有限公司")
    for fund, manager in {"F2": "甲基金管理", "F3": "乙基金管理"}.items():
        desk.fund(J, fund=fund, manager=manager)
    assert [fund["基金代码"] for fund in table(run(desk, "--manager", "甲基金 管理"), "基金汇总")] == ["F1", "F2"]


@pytest.mark.parametrize(
    ("mandate", "day", "flags", "reply"),
    [
        (R, "2024-09-30", (), "2024-10-08 前"),
        (R, "2024-10-11", (), "2024-10-12 前"),  # a make-up Saturday
        (Y, "2024-10-11", (), "2024-10-14 前"),  # whose working days are trading days
        (R, "2025-03-03", ("--notice-date", "2025-03-07"), "2025-03-10 前"),
        (R, "2098-12-31", (), "2099-01-02（暂定"),  # New Year's Day is fixed by law
    ],
)
def test_the_reply_date_follows_the_calendar(run, mandate, day, flags, reply):
    assert f"请于 {reply}" in next(iter(notices(run(breached(mandate, day), *flags)).values()))


def test_a_holiday_file_settles_the_reply_date(run, tmp_path):
    (tmp_path / "holidays").write_text("2098-01-01\n2099-01-01..2099-01-02\n")
    result = run(breached(R, "2098-12-31"), "--holidays", tmp_path / "holidays")
    assert "请于 2099-01-05 前" in next(iter(notices(result).values()))


def test_names_stay_text_and_managers_stay_apart(run, tmp_path):
    names = ["=1+1", "+1+1", "@x", "000123", "http://a.example", "{=A1}", "<r>&</r>", "../../x", "CON", "con"]
    names += ["长" * 200]
    desk = breached(name="a\x07\u202eb\uffff")
    for name in names:
        desk.fund(J, fund=name, name=name, manager=name)
        desk.snapshot(10_000_000, {"CDB": 780_000, "N1": 120_000}, fund=name)
    result = run(desk)
    assert {fund["基金名称"] for fund in table(result, "基金汇总")} == {*names, r"a\x07\u202eb\uffff"}
    for page in openpyxl.load_workbook(result.stdout.splitlines()[0]):
        assert page.freeze_panes
        assert not [cell for row in page for cell in row if cell.data_type == "f" or cell.hyperlink]
    letters = notices(result)
    assert len({str(path.parent).lower() for path in letters}) == len(names) + 1
    assert {path.resolve().parents[2] for path in letters} == {tmp_path.resolve() / "out"}
    for name in ("=1+1", "<r>&</r>", "长" * 200):
        assert sum(escape(name) in letter for letter in letters.values()) == 1
    only = run(desk, "--manager", "@x")
    assert {row["基金代码"] for name in ("基金汇总", "当日告警", "全部指标") for row in table(only, name)} == {"@x"}
    assert len(notices(only)) == 1


def test_doubts_are_stated(run):
    desk = breached()
    desk.fund(J, fund="F2")
    desk.send("gap", reason="lost", fund="F1")
    desk.lines.append(b"{")
    result = run(desk)
    first, second = (fund["数据状况"] for fund in table(result, "基金汇总"))
    assert result.exit_code == 2
    assert "有事件丢失" in first
    assert "被拒绝" in first
    assert "没有持仓快照" in second
    assert "有事件丢失" in next(iter(notices(result).values()))


def test_rows_past_the_end_of_a_sheet_continue_on_another(run, monkeypatch):
    monkeypatch.setattr(sheet, "LAST_ROW", 5)
    desk = breached()
    result = run(desk)
    names = openpyxl.load_workbook(result.stdout.splitlines()[0]).sheetnames[3:]
    assert len(names) > 1
    assert sum(len(table(result, name)) for name in names) == len(desk.report()["limits"])


def test_a_failure_is_one_line_and_keeps_the_last_report(run, tmp_path):
    desk = breached()
    run(desk)
    [workbook] = (tmp_path / "out").glob("*.xlsx")
    workbook.with_name(f"~${workbook.name}").touch()

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in (tmp_path / "out").rglob("*")}

    before = contents()
    for flags, told in [
        ((), "it is open"),
        (("--out", workbook / "below"), "cannot write"),
        (("--fund", "F9"), "no such fund"),
        (("--notice-date", "2025-03-02"), "from the business date"),
    ]:
        result = run(desk, *flags)
        [line] = result.stderr.splitlines()
        assert (result.exit_code, contents()) == (2, before)
        assert told in line


def serving(desk, **facts):
    """Stale, with one alert a page, and with only the routes that the first release had."""
    fund = desk.report() | {"freshness": "stale"} | facts

    def answer(path):
        url = urlsplit(path)
        at = int(parse_qs(url.query).get("cursor", [0])[0])
        page = {"alerts": [desk.alerts[at]], "next": str(at + 1) if desk.alerts[at + 1 :] else None}
        answers = {"/api/v1/funds": {"funds": [fund]}, "/api/v1/funds/F1": fund, "/api/v1/alerts": page}
        return (200, json.dumps(answers[url.path])) if url.path in answers else (404, '{"error": "no such route"}')

    return answering(answer)


def test_a_service_with_no_archive_or_one_that_is_behind_gives_no_calm_month(run):
    fund = breached().report()
    close = fund | {"counts": {}, "date": "2025-02-28"}

    def month(archive, closes):
        lists = dict.fromkeys(("episodes", "changes", "rejected", "receivers", "years"), ())
        answer = lists | {"funds": [fund], "rights": "read", "archive": archive, "closes": closes, "freshness": "stale"}
        with answering(lambda _: (200, json.dumps(answer))) as address:
            result = run(None, "--http", address, "--month", "2025-02")
        return result.exit_code, result.stderr

    for archive, closes, status, told in [
        (False, [], 2, "the service has no archive"),
        (True, [], 2, "try again later"),
        (True, [close], 0, "warning: the archive is behind"),
    ]:
        found, said = month(archive, closes)
        assert (found, told in said) == (status, True)


def test_an_overdue_breach_is_counted_while_it_cannot_be_judged(run):
    desk = lapsing(overdue=True)
    with serving(desk, limits=[desk.row("issuer_cap", "N1-CO") | {"status": "unknown"}]) as address:
        [summary] = table(run(None, "--http", address, "--language", "en"), "Summary")
    assert (summary["Breach"], summary["Overdue"]) == (1, 1)


def test_the_service_gives_every_page_of_alerts_and_says_when_it_is_not_live(run):
    desk = breached()
    desk.buy("N1", 100)
    with serving(desk) as address:
        result = run(None, "--http", address)
    assert len(table(result, "当日告警")) == len(desk.alerts) > 1
    assert "非实时" in table(result, "基金汇总")[0]["数据状况"]
    assert "not live" in result.stderr
    assert "part of the record could not be read" in result.stderr
