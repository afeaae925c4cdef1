import json
import signal
from collections import Counter
from operator import itemgetter
from typing import get_args

import pytest
from click.testing import CliRunner

from processors import pretrade
from processors.events import Deal
from streams.cli import main
from streams.transport import kafka
from streams.transport.publishing import publish
from tests.streams.service.api.office import DESCRIPTION, READER, buy, call
from tests.streams.service.harness import eventually, line

CHECK = "/api/v1/check"
LOAN = {"type": "repo", "fund": "F1", "direction": "borrow", "amount": 1000, "rate": "0.02", "venue": "exchange"}


def check(worker, orders):
    status, answer = call(worker, CHECK, orders, READER)
    assert status == 200, answer
    return answer


@pytest.mark.parametrize(
    ("order", "verdict"),
    [
        (buy(1000), "pass"),
        (buy(100_000), "warn"),
        (buy(100_001), "refuse"),
        (buy(1, instrument="UNHEARD"), "unknown"),
        (LOAN | {"maturity": "2025-03-10"}, "warn"),
    ],
)
def test_every_worker_gives_the_core_s_answer(service, order, verdict):
    expected = pretrade.check(service.desk.engine, order)
    assert expected["verdict"] == verdict
    for worker in (service.owner, service.guarded):
        assert check(worker, order) | {"as_of": None} == json.loads(json.dumps(expected)) | {"as_of": None}


def test_a_basket_spans_partitions(service):
    answer = check(service.guarded, [buy(60_000), buy(5, "F2"), buy(60_000), buy(5, "F2")])
    assert (answer["verdict"], answer["largest_allowed"]) == ("refuse", "99995")
    caps = [(row["fund"], row["verdict"]) for row in answer["rows"] if row["limit"] == "issuer_cap"]
    assert caps == [("F1", "refuse"), ("F2", "pass")]


def test_each_rows_basis_comes_through_the_merge(service):
    bid = {"type": "bid", "fund": "F2", "instrument": "MTN", "quantity": 150_000, "price": 100, "offered": 10**7}
    settling = buy(140_000, "F2", instrument="CDB", settle_date="T+2")
    conversion = {
        "type": "convert",
        "fund": "F1",
        "instrument": "CDB",
        "quantity": 10,
        "into": "MTN",
        "into_quantity": 9,
    }
    judged = itemgetter("fund", "limit", "group", "basis", "verdict")
    for basket, bases in (([buy(1000, price=103), bid], {"filled"}), ([conversion, settling], {"settled"})):
        rows = check(service.guarded, basket)["rows"]
        alone = [row for order in basket for row in pretrade.check(service.desk.engine, order)["rows"]]
        assert Counter(map(judged, rows)) == Counter(map(judged, alone))
        assert bases <= {row["basis"] for row in rows}


def test_the_description_lists_every_deal():
    described = DESCRIPTION["components"]["schemas"]["Deal"]["properties"]["type"]["enum"]
    assert described == [kind.__struct_config__.tag for kind in get_args(Deal)]


def test_a_deal_that_kafka_has_just_acknowledged_is_counted(service):
    sender = kafka.Sender(service.settings)
    for number, (side, room) in enumerate([("buy", "40000"), ("sell", "100000")] * 4):
        sender.send("trades", line(**buy(60_000, "F2", side=side, id=f"T{number}", ts="2025-03-03T10:00:00")))
        sender.wait()
        assert check(service.guarded if number < 4 else service.owner, buy(1, "F2"))["largest_allowed"] == room


def test_a_check_that_does_not_wait_judges_the_book_as_it_stands(service):
    for worker in (service.owner, service.guarded):
        status, answer = call(worker, f"{CHECK}?wait=no", buy(100_001), READER)
        assert (status, answer["verdict"], answer["largest_allowed"]) == (200, "refuse", "100000")
    assert call(service.owner, f"{CHECK}?wait=0", buy(1), READER) == (400, {"error": "wait must be yes or no"})


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (buy(1, "F9"), 404, "no such fund: F9"),
        ([buy(1), buy(-1)], 400, "deal 2: `quantity`"),
        (buy(1, ts="2150-01-05T10:00:00"), 400, "too far ahead"),
        (LOAN | {"maturity": "2025-03-01"}, 400, "maturity"),
        ([], 400, "from 1 to 500"),
        (b"{", 400, "not JSON"),
        (b'"\xff"', 400, "not JSON"),
        (b"[" * 100_000, 400, "nested"),
        (b" " * (2**20 + 1), 413, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(service, body, status, words):
    found, answer = call(service.guarded, CHECK, body, READER)
    assert found == status and words in answer["error"]


def test_a_check_that_fails_part_way_leaves_no_trace(service):
    answer = check(service.guarded, buy(50_000, id="BUG"))
    assert answer["verdict"] == "unknown" and "failed" in answer["reasons"][0]
    eventually(lambda: check(service.guarded, buy(1))["largest_allowed"], "100000")


def test_a_deal_held_up_in_a_silent_sequencer_makes_the_verdict_unknown(service):
    service.guarded.process.send_signal(signal.SIGSTOP)
    try:
        publish(service.settings, [line(type="issuer", id="OTHER", ts="2025-03-03T10:00:00")])
        assert check(service.owner, buy(1))["verdict"] == "unknown"
        eventually(lambda: check(service.owner, buy(1))["reasons"], ["the sequencer is not running"])
    finally:
        service.guarded.process.send_signal(signal.SIGCONT)
    eventually(lambda: check(service.owner, buy(1))["verdict"], "pass")


def test_a_silent_monitor_makes_the_verdict_unknown(service):
    service.owner.process.send_signal(signal.SIGSTOP)
    try:
        answer = check(service.guarded, buy(1))
    finally:
        service.owner.process.send_signal(signal.SIGCONT)
    assert answer["verdict"] == "unknown" and "monitor" in answer["reasons"][0]
    eventually(lambda: check(service.guarded, buy(1))["verdict"], "pass")


@pytest.mark.parametrize("offline", [False, True])
def test_the_command(service, tmp_path, offline):
    (tmp_path / "day").write_bytes(b"\n".join(service.desk.lines))
    (tmp_path / "order").write_text("\ufeff" + json.dumps([buy(100_000)], indent=2))
    flags = ["--against", str(tmp_path / "day")] if offline else ["--http", service.guarded.settings.http]

    def run(*arguments, stdin=None):
        result = CliRunner().invoke(main, ["check", *arguments, *flags], stdin, env={"FUNDWATCH_TOKEN": READER})
        return result.exit_code, result.output

    status, text = run("-", stdin=f"{json.dumps(buy(60_000))}\n{json.dumps(buy(60_000))}\n")
    assert status == 1 and text.startswith("REFUSE\nLargest quantity allowed: 40,000\n") and "12.00%" in text
    status, text = run(str(tmp_path / "order"), "--format", "json")
    assert (status, json.loads(text)["verdict"]) == (0, "warn")
    assert run(json.dumps(buy(1, instrument="UNHEARD")))[0] == 3
    for bad, words in ((json.dumps(buy(1, "F9")), "F9"), ("{", "not JSON"), ("absent.json", "cannot read")):
        status, text = run(bad)
        assert status == 2 and words in text
