"""The endless feed, played into an Engine on a clock of the test's own."""

from datetime import datetime, timedelta
from itertools import islice

import msgspec

from processors.engine import Engine
from processors.events import decode
from streams.demo import feed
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
