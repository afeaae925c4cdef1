"""Each folder of tests/cases/month is a day or two of an ordinary month, with what its commands must give and why."""

import json
import re
from decimal import Decimal

import pytest
from click.testing import CliRunner

from streams.cli import main
from tests.places import CASES

FOLDERS = sorted(file.parent for file in (CASES / "month").glob("*/expect.json"))


def matches(wanted, got):
    """An object matches on the fields that it names, and a list if each of its items matches some item."""
    if isinstance(wanted, dict) and "one_of" in wanted:
        return got in wanted["one_of"]
    if isinstance(wanted, dict):
        return all(matches(value, got.get(name)) for name, value in wanted.items() if name != "count")
    if isinstance(wanted, list):
        return all(any(matches(item, each) for each in got) for item in wanted)
    if isinstance(wanted, str) and re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", wanted):
        return got is not None and Decimal(wanted) == Decimal(str(got))
    return wanted == got


def test_the_folders_are_found():
    assert FOLDERS


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_day_of_an_ordinary_month(folder, monkeypatch):
    monkeypatch.chdir(folder)
    expected = json.loads((folder / "expect.json").read_bytes())
    for run in expected["runs"]:
        done = CliRunner().invoke(main, run["args"], catch_exceptions=False)
        assert done.exit_code in run.get("exit", [0, 1]), done.output
        assert all(word in done.output for word in run.get("says", []))
        got = json.loads(done.stdout)
        assert matches(run.get("json", {}), got), expected["why"]
        rows = [row | {"fund": fund["fund"]} for fund in got.get("funds", []) for row in fund["limits"]]
        absent = [row | {"count": 0} for row in run.get("no_rows", [])]
        for wanted, among in (
            (run.get("funds", []), got.get("funds")),
            (run.get("rows", []) + absent, rows),
            (run.get("alerts", []), got.get("alerts")),
        ):
            for item in wanted:
                found = sum(matches(item, each) for each in among)
                assert found == item["count"] if "count" in item else found, (item, expected["why"])
