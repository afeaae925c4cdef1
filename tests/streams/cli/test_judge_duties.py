import json

from tests.places import SAMPLES
from tests.streams.cli.command import fundwatch


def test_judge_lists_instructions_and_what_an_unknown_duty_lacks():
    events = [
        {"type": "fund", "duties": True},
        {"type": "instruction", "id": "I1", "amount": 5},
        {"type": "nav", "date": "2025-03-27", "nav": 100, "fees": {"audit": 1}},
    ]
    lines = "\n".join(json.dumps({"ts": "2025-03-27T23:59:59", "fund": "示例债券基金"} | it) for it in events)
    run = fundwatch("judge", SAMPLES / "valuation-flat.csv", "-", "--mandate", "swsmu-ruixuan", stdin=lines)
    assert (run.returncode, run.stderr) == (1, "")
    assert "Instructions: 1 refuse" in run.stdout
    assert "the rate of fee audit" in run.stdout.partition("Also missing")[2]
