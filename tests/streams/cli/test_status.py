"""`fundwatch status` against a server that gives a fixed answer. test_demo.py runs it against the real service."""

import json

import pytest

from tests.streams.cli.command import fundwatch
from tests.streams.cli.server import answering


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
