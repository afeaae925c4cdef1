"""The topics of a data folder, through the calls that the roles make."""

import sqlite3
import threading
from contextlib import closing
from dataclasses import replace

import pytest
from confluent_kafka import TopicPartition

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.service import journal
from streams.transport import kafka
from streams.transport.cluster import Cluster
from streams.transport.folder import clients, log
from streams.transport.folder.retention import expiring
from streams.transport.topics import DAY_MS
from tests.streams.service.harness import PATIENCE_SECONDS, eventually


@pytest.fixture
def settings(tmp_path):
    log.create(tmp_path)
    kafka.ensure_topics(made := Settings(data=tmp_path, partitions=2))
    return made


def send(settings, topic, *values, partition=0):
    sender = kafka.Sender(settings)
    for value in values:
        sender.send(topic, value, partition)
    sender.wait()


def sql(settings, statement, *values):
    with closing(sqlite3.connect(settings.data / log.FILE)) as database, database:
        database.execute(statement, values)


def offsets(settings, topic, partition=0):
    return [offset for offset, _ in kafka.messages(settings, topic, partition, 0)]


def test_each_partition_keeps_its_own_order_over_many_reads(settings):
    values = [b"%d" % number for number in range(1200)] + [b"", b"\x00" * 3 * 2**20, b"last"]
    send(settings, "journal", b"other")
    send(settings, "journal", *values, partition=1)
    assert list(kafka.messages(settings, "journal", 1, 0)) == list(enumerate(values))
    assert list(kafka.messages(settings, "journal", 1, 1202)) == [(1202, b"last")]
    assert list(kafka.messages(settings, "journal", 0, 1)) == list(kafka.messages(settings, "alerts", 0, 0)) == []


def test_the_partitions_and_ids_are_fixed_once_they_exist(settings):
    name = settings.topic("journal")
    before = Cluster(settings).describe([name])
    assert kafka.ensure_topics(replace(settings, partitions=8))[name] == 2
    assert Cluster(settings).describe([name]) == before


def test_a_write_that_fails_leaves_none_of_its_messages(settings):
    sql(settings, "CREATE TRIGGER full BEFORE INSERT ON messages WHEN new.at = 2 BEGIN SELECT RAISE(FAIL, 'no'); END")
    sender = kafka.Sender(settings)
    for value in (b"a", b"b", b"c"):
        sender.send("events", value)
    with pytest.raises(Unreachable, match=r"cannot write .*topics\.sqlite"):
        sender.wait()
    sender.send("events", b"d")
    sender.wait()
    assert list(kafka.messages(settings, "events", 0, 0)) == [(0, b"d")]


def test_a_waiting_reader_is_woken_by_a_write(settings, monkeypatch):
    monkeypatch.setattr(clients, "POLL_SECONDS", 3600)
    reader, got = kafka.consumer(settings, "test"), []
    reader.assign([TopicPartition(settings.topic("trades"), 0, 0)])
    assert reader.poll(0).error()
    threading.Thread(target=lambda: got.append(reader.poll(3600).value()), daemon=True).start()
    eventually(lambda: bool(log.log_in(settings.data)._listeners), True)
    send(settings, "trades", b"trade")
    eventually(lambda: got, [b"trade"])


def test_a_paused_partition_waits_and_loses_nothing(settings):
    reader, place = kafka.consumer(settings, "test"), [TopicPartition(settings.topic("trades"), 0, 0)]
    reader.assign(place)
    reader.pause(place)
    send(settings, "trades", b"trade")
    assert reader.poll(0) is None
    reader.resume(place)
    assert reader.poll(PATIENCE_SECONDS).value() == b"trade"


def test_a_damaged_record_is_passed_over(settings):
    send(settings, "journal", *(journal.encode(journal.Batch(journal.VERSION, n, 0, {}, [])) for n in (1, 2, 3)))
    sql(settings, "UPDATE messages SET value = substr(value, 1, 20) WHERE at = 1")
    assert [batch and batch.number for _, batch in journal.records(settings, 0, 0)] == [1, None, 3]


def test_old_messages_go_but_never_before_they_have_been_worked_through(settings):
    for topic in ("prices", "trades", "events", "journal", "rejected"):
        send(settings, topic, *[b"{}"] * 500)
    sql(settings, "UPDATE messages SET time_ms = at * ?", DAY_MS)  # one a day, and all long ago
    topics = log.log_in(settings.data)
    topics.commit(settings.group("sequencer"), {(settings.topic("prices"), 0): 500, (settings.topic("trades"), 0): 30})
    topics.commit(settings.group("monitor"), {(settings.topic("journal"), 0): 500})

    with expiring(replace(settings, journal_retention_days=float("inf")), topics):
        eventually(lambda: kafka.first_offset(settings, "prices"), 499 - 14)
    assert [offsets(settings, topic)[0] for topic in ("trades", "events", "journal")] == [29 - 14, 0, 0]
    with expiring(settings, topics):
        eventually(lambda: [kafka.first_offset(settings, topic) for topic in ("journal", "rejected")], [499 - 400] * 2)
    send(settings, "prices", b"{}")
    assert offsets(settings, "prices") == list(range(485, 501))
