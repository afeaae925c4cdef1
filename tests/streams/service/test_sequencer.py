"""The sequencer's parts, against a real broker and Redis."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, datetime, timedelta
from datetime import time as clock
from random import Random

import pytest

from processors.admission import Directory
from processors.events import decode
from processors.values.calendar import SHANGHAI
from streams.service import journal
from streams.service.connections import Fenced, blocking_redis
from streams.service.sequencer.framing import split
from streams.service.sequencer.inputs import Inputs, describe_inputs
from streams.service.sequencer.lease import Lease
from streams.service.sequencer.router import Router
from streams.service.sequencer.schedule import Schedule
from streams.service.sequencer.writer import JournalWriter
from streams.transport import kafka
from streams.transport.publishing import publish
from tests.streams.service.harness import PATIENCE_SECONDS, eventually, line

TS = "2025-03-03T10:00:00+08:00"


def fund(name, manager, ts=TS):
    return line(type="fund", ts=ts, fund=name, manager=manager, custodian="C", mandate="none", effective_date=TS[:10])


def price(number):
    return line(type="price", ts=TS, instrument="A", price=number)


def route(router, *lines):
    for data in lines:
        router.route(journal.Origin("test"), data, decode(data))


def input_topics(settings):
    kafka.ensure_topics(settings)
    return describe_inputs(settings)


def release(inputs, count):
    released, deadline = [], time.monotonic() + PATIENCE_SECONDS
    while len(released) < count and time.monotonic() < deadline:
        inputs.fetch()
        while len(released) < count and (taken := inputs.release(lambda event: event.type == "day_end")):
            released.append(taken.data)
    return released


def test_a_backlog_is_merged_by_record_time(settings):
    topics = input_topics(settings)
    day_end = line(type="day_end", ts=TS)
    ordered = [("trades", price(n)) for n in range(1, 1500)] + [("events", day_end), ("prices", price(9999))]
    producer = kafka.producer(settings)
    for moment, (topic, data) in sorted(enumerate(ordered, 1), key=lambda item: item[1][0]):
        producer.produce(settings.topic(topic), data, timestamp=1_700_000_000_000 + moment)
    assert producer.flush(PATIENCE_SECONDS) == 0

    with closing(Inputs(settings, topics, {})) as inputs:
        assert release(inputs, len(ordered)) == [data for _, data in ordered]


def test_a_live_feed_keeps_its_order_across_topics(settings):
    topics, random = input_topics(settings), Random(1)
    sender, sent = kafka.Sender(settings), [price(number) for number in range(1, 151)]

    def feed():
        for data in sent:
            sender.send(random.choice(("trades", "prices", "events")), data)
            sender.wait()
            time.sleep(0.002)

    with closing(Inputs(settings, topics, {})) as inputs, ThreadPoolExecutor() as pool:
        feeding = pool.submit(feed)
        assert release(inputs, len(sent)) == sent
        feeding.result()


def test_reading_resumes_in_the_middle_of_a_message(settings):
    lines = [price(n) for n in range(1, 6)]
    publish(settings, lines)
    topics = input_topics(settings)
    with closing(Inputs(settings, topics, {})) as before:
        assert release(before, 2) == lines[:2]
    with closing(Inputs(settings, topics, before.positions)) as after:
        assert release(after, 3) == lines[2:]


def test_reading_wakes_after_a_silence(settings, monkeypatch):
    monkeypatch.setattr("streams.service.sequencer.inputs._DOZE_AFTER_SECONDS", 0.3)
    with closing(Inputs(settings, input_topics(settings), {})) as inputs:
        for number in (1, 2):
            eventually(lambda: inputs.fetch() or inputs._dozing, True)
            publish(settings, [price(number)])
            assert release(inputs, 1) == [price(number)]


def take_over(settings):
    """With nothing in Redis, which is the hardest way."""
    blocking_redis(settings).delete(settings.key("sequencer"), settings.key("sequencer", "status"))
    lease = Lease(settings)
    assert lease.acquire()
    return JournalWriter(settings, lease, settings.partitions)


def sent_to(settings, partition):
    return [
        entry.data
        for _, part in journal.records(settings, partition, 0)
        for entry in part.entries
        if entry.origin.source == "test"
    ]


def test_a_batch_that_reached_one_partition_is_completed_and_its_writer_shut_out(settings, monkeypatch):
    kafka.ensure_topics(settings)
    old = take_over(settings)
    monkeypatch.setattr(old, "_distribute", lambda batch: None)  # It dies here.
    route(old.router, fund("F1", "M1"), fund("F2", "M2"))
    old.write({"events/0": (2, 0)})

    new = take_over(settings)

    assert sent_to(settings, 1) == [fund("F2", "M2")]
    assert new.positions == {"events/0": (2, 0)}
    assert new.router.directory.managers == {"F1": "M1", "F2": "M2"}
    route(old.router, price(1))
    with pytest.raises(Fenced):
        old.write({})


@pytest.mark.parametrize("zombie_first", [True, False])
def test_of_two_writers_past_their_lease_check_only_the_first_counts(settings, monkeypatch, zombie_first):
    kafka.ensure_topics(settings)
    zombie = take_over(settings)
    monkeypatch.setattr(zombie._lease, "renew", lambda: None)  # It was paused just after that check.
    successor = take_over(settings)
    first, second = (zombie, successor) if zombie_first else (successor, zombie)
    route(first.router, fund("F1", "M1"))
    route(second.router, price(2))

    first.write({})
    with pytest.raises(Fenced):
        second.write({})
    third = take_over(settings)
    route(third.router, price(3))
    third.write({})

    batches = journal.read(settings, [0] * settings.partitions)
    journalled = [entry.data for batch in batches for entry in batch.entries if entry.origin.source == "test"]
    assert journalled == [fund("F1", "M1"), price(3)]
    assert sent_to(settings, 1) == [price(3)]


def test_a_bug_in_the_directory_leaves_no_trace_but_a_rejection_and_a_gap(monkeypatch):
    router = Router(2)
    route(router, fund("F1", "M1"))
    router.state()
    route(router, fund("F2", "M2"))
    router.take_entries()
    admit = Directory.admit

    def half_admit(directory, event):
        manager = admit(directory, event)
        if manager == "BAD":
            raise ZeroDivisionError
        return manager

    monkeypatch.setattr(Directory, "admit", half_admit)
    route(router, fund("F2", "BAD", ts="2025-03-04T09:00:00+08:00"))

    refused, gap = router.take_entries()
    assert "ZeroDivisionError" in refused.rejection
    assert (gap.target, decode(gap.data).type, decode(gap.data).fund) == (1, "gap", "F2")
    assert (router.directory.managers, router.directory.date) == ({"F1": "M1", "F2": "M2"}, date(2025, 3, 3))


def test_a_fund_that_only_its_monitor_remembers_is_put_in_doubt_and_keeps_its_partition():
    router = Router(3)
    route(router, fund("F1", "M1"))
    router.take_entries()
    for _ in range(2):
        router.mark_forgotten({"F1": 0, "F2": 2}, datetime.now(SHANGHAI))
    route(router, fund("F2", "M2"))
    routed = [(entry.target, decode(entry.data).type, decode(entry.data).fund) for entry in router.take_entries()]
    assert routed == [(2, "gap", "F2"), (2, "fund", "F2")]


def test_a_new_date_for_one_manager_starts_the_day_for_the_others():
    router = Router(2)
    route(router, fund("F1", "M1"), fund("F2", "M2"))
    router.take_entries()
    route(router, fund("F2", "M2", ts="2025-03-04T09:00:00+08:00"))
    assert [(entry.target, decode(entry.data).type) for entry in router.take_entries()] == [
        (0, "day_start"),
        (1, "fund"),
    ]


def test_a_fund_may_change_manager_only_within_its_partition():
    router = Router(3)
    route(router, fund("F1", "M1"), fund("F2", "M2"), fund("F1", "M2"), fund("F1", "NEW"))
    *_, refused, moved = router.take_entries()
    assert "another partition" in refused.rejection
    assert (moved.target, moved.rejection) == (0, None)
    assert router.directory.managers == {"F1": "NEW", "F2": "M2"}


@pytest.mark.parametrize(
    ("started", "now", "day_end", "business_day", "closed_day", "expected"),
    [
        ("03T08:00", "03T16:59", clock(17), 3, None, []),
        ("03T08:00", "03T17:00", clock(17), 3, None, ["day_end"]),
        ("03T08:00", "03T17:01", clock(17), 3, 3, []),
        ("03T08:00", "03T17:00", None, 3, None, []),
        ("03T08:00", "04T17:00", clock(17), 3, 3, ["day_end"]),  # a trading day without events
        ("03T20:00", "03T20:00", clock(17), 3, None, ["day_end"]),  # down at the time
        ("04T20:00", "04T20:00", clock(17), 3, None, []),  # being fed history in the evening
        ("03T08:00", "08T17:00", clock(17), 7, 7, []),  # Saturday
        ("03T08:00", "03T10:00", None, 3, None, ["tick"]),
        ("03T08:00", "03T12:00", None, 3, None, []),
    ],
)
def test_the_service_sends_itself_events_on_trading_days(started, now, day_end, business_day, closed_day, expected):
    def at(text):
        return datetime.fromisoformat(f"2025-03-{text}").replace(tzinfo=SHANGHAI)

    closed = date(2025, 3, closed_day) if closed_day else None
    directory = Directory({})
    directory.date = date(2025, 3, business_day)
    due = Schedule(day_end, at(started)).due(at(now), directory, closed)
    assert [decode(data).type for data in due] == expected


@pytest.mark.parametrize(
    ("now", "business_day", "market_closed"),
    [
        ("03T10:00", 3, [False]),
        ("03T12:00", 3, [True]),
        ("04T08:31", 3, [True]),  # before the day's first event
        ("09T23:00", 7, [True]),  # Sunday
        ("05T10:00", 3, []),  # being fed history
    ],
)
def test_the_service_ticks_all_day_once_a_fund_has_duties(now, business_day, market_closed):
    terms = {"manager": "M", "custodian": "C", "mandate": "none", "effective_date": "2023-01-03", "duties": True}
    directory, at = Directory({}), datetime.fromisoformat(f"2025-03-{now}:30+08:00")
    directory.admit(decode(line(type="fund", ts=f"2025-03-0{business_day}T07:00:00", fund="F", **terms)))
    schedule = Schedule(None, at)
    assert [decode(data).market_closed for data in schedule.due(at, directory, None)] == market_closed
    assert schedule.due(at, directory, None) == []
    assert len(schedule.due(at + timedelta(minutes=10), directory, None)) == 1
    assert len(schedule.due(at + timedelta(minutes=11), directory, None, as_of=at)) == len(market_closed)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (b'{"a":1}\n\n{"b":2}\n', [(1, b'{"a":1}'), (3, b'{"b":2}')]),
        (b'{\n  "a": 1\n}', [(1, b'{\n  "a": 1\n}')]),
        (b'{"a":\n{"b":2}', [(1, b'{"a":'), (2, b'{"b":2}')]),
        (b"", [(1, b"")]),
        (b'\0\0\0\0\n{"a":1}', [(1, b'{"a":1}')]),
        (b'\0\0\0{\n{\n"a":1\n}', [(1, b'{\n"a":1\n}')]),
        (b"\0\0\0\0\7avro", [(1, b"\0\0\0\0\7avro")]),
    ],
)
def test_a_message_is_split_into_events(message, expected):
    assert split(message) == expected
