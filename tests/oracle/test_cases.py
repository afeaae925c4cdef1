"""The oracle is worth believing only while it gives the worked cases' results."""

import json
from collections import Counter
from pathlib import Path

import pytest

from .compare import EPISODE_KINDS, alert_differences, report_differences
from .monitor import Oracle
from .parsing import Refused

CASES = sorted((Path(__file__).parent.parent / "cases").glob("*.jsonl"))


def differences(case):
    oracle, alerts, refused = Oracle(), Counter(), []
    for number, line in enumerate(case.read_bytes().splitlines(), 1):
        try:
            alerts.update(alert for alert in oracle.apply(line) if alert[3] in EPISODE_KINDS)
        except Refused:
            refused.append(number)
    wanted = json.loads(case.with_suffix(".expected.json").read_bytes())
    if refused != wanted["rejected_lines"]:
        yield f"refused lines {refused}, expected {wanted['rejected_lines']}"
    for fund in wanted["funds"]:
        yield from report_differences(fund, oracle.report(fund["fund"]))
    counts = {(a["fund"], a["limit"], a["group"], a["kind"]): a["count"] for a in wanted["alert_counts"]}
    yield from alert_differences(Counter(counts), alerts)


def test_the_cases_are_found():
    assert CASES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_the_oracle_reproduces_a_worked_case(case):
    assert list(differences(case)) == []
