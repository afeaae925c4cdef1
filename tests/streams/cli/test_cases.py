"""Every file in tests/cases gives, through `fundwatch replay`, the results stored beside it."""

import json
from collections import Counter
from decimal import Decimal

import pytest

from tests.places import CASES
from tests.streams.cli.command import in_process

EXPECTED = {
    path.stem: json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    for path in sorted(CASES.glob("*.jsonl"))
}
# The expected files say nothing of other limits, nor of warnings, which may be damped.
LIMITS = {row["limit"] for case in EXPECTED.values() for fund in case["funds"] for row in fund["limits"]} | {
    alert["limit"] for case in EXPECTED.values() for alert in case["alert_counts"]
}
KINDS = {"at_risk", "breach", "worsened", "overdue", "resolved"}
AMOUNTS = {"nav", "prior_nav", "total_assets", "cash", "numerator", "denominator"}


def fields(item, like):
    """The fields of `item` that `like` states, with amounts as numbers."""
    return {name: Decimal(item[name]) if name in AMOUNTS else item[name] for name in like if name != "limits"}


def rows(fund):
    return {(row["limit"], row["group"]): row for row in fund["limits"] if row["limit"] in LIMITS}


def alert_key(alert):
    return alert["fund"], alert["limit"], alert["group"], alert["kind"]


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    expected = EXPECTED[name]
    run = in_process("replay", CASES / f"{name}.jsonl", "--format", "json")
    assert run.stderr == ""
    got = json.loads(run.stdout)

    funds = {fund["fund"]: fund for fund in got["funds"]}
    for wanted in expected["funds"]:
        fund = funds[wanted["fund"]]
        assert fields(fund, wanted) == fields(wanted, wanted)
        found = rows(fund)
        assert found.keys() == rows(wanted).keys()
        for key, row in rows(wanted).items():
            assert fields(found[key], row) == fields(row, row)

    alerts = Counter(alert_key(a) for a in got["alerts"] if a["limit"] in LIMITS and a["kind"] in KINDS)
    assert alerts == {alert_key(a): a["count"] for a in expected["alert_counts"] if a["kind"] in KINDS}
    assert [item["line"] for item in got["rejected"]] == expected["rejected_lines"]

    breached = any(row["status"] == "breach" for fund in got["funds"] for row in fund["limits"])
    assert run.returncode == (2 if expected["rejected_lines"] else 1 if breached else 0)
