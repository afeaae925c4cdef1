"""Bugs, damaged data and lost history. Crashes and outages are in tests/faults."""

import sys
from dataclasses import replace

import pytest

from streams.service import journal
from streams.service.connections import blocking_redis
from streams.transport.cluster import Cluster
from tests.faults.feed import FUNDS, Feed
from tests.faults.servers import DiskBroker
from tests.streams.service.harness import books, eventually, ids, read_topic, replay

BUGGY = [sys.executable, "-m", "tests.faults.buggy", "run"]


def freshness(worker):
    """Overall, and the funds that are in doubt."""
    found = worker.get("/api/v1/funds")
    return found["freshness"], {fund["fund"] for fund in found["funds"] if fund["freshness"] == "incomplete"}


def empty_redis(settings):
    redis = blocking_redis(settings)
    redis.delete(*redis.keys(settings.key("*")))


def test_bugs_and_damaged_data_are_worked_around_and_shown(settings, start):
    worker = start(partitions=1, checkpoint_seconds=0.3, command=BUGGY).ready()
    redis, key = blocking_redis(settings), settings.key("partition", 0)
    feed = Feed(settings, seed=0)
    feed.open()
    good, bad = (
        feed.trade("M1-F0", "B0", "buy", 20_000),
        [feed.trade("M0-F0", "B0", "buy", 7, id=f"BUG{n}") for n in "12"],
    )
    feed.send("events", bad[0], good, bad[1])

    eventually(lambda: freshness(worker), ("incomplete", {"M0-F0"}))
    expected = replay(data for data in feed.sent if data not in bad)
    eventually(lambda: books([worker.get("/api/v1/funds/M1-F0")])["M1-F0"], expected.books["M1-F0"])
    assert worker.get("/api/v1/funds/M0-F0")["cash"] == expected.books["M0-F0"]["cash"]
    rejected = read_topic(settings, "rejected")
    assert [it["original"].encode() for it in rejected if "ZeroDivisionError" in it["reason"]] == bad
    eventually(lambda: [alert["fund"] for alert in worker.alerts() if alert["limit"] == "book_state"], ["M0-F0"])
    eventually(lambda: [field for field in redis.hkeys(key) if field.startswith(b"fault:")], [])
    feed.send("events", feed.snapshot("M0-F0"))
    eventually(lambda: freshness(worker), ("live", set()))

    # Somebody else writes to the journal, and from here on no checkpoint can be made.
    feed.send("journal", b"hello")
    feed.send("events", feed.fund("UNSAVABLE", "M0"))
    eventually(lambda: worker.metric("fundwatch_faults_total", kind="checkpoint") > 0, True)
    assert worker.metric("fundwatch_faults_total", kind="record") == 1
    alerts = worker.alerts()
    assert worker.stop() == 0

    redis.hset(key, "checkpoint", redis.hget(key, "checkpoint").replace(b"x\x01", b"??"))
    redis.hset(settings.key("sequencer"), "checkpoint", b"\xc1")
    worker = start(partitions=1, command=BUGGY).ready()
    eventually(lambda: freshness(worker), ("live", set()))
    assert worker.alerts() == alerts == read_topic(settings, "alerts")
    assert read_topic(settings, "rejected") == rejected

    feed.send("events", feed.fund("UNREPORTABLE", "M0"), feed.trade("M2-F0", "B1", "buy", 20_000))
    eventually(lambda: freshness(worker)[0], "incomplete")
    eventually(lambda: (worker.alerts()[-1]["fund"], worker.alerts()[-1]["kind"]), ("M2-F0", "breach"))


@pytest.fixture
def disk_broker(tmp_path):
    with DiskBroker(tmp_path) as broker:
        yield broker


def test_a_broker_restarts_and_then_loses_history(settings, start, disk_broker):
    settings = replace(settings, kafka=disk_broker.address, partitions=2)
    options = {"kafka": settings.kafka, "partitions": 2, "checkpoint_seconds": 0.3}
    sequencer, monitor = start("sequencer", **options).ready(), start("monitor", **options).ready()
    feed = Feed(settings, seed=0)
    feed.open()
    monitor.agrees_with(replay(feed.sent))

    disk_broker.close()
    eventually(lambda: b"cannot reach the broker" in monitor.request("/readyz")[1], True)
    eventually(lambda: freshness(monitor)[0], "stale")
    disk_broker.start()
    feed.send("events", feed.trade("M0-F0", "B0", "buy", 20_000))
    monitor.agrees_with(replay(feed.sent))

    # Lag tools see the inputs as read, and Redis can be emptied without a past alert going out again.
    events = (settings.topic("events"), 0)
    eventually(lambda: journal.committed(settings, "sequencer", [events]), Cluster(settings).ends([events]))
    empty_redis(settings)
    monitor.agrees_with(replay(feed.sent))
    assert ids(read_topic(settings, "alerts")) == replay(feed.sent).alert_ids

    # An input expires before the sequencer has read it.
    assert sequencer.stop() == 0
    feed.send("trades", feed.trade("M1-F0", "B0", "buy", 20_000))
    feed.flush()
    disk_broker.expire(settings.topic("trades"), 1)
    sequencer = start("sequencer", **options)
    eventually(lambda: freshness(monitor), ("incomplete", set(FUNDS)))

    # The journal expires, all but a trade in two funds, and Redis is lost.
    cash = monitor.get("/api/v1/funds/M1-F0")["cash"]
    feed.send("events", *[feed.trade(fund, "CDB", "buy", 1) for fund in ("M0-F0", "M1-F0")])
    eventually(lambda: monitor.get("/api/v1/funds/M1-F0")["cash"] != cash, True)
    disk_broker.expire(settings.topic("journal"), 2, keep=1)
    empty_redis(settings)
    eventually(lambda: monitor.get("/api/v1/funds"), {"freshness": "incomplete", "funds": []})
    eventually(lambda: monitor.metric("fundwatch_incomplete"), 2)

    feed.open()
    eventually(lambda: freshness(monitor), ("live", set()))
    eventually(lambda: len(monitor.get("/api/v1/funds")["funds"]), len(FUNDS))
    assert monitor.metric("fundwatch_incomplete") == 0
