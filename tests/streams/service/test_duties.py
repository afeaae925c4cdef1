"""Duties in the running service."""

import json
import sys

from click.testing import CliRunner

from streams.cli import main
from streams.service.journal import Origin
from streams.service.sequencer.router import Router, read
from streams.transport.publishing import publish
from tests.processors.duties.office import custodied, instruct, order, pay
from tests.streams.service.api.office import call
from tests.streams.service.harness import eventually, line, read_topic


def test_a_deadline_passes_by_the_service_s_own_ticks_and_survives_a_restart(settings, start, receiver, tmp_path):
    def set_clock(time):
        (tmp_path / "next").write_text(f"2025-03-03T{time}+08:00")
        (tmp_path / "next").replace(tmp_path / "clock")

    def statuses():
        funds = worker.get("/api/v1/funds")["funds"]
        return {row["group"]: row["status"] for fund in funds for row in fund["limits"] if row["limit"] == "execution"}

    def told():
        return sorted({(it["id"], it["group"], it["kind"]) for it in receiver.alerts() if it["limit"] == "execution"})

    desk, command = custodied(), [sys.executable, "-m", "tests.streams.service.set_clock", tmp_path / "clock", "run"]
    instruct(desk, "NOON", pay_time="12:00")
    instruct(desk, "EVENING", pay_time="19:00")
    set_clock("12:00:59")
    worker = start(command=command).ready()
    publish(settings, desk.lines)
    eventually(statuses, {"NOON": "ok", "EVENING": "ok"})

    set_clock("12:01:00")
    eventually(statuses, {"NOON": "breach", "EVENING": "ok"})
    asked = {"type": "instruction", "fund": "F1"} | order(desk, 9_800_001, sender="乙")
    status, answer = call(worker, "/api/v1/check", asked)
    assert (status, answer["verdict"], answer["reasons"]) == (200, "refuse", ["sender", "cash"])
    assert answer["why"][1]["title"] == {"zh": "可用头寸不足", "en": "Free cash does not cover it"}
    checked = CliRunner().invoke(main, ["check", json.dumps(asked | {"sender": "甲"}), "--http", worker.settings.http])
    assert (checked.exit_code, checked.stdout.splitlines()[0]) == (1, "HOLD")
    assert "cash: Free cash does not cover it / 可用头寸不足 (9800000.00), clause 六(三)" in checked.stdout

    assert worker.stop() == 0
    set_clock("19:01:00")
    worker = start(command=command).ready()
    eventually(statuses, {"NOON": "breach", "EVENING": "breach"})
    replayed = desk.on("2025-03-03", "19:01:00").send("tick")
    eventually(told, sorted((it["id"], it["group"], "overdue") for it in replayed))
    assert [it["group"] for it in read_topic(settings, "alerts") if it["limit"] == "execution"] == ["NOON", "EVENING"]


def test_the_date_moves_in_every_partition_even_if_one_rejects_the_cancel_that_moves_it():
    desk, router = custodied(), Router(2)
    instruct(desk, "I1")
    pay(desk, 1, instruction="I1")
    router.directory = desk.engine.directory
    cancel = line(type="cancel", ts="2025-03-04T09:00:00", fund="F1", id="C", ref="I1", ref_date="2025-03-03")
    router.route(Origin("events"), cancel, read(cancel))
    routed = [(entry.target, json.loads(entry.data)["type"]) for entry in router.take_entries()]
    assert routed == [(0, "day_start"), (1, "day_start"), (0, "cancel")]
