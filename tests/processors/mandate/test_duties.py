"""Duties as data: a user's own, changes to the bundled ones, and mistakes."""

import re

import pytest

from processors.mandate.duties import DUTY_KEYS, ENDINGS, REASON_KEYS, REASONS, STARTS, TESTS
from streams.config.mandates import load_mandates
from tests.processors.desk import Desk, F, J
from tests.processors.mandate.officer import DOCS, run, write


def test_the_manual_s_example_adds_a_duty_and_changes_others(tmp_path):
    example = re.search(r"```yaml\n(.*?)```", (DOCS / "duties.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "ours.yaml").write_text(example, encoding="utf-8")
    desk = Desk("2025-03-06", load_mandates(tmp_path))
    desk.fund("our-fund", duties=True)
    desk.on("2025-03-10", "16:10:00").entry("instruction", id="I1", pay_date="2025-03-10")
    row = desk.row("weekly_nav", "2025-03-07")
    assert (row["deadline"], row["due_time"], row["status"]) == ("2025-03-10", "16:00", "breach")
    assert desk.row("cash_check", "2025-03-07") is None
    assert "cut_off" in desk.report()["instructions"][0]["reasons"]
    assert "from week; 1 trading day, by 16:00" in run("show", "our-fund", "--mandates", tmp_path).output


def test_the_manual_names_every_key_and_word():
    manual = (DOCS / "duties.md").read_text(encoding="utf-8")
    words = (*DUTY_KEYS, *REASON_KEYS, *STARTS, *ENDINGS, *TESTS, *REASONS)
    assert [word for word in words if f"`{word}`" not in manual] == []


def test_a_limit_keeps_a_name_that_a_bundled_duty_has(tmp_path):
    write(tmp_path, "limits:\n  funding: {use: repo_cap, max: 10%}", J)
    ours = load_mandates(tmp_path)["ours"]
    assert "funding" in ours.limits.keys() - ours.duties.keys()


@pytest.mark.parametrize(
    ("body", "mistake"),
    [
        ("duties: {fundng: {by: 11:00}}", "unknown duty 'fundng'; did you mean 'funding'?"),
        ("duties: {funding: {by: noon}}", "expected a time of day"),
        ("duties: {funding: {due: 2 weeks}}", "expected a length of time"),
        ("duties: {funding: {levels: {a: 1%}}}", "unknown key 'levels'"),
        ("duties: {execution: {due: 1 day}}", "unknown key 'due'"),
        ("duties: {funding: {cases: [{when: {colour: red}, by: 9:00}]}}", "unknown key 'colour'"),
        ("duties: {fee_payment: {starts: [fee, trigger]}}", "has one start"),
        ("duties: {report_review: {after: fee_payment}}", "unknown duty 'fee_payment'"),
        ("duties: {x: {title: X, family: nav, house: true}}", "needs either `starts`"),
        ("duties: {x: {title: X, family: nav, house: true, starts: day}}", "`due` is missing"),
        ("duties: {scope: {title: X, family: nav, house: true, starts: day, due: 1 day}}", "the name of a limit"),
        ("instructions: {sender: {verdict: maybe}}", "unknown verdict"),
        ("instructions: {incomplete: {needs: [payee_bank]}}", "unknown field"),
        ("instructions: {short_notice: {notice: 2 days}}", "expected a notice"),
        ("instructions: {short_notice: {working_hours: [9:00-12:00, 11:00-13:00]}}", "overlap"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, body, mistake):
    done = run("validate", write(tmp_path, body, F))
    assert done.exit_code == 2
    assert "ours.yaml:4: " in done.output and mistake in done.output
