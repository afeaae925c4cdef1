"""`fundwatch status` against a server that gives a fixed answer. test_demo.py runs it against the real service."""

import json

import pytest

from tests.processors.desk import Desk, R
from tests.streams.cli.command import fundwatch
from tests.streams.cli.server import answering
from tests.streams.notify.duty_day import instruct


@pytest.mark.parametrize("freshness", ["live", "catching_up", "stale", "incomplete"])
def test_results_that_are_not_live_say_so_first(freshness):
    with answering(lambda _: (200, json.dumps({"freshness": freshness, "funds": []}))) as address:
        run = fundwatch("status", "--http", address)
    assert run.returncode == 0
    assert run.stdout.startswith("NOT LIVE") == (freshness != "live")


@pytest.mark.parametrize(
    ("status", "body", "told"),
    [
        (503, '{"error": "cannot reach Redis at redis://db:6379"}', "cannot reach Redis at redis://db:6379"),
        (200, "<html>", "is it fundwatch?"),
        (200, "{}", "is it fundwatch?"),
    ],
)
def test_an_answer_without_results_is_one_line(status, body, told):
    with answering(lambda _: (status, body)) as address:
        run = fundwatch("status", "--http", address)
    [line] = run.stderr.splitlines()
    assert (run.returncode, run.stdout) == (2, "")
    assert address in line
    assert told in line


def test_a_fund_with_duties_and_no_snapshot_shows_them():
    desk = Desk()
    desk.fund(R, duties=True)
    instruct(desk, "I1", 500)
    desk.entry("trigger", id="T1", duty="notice_reply")
    with answering(lambda _: (200, json.dumps(desk.report()))) as address:
        shown = fundwatch("status", "F1", "--http", address).stdout
    rows = [" ".join(line.split()) for line in shown.splitlines()]
    assert rows[0] == "Needs action: 1 breach (limits not judged: 1 fund with no snapshot)"
    assert {"2025-03-04 notice_reply T1 clause 三(八)", "Instructions: 1 refuse"} <= set(rows)
    assert "nothing is judged" not in shown
