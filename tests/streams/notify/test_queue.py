"""Refusals, takeovers and a lost Redis."""

import json

import pytest
from confluent_kafka import Producer

from streams.service.connections import Fenced
from streams.service.notifier import courier
from tests.streams.notify.rig import alert
from tests.streams.notify.vendors import KEY, SECRET


@pytest.mark.parametrize(
    ("kind", "answer", "pause"),
    [
        ("wecom", (200, '{"errcode": 45009}', {}), 60),
        ("wecom", (200, "<html>Sign in</html>", {}), 3),
        ("dingtalk", (200, '{"errcode": 130101}', {}), 600),
        ("feishu", (400, '{"code": 11232}', {}), 10),
        ("slack", (429, "", {"Retry-After": "45"}), 45),
    ],
)
def test_a_passing_refusal_is_waited_out_even_by_the_next_owner(rig, kind, answer, pause):
    room, began = rig.room(kind), rig.now
    room.scripted = [answer]
    rig.publish(alert())
    rig.run(4)
    rig.start()
    rig.run(pause + 15, least_step=5)
    assert (len(room.messages), rig.failed()) == (1, [])
    assert room.times[0] > began + pause


@pytest.mark.parametrize(("kind", "code"), [("dingtalk", "310000"), ("feishu", "19021")])
def test_a_refusal_inside_http_200_is_kept_and_can_be_sent_again(rig, caplog, kind, code):
    room = rig.room(kind)
    room.secret = "another"
    rig.publish(alert(id="a"))
    rig.run(10)
    rig.start()
    assert [(each["alert"]["id"], code in each["reason"]) for each in rig.failed()] == [("a", True)]
    assert len(room.refusals) == 1
    visible = caplog.text + str(rig.failed()) + str(rig.wait(rig.redis.keys(rig.settings.key("*"))))
    assert code in caplog.text and KEY not in visible and SECRET not in visible

    room.secret = SECRET
    assert rig.wait(rig.queues.retry("room")) == 1
    rig.run(10)
    assert "补发" in room.text and "ISS1" in room.text
    assert rig.failed() == []


def test_a_former_owner_cannot_send(rig):
    room = rig.room("json")
    former = rig.courier
    room.scripted = [(503, "", {})]
    rig.publish(alert(id="a"))
    rig.run(0.1)
    rig.start()
    rig.now += 0.5
    with pytest.raises(Fenced):
        rig.wait(former.step())
    rig.run(2)
    assert room.messages == ["a"]


def test_an_empty_redis_loses_nothing_and_repeats_nothing(rig):
    room = rig.room("slack")
    told, refused, owed = (alert(group=name) for name in ("TOLD", "REFUSED", "OWED"))
    for each, answers in ((told, []), (refused, [(403, "", {})]), (owed, [(503, "", {})] * 99)):
        room.scripted = answers
        rig.publish(each)
        rig.run(3)
    rig.lose_redis()
    room.scripted = []
    rig.start()
    rig.publish(told, refused, owed)  # A monitor that rebuilds raises them again.
    rig.run(10)
    assert [room.text.count(name) for name in ("TOLD", "REFUSED", "OWED")] == [1, 0, 1]
    assert [each["alert"]["group"] for each in rig.failed()] == ["REFUSED"]


def test_a_redis_that_has_gone_back_repeats_nothing_that_the_bookmarks_have_passed(rig):
    room = rig.room("json")
    room.scripted = [(503, "", {})]
    rig.publish(alert(id="queued"))
    rig.run(0.1)
    older = {key: rig.wait(rig.redis.dump(key)) for key in rig.wait(rig.redis.keys(rig.settings.key("*")))}
    rig.publish(alert(id="unread"))
    rig.run(2)
    room.scripted = [(503, "", {})] * 99
    rig.publish(alert(id="owed"))
    rig.run(1)
    rig.lose_redis()
    for key, value in older.items():
        rig.wait(rig.redis.restore(key, 0, value))
    room.scripted = []
    rig.start()
    rig.run(5)
    assert (room.text.split(), rig.failed()) == (["queued", "unread", "owed"], [])


def test_a_full_queue_leaves_the_rest_in_the_topic(rig, monkeypatch):
    monkeypatch.setattr(courier, "QUEUE_LENGTH", 10)
    room = rig.room("json")
    room.scripted = [(404, "", {})] * 99
    for tens in range(4):
        rig.publish(*(alert(id=f"{tens}{units}") for units in range(10)))
        rig.run(1)
    assert (len(rig.courier.store.waiting.items), rig.courier.store.progress.unread) == (10, 30)
    rig.start()
    room.scripted = []
    rig.run(10)
    assert room.text.split() == [f"{n:02}" for n in range(40)]


def test_odd_records_block_nothing_and_failures_expire(rig):
    room = rig.room("slack")
    rig.publish(b"\xff", b"[]", b'{"id": "bare"}', alert())
    rig.run(3)
    assert len(room.messages) == 1
    assert [each["alert"] for each in rig.failed()] == [{"id": "bare"}]
    rig.now += courier.FAILED_SECONDS
    rig.run(1)
    assert (rig.failed(), rig.courier.store.told.items) == ([], {})


def test_alerts_in_one_batch_at_the_topics_end_are_neither_missed_nor_repeated(rig):
    room = rig.room("json")
    producer = Producer({"bootstrap.servers": rig.settings.kafka, "linger.ms": 1000})
    producer.list_topics(rig.settings.topic("alerts"))
    for name in "abcde":
        producer.produce(rig.settings.topic("alerts"), json.dumps(alert(id=name)), partition=0)
    producer.flush()
    for _ in range(2):
        rig.start()
        rig.run(1)
        assert room.text.split() == list("abcde")
        rig.lose_redis()
