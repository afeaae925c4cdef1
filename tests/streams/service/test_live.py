"""The running service gives what one Engine gives."""

import base64
import hashlib
import hmac
import json

from confluent_kafka import Producer

from processors.events import MAX_EVENT_BYTES
from streams.service.connections import blocking_redis
from streams.transport.publishing import publish
from tests.processors.desk import Desk, J
from tests.streams.service.harness import books, case, eventually, ids, line, read_topic, replay


def test_sent_days_give_the_rows_and_alerts_of_a_replay(settings, start, receiver):
    lines = case("random-1")
    expected = replay(lines)
    receiver.refusals = 2
    worker = start(webhook_secret="s3cret").ready()
    assert worker.get("/api/v1/funds")["funds"] == []

    assert publish(settings, lines) == len(lines)

    worker.agrees_with(expected)
    assert len(expected.alert_ids) > 20
    eventually(lambda: ids(receiver.alerts()), expected.alert_ids)
    assert ids(read_topic(settings, "alerts")) == expected.alert_ids
    for headers, body in receiver.accepted:
        assert headers["X-Fundwatch-Signature"] == "sha256=" + hmac.new(b"s3cret", body, hashlib.sha256).hexdigest()

    name, book = next(iter(expected.books.items()))
    assert books([worker.get(f"/api/v1/funds/{name}")]) == {name: book}
    eventually(lambda: worker.get("/api/v1/funds")["freshness"], "live")
    history = worker.alerts()
    assert worker.alerts("limit=7") == history
    assert worker.alerts("limit=7&order=newest") == history[::-1]
    assert worker.alerts(f"limit=3&fund={name}") == [alert for alert in history if alert["fund"] == name]
    assert worker.request("/api/v1/funds/nobody")[0] == 404
    assert worker.request("/api/v1/alerts?limit=0")[0] == 400
    assert worker.request("/api/v1/alerts?cursor=x")[0] == 400

    leverage = next(row for row in book["limits"] if row["limit"] == "leverage_cap")
    assert worker.metric("fundwatch_fund_nav_yuan", fund=name) == float(book["nav"])
    assert worker.metric("fundwatch_limit_ratio", fund=name, limit="leverage_cap") == leverage["value"]
    assert worker.metric("fundwatch_limit_status", fund=name, limit="leverage_cap", status=leverage["status"]) == 1
    assert worker.metric("fundwatch_events_total") == len(lines)
    assert worker.metric("fundwatch_alerts_total") == len(history)
    assert worker.stop() == 0


def test_a_plain_producer_feeds_trades_and_prices(settings, start):
    lines = case("random-2")
    worker = start().ready()
    producer = Producer({"bootstrap.servers": settings.kafka, "linger.ms": 0})
    for number, data in enumerate(lines):
        topic = {"trade": "trades", "price": "prices", "prices": "prices"}.get(json.loads(data)["type"], "events")
        producer.produce(settings.topic(topic), data, timestamp=1_700_000_000_000 + number)
        producer.flush()

    worker.agrees_with(replay(lines))
    assert worker.metric("fundwatch_events_total", topic=settings.topic("trades")) > 0
    assert worker.metric("fundwatch_events_total", topic=settings.topic("prices")) > 0


def test_bad_input_is_set_aside_and_the_next_event_is_processed(settings, start):
    *opening, last = case("headline-bad-input")
    far_ahead = line(type="day_end", ts="2099-01-05T15:00:00")
    not_text = b"\xff\xfe\x00"
    too_long = line(type="issuer", ts="2025-03-03T10:10:00", id="X", padding="x" * MAX_EVENT_BYTES)
    nearly_too_long = last[:-1] + b', "padding": "%s"}' % (b"x" * (MAX_EVENT_BYTES - 1000))
    expected = replay([*opening, not_text, last])
    worker = start(partitions=2).ready()

    publish(settings, [*opening, not_text, far_ahead, too_long, nearly_too_long])

    worker.agrees_with(expected)
    originals = [*expected.rejected, far_ahead, too_long[:MAX_EVENT_BYTES]]
    eventually(lambda: worker.metric("fundwatch_events_rejected_total"), len(originals))
    rejections = read_topic(settings, "rejected")
    assert [base64.b64decode(rejection["original_base64"]) for rejection in rejections] == originals
    first = rejections[0]
    assert (first["source"], first["offset"]) == (settings.topic("events"), 0)
    assert opening[first["line"] - 1].decode() == first["original"]
    assert "ahead" in rejections[-2]["reason"]
    assert all(rejection["reason"] for rejection in rejections)


def test_one_manager_spelt_two_ways_has_one_partition_and_one_total(start, settings):
    """The second spelling comes after a restart, when a new manager would go to the other partition."""
    desk = Desk()
    desk.instrument("N1", "mtn", issue_size=100_000)
    for fund, manager in {"F1": "甲基金管理有限公司", "F2": "乙基金", "F3": "丙基金", "F4": "甲基金 管理"}.items():
        desk.fund(J, fund, manager=manager)
        desk.snapshot(99_400_000, {"N1": 6000}, fund)
    for lines in (desk.lines[:-2], desk.lines[-2:]):
        worker = start(partitions=2).ready()
        publish(worker.settings, lines)
        worker.agrees_with(replay(desk.lines[: desk.lines.index(lines[-1]) + 1]))
        assert worker.stop() == 0
    with blocking_redis(settings) as redis:
        assert redis.hmget(settings.key("funds"), ["F1", "F2", "F3", "F4"]) == [b"0", b"1", b"0", b"0"]
    pooled = [alert for alert in read_topic(settings, "alerts") if alert["limit"] == "manager_security_cap"]
    assert {alert["fund"] for alert in pooled if alert["kind"] == "breach"} == {"F1", "F4"}
