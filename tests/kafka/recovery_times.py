"""A benchmark, which no test run collects: pytest -qs --apache-kafka tests/kafka/recovery_times.py

Each case leaves a purchase that breaches behind some obstacle, and prints how long after the obstacle went the breach
reached the webhook.
"""

import time
from dataclasses import replace

import pytest

from tests.faults.servers import Relay
from tests.kafka.apache import ApacheKafka
from tests.kafka.desk import Desk
from tests.kafka.sentinel import PASSWORD, Pair, client
from tests.streams.service.harness import eventually

pytestmark = pytest.mark.parametrize("reading", range(3))
OUTAGE_SECONDS = 20
TOO_MUCH = 110_000


@pytest.fixture
def time_the_breach(request, reading):
    def report(desk):
        began = time.monotonic()
        eventually(lambda: desk.has_heard_of("F1"), True)
        print(f"\n{request.node.name}: {time.monotonic() - began:.1f} s")

    return report


def test_an_open_transaction(desk, start, settings, time_the_breach):
    desk.open(start())
    producer = desk.producer(transactional_id=settings.namespace)
    producer.begin_transaction()
    desk.send(desk.purchase(5), producer=producer)
    desk.send(desk.purchase(TOO_MUCH))
    time.sleep(OUTAGE_SECONDS)
    producer.abort_transaction()
    time_the_breach(desk)


def test_a_new_partition(desk, topics, start, time_the_breach):
    desk.open(start())
    topics.grow("trades", 2)
    desk.send(desk.purchase(TOO_MUCH), partition=1)
    time_the_breach(desk)


def test_a_topic_created_again(desk, topics, start, time_the_breach):
    desk.open(start())
    desk.send(desk.purchase(10))
    desk.agrees()
    topics.create_again("trades")
    desk.send(desk.purchase(TOO_MUCH))
    time_the_breach(desk)


def test_too_few_replicas(settings, receiver, start, tmp_path, time_the_breach):
    with ApacheKafka(tmp_path, brokers=3) as brokers:
        brokers.create([settings.topic("journal"), settings.topic("trades")], replicas=[1, 2, 3])
        desk = Desk(replace(settings, kafka=brokers.address), receiver).open(start(kafka=brokers.address))
        for number in (2, 3):
            brokers.nodes[number].stop()
        desk.send(desk.purchase(TOO_MUCH), producer=desk.producer(acks=1))
        time.sleep(OUTAGE_SECONDS)
        brokers.restore()
        time_the_breach(desk)


def test_all_of_kafka_away(settings, receiver, start, tmp_path, time_the_breach):
    with ApacheKafka(tmp_path) as lone:
        desk = Desk(replace(settings, kafka=lone.address), receiver).open(start(kafka=lone.address))
        lone.nodes[1].kill()
        time.sleep(OUTAGE_SECONDS)
        lone.restore()
        desk.send(desk.purchase(TOO_MUCH))
        time_the_breach(desk)


def test_a_redis_that_turns_read_only(desk, start, tmp_path, time_the_breach):
    with Pair(tmp_path) as pair, Relay(pair.servers[0].port) as address, Relay() as nowhere:
        desk.open(start(redis=f"redis://{address.address}/0", redis_password=PASSWORD))
        old, new = map(client, pair.servers)
        new.replicaof("NO", "ONE")
        nowhere.cut()
        old.replicaof("127.0.0.1", nowhere.port)
        address.behind = pair.servers[1].port
        desk.send(desk.purchase(TOO_MUCH))
        time_the_breach(desk)


def test_a_redis_that_is_emptied(desk, start, tmp_path, time_the_breach):
    with Pair(tmp_path) as pair:
        desk.open(start(redis=f"redis://127.0.0.1:{pair.servers[0].port}/0", redis_password=PASSWORD))
        client(pair.servers[0]).flushall()
        desk.send(desk.purchase(TOO_MUCH))
        time_the_breach(desk)
