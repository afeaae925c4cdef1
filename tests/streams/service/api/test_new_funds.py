"""A fund is known from the moment that it is registered, though its monitor lags and has stored no result."""

import json
import sys
from types import SimpleNamespace

import pytest

from streams.transport.publishing import publish
from tests.processors.desk import Desk, J
from tests.streams.service.api.office import READER, TOKENS, WRITER, buy, call
from tests.streams.service.harness import eventually

CHECK = "/api/v1/check"
LAGGARD = [sys.executable, "-m", "tests.streams.service.api.laggard", "run"]


@pytest.fixture
def service(settings, start, tmp_path):
    """Four partitions and no funds. WRITER may see only the funds of M1."""
    (tmp_path / "tokens.yaml").write_text(json.dumps(TOKENS))
    other = start("sequencer", tokens=tmp_path / "tokens.yaml")
    owner = start("monitor", command=LAGGARD, tokens=tmp_path / "tokens.yaml")
    other.ready()
    owner.ready()
    eventually(lambda: call(other, "/api/v1/funds", token=READER)[1]["freshness"], "live")
    desk = Desk()

    def register(fund, manager):
        """Returns as soon as Kafka has acknowledged it."""
        desk.lines.clear()
        desk.instrument("MTN", "mtn", issuer="ACME", rating="AAA")
        desk.fund(J, fund, manager=manager)
        desk.snapshot(100_000_000, fund=fund)
        publish(settings, desk.lines)

    return SimpleNamespace(owner=owner, other=other, register=register)


def absent(fund):
    return 404, {"error": f"no such fund: {fund}"}


def judged(worker, fund, token=READER):
    status, answer = call(worker, CHECK, buy(1, fund), token)
    assert status == 200, answer
    return {row["fund"] for row in answer["rows"]} == {fund}


def listed(worker, token=READER):
    return [fund["fund"] for fund in call(worker, "/api/v1/funds", token=token)[1]["funds"]]


def test_a_check_straight_after_registration_finds_the_fund_on_any_partition(service):
    for number, worker in enumerate([service.owner, service.other] * 2):
        fund = f"F{number}"
        service.register(fund, f"M{number}")
        eventually(lambda worker=worker, fund=fund: judged(worker, fund), True)


def test_a_new_fund_is_listed_and_read_before_any_result_is_stored(service):
    service.register("F0", "M0")
    service.register("F1", "M1")
    eventually(lambda: listed(service.other), ["F0", "F1"])
    status, fund = call(service.other, "/api/v1/funds/F1", token=READER)
    assert (status, fund["nav"]) == (200, "100000000.00")


def test_an_unknown_fund_is_refused_without_waiting_for_it_to_appear(service):
    """If each of the four partitions waited its second, the check would run out of time and say `unknown`."""
    service.register("F0", "M0")
    for worker in (service.owner, service.other):
        assert call(worker, CHECK, [buy(1, "F0"), buy(1, "F9")], READER) == absent("F9")
        assert call(worker, f"{CHECK}?wait=no", buy(1, "F9"), READER) == absent("F9")


def test_a_new_fund_is_known_only_to_its_manager_of_the_moment(service):
    service.register("F0", "M0")
    assert call(service.other, CHECK, buy(1, "F0"), WRITER) == absent("F0")
    eventually(lambda: listed(service.other), ["F0"])
    assert listed(service.other, WRITER) == []
    assert call(service.other, "/api/v1/funds/F0", token=WRITER) == absent("F0")
    service.register("F0", "M1")
    eventually(lambda: judged(service.other, "F0", WRITER), True)


def test_no_fund_is_called_unknown_while_a_monitor_cannot_say(service):
    def reasons(worker, path=CHECK):
        status, answer = call(worker, path, buy(1, "MISSED"), READER)
        assert (status, answer.get("verdict")) == (200, "unknown"), answer
        return answer["reasons"]

    service.register("F0", "M0")
    service.register("MISSED", "M1")
    eventually(lambda: reasons(service.owner), ["the monitor is catching up"])
    eventually(lambda: reasons(service.other), ["the service did not reach an answer within 3 s"])
    assert service.owner.stop() == 0
    for path in (CHECK, f"{CHECK}?wait=no"):
        assert reasons(service.other, path) == ["the monitor is not running"]
