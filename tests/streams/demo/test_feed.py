"""The endless feed, played into an Engine on a clock of the test's own."""

from datetime import datetime, timedelta
from itertools import islice

import msgspec

from processors.engine import Engine
from processors.events import decode
from streams.demo import feed
from streams.wording.formatting import is_duty
from tests.processors.desk import bundled
from tests.streams.demo.test_demo import STORY


def test_every_day_and_every_restart_tells_the_same_story_and_leaves_nothing_behind():
    engine, told = Engine(bundled()), [step for step in STORY if step[1] != "funding_due"]

    def play(events, now):
        return [alert for event in events for alert in engine.apply(decode(msgspec.json.encode(event | {"ts": now})))]

    friday = datetime.fromisoformat("2025-03-07T00:00:01+08:00")
    for start in (friday, friday + timedelta(hours=12), *(friday + timedelta(days=n) for n in range(1, 5))):
        beats = list(islice(feed.beats(start), 600))
        alerts = [alert for n, events in enumerate(beats) for alert in play(events, start + timedelta(seconds=n))]
        assert {(alert["fund"], alert["limit"], alert["kind"]) for alert in alerts} == set(told)
        assert not any(alert["overdue"] for alert in alerts)

        play(feed.unwinding([deal for events in beats for deal in feed.lasting(events)]), start + timedelta(hours=1))
        statuses = {row["status"] for fund in engine.fund_ids() for row in engine.report(fund)["limits"]}
        assert statuses == {"ok", "exempt"}


def test_duties_stay_quiet_after_the_close_and_after_a_run_that_was_killed():
    engine, alerts = Engine(bundled()), []

    def play(events, now):
        for event in events:
            alerts.extend(engine.apply(decode(msgspec.json.encode(event | {"ts": now}))))

    for began, is_killed in (("03T10", False), ("04T09", True), ("04T20", False), ("05T15", False)):
        start = datetime.fromisoformat(f"2025-03-{began}:00:00+08:00")
        beats = list(islice(feed.beats(start), 120))
        for n, events in enumerate(beats):
            play([it for it in events if it["type"] != "prices"], start + timedelta(seconds=n))
        paid = [(it["verdict"], it["paid"]) for it in engine.report("fengying")["instructions"]]
        assert paid == [("execute", "200000.00"), ("refuse", "0.00")]
        play([{"type": "day_end"}] * (start.hour < 17), start.replace(hour=17))
        if not is_killed:
            play(feed.unwinding([it for events in beats for it in feed.lasting(events)]), start.replace(hour=23))
    of_duties = [(alert["limit"], alert["kind"]) for alert in alerts if is_duty(alert)]
    assert of_duties == [("instruction", "breach"), ("instruction", "resolved")] * 4
