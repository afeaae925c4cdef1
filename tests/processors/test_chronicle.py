"""The record of episodes and closes."""

import json

from hypothesis import given

from processors import checkpoint
from processors.chronicle import Chronicle
from processors.engine import Engine
from tests.processors.desk import bundled
from tests.processors.limits.test_outcomes import in_breach
from tests.processors.month import generating


class Record:
    def __init__(self, engine):
        self.episodes, self.closes = {}, {}
        self.chronicle = Chronicle(engine, self.close)

    def close(self, report, holdings):
        self.closes[report["fund"], report["date"]] = report, holdings

    def read(self):
        self.episodes |= {episode["id"]: episode for episode in self.chronicle.take_episodes()}
        return json.loads(json.dumps(list(self.episodes.values())))

    def of_acme(self, *names):
        return [tuple(it[name] for name in names) for it in self.read() if it["limit"] == "issuer_cap"]


def test_an_episode_keeps_its_worst_figure_although_no_alert_gave_it():
    desk = in_breach()
    record = Record(desk.engine)
    assert desk.price("MTN", 110) + desk.price("MTN", 120) + desk.price("MTN", 105) == []
    desk.sell("MTN", 110_000, 105)
    ((worst, *rest),) = record.of_acme("worst", "since", "ended", "outcome", "cause", "deadline")
    assert (worst["numerator"], worst["denominator"]) == ("13200000.00", "102200000.00")
    assert rest == ["2025-03-03", "2025-03-03", "cured", "active", "2025-03-03"]


def test_a_lapse_is_one_episode_and_a_close_ends_it():
    desk = in_breach()
    record = Record(desk.engine)
    desk.price("MTN", 80)
    assert record.of_acme("outcome") == [("cured",)]
    desk.price("MTN", 100)
    assert record.of_acme("ended", "outcome") == [(None, None)]
    desk.price("MTN", 80)
    desk.on("2025-03-04").price("MTN", 100)
    assert record.of_acme("since", "ended") == [("2025-03-03", "2025-03-03"), ("2025-03-04", None)]


def test_a_cancelled_waiver_brings_the_episode_back_and_an_expired_one_does_not():
    desk = in_breach()
    record = Record(desk.engine)
    desk.entry("waiver", id="W1", limit="issuer_cap", until="2025-03-31", reason="批复")
    desk.on("2025-03-04").entry("cancel", ref="W1", ref_date="2025-03-03")
    assert record.of_acme("since", "outcome") == [("2025-03-03", None)]
    desk.entry("waiver", limit="issuer_cap", until="2025-03-05", reason="批复")
    desk.on("2025-03-06").send("day_start")
    assert record.of_acme("since", "outcome") == [("2025-03-03", "waived"), ("2025-03-06", None)]


def test_every_action_is_kept_although_the_row_forgets():
    desk = in_breach()
    record = Record(desk.engine)
    for number in range(60):
        desk.entry("action", limit="issuer_cap", group="ACME", action="note", by="desk", text=str(number))
    desk.sell("MTN", 110_000)
    assert [action["text"] for action in record.of_acme("actions")[0][0]] == list(map(str, range(60)))


def test_a_close_holds_what_came_after_the_day_s_end_and_nothing_of_the_next_day():
    desk = in_breach()
    record = Record(desk.engine)
    desk.send("day_end")
    desk.buy("MTN", 1_000)
    desk.on("2025-03-04").sell("MTN", 111_000)
    ((report, holdings),) = record.closes.values()
    assert (report["date"], report["nav"], holdings["balances"]["cash"]) == ("2025-03-03", "100000000.00", "7900000.00")
    held = [(it["instrument"], it["quantity"], it["price"], it["value"], it["share"]) for it in holdings["holdings"]]
    assert held == [("CDB", "810000.00", "100", "81000000.00", 0.81), ("MTN", "111000.00", "100", "11100000.00", 0.111)]


@generating.quick
@given(generating.scripts)
def test_it_changes_no_alert_and_is_the_same_through_restarts(script):
    events = [event for day in generating.play(script) for event in day]
    plain, watched, restarted = (Engine(bundled()) for _ in range(3))
    whole, broken, alerts = Record(watched), Record(restarted), []
    for number, event in enumerate(events):
        alerts += (raised := generating.apply(plain, event))
        assert generating.apply(watched, event) == raised == generating.apply(restarted, event)
        if number % 41 == 0:
            broken.read()
            restarted = checkpoint.load(checkpoint.dump(restarted))
            broken.chronicle = Chronicle(restarted, broken.close, broken.chronicle.dump())
    assert (whole.read(), whole.closes) == (broken.read(), broken.closes)

    rows = [(name, row) for name in plain.fund_ids() for row in plain.report(name)["limits"] if row["since"]]
    rows = [(name, row) for name, row in rows if row["category"] != "clock" or row["overdue"]]
    fields = ("limit", "group", "since", "cause", "deadline", "overdue")
    still_open = {(it["fund"], *map(it.get, fields)) for it in whole.read() if it["ended"] is None}
    assert still_open == {(name, *map(row.get, fields)) for name, row in rows}
    recorded = {(it["fund"], it["limit"], it["since"]) for it in whole.read()}
    assert {(it["fund"], it["limit"], it["since"]) for it in alerts if it["kind"] == "breach"} <= recorded
    assert all(it["worst"] and bool(it["ended"]) == bool(it["outcome"]) for it in whole.read())
