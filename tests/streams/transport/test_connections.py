"""Every client gets in with the right credentials, and says in one line what is wrong with others."""

import asyncio
import subprocess
from dataclasses import replace

import pytest
from aiokafka import AIOKafkaConsumer
from faust.transport.drivers.aiokafka import credentials_to_aiokafka_auth

from streams.errors import UserError
from streams.service.connections import check_redis
from streams.transport import kafka, rejections
from streams.transport.publishing import publish
from tests.streams.cli.command import FUNDWATCH
from tests.streams.service.harness import PATIENCE_SECONDS, Receiver, Worker, case, environment, eventually, ids, replay
from tests.streams.transport.conftest import guarded_broker


def command(settings, *words):
    options = {"env": environment(settings), "capture_output": True, "text": True, "timeout": PATIENCE_SECONDS}
    return subprocess.run([*FUNDWATCH, *words], **options)


def test_the_service_and_its_commands_work_over_tls_with_passwords(secured, capfd):
    lines = case("headline-repo-leverage")
    expected = replay(lines)
    with Receiver() as receiver:
        worker = Worker(replace(secured, webhook=receiver.url), ())
        try:
            publish(secured, [*lines, b"not an event"])
            worker.ready().agrees_with(expected)
            eventually(lambda: ids(receiver.alerts()), expected.alert_ids)
            eventually(lambda: [it.original for it in rejections.read(secured)], ["not an event"])
            assert command(secured, "audit", "--from", "2000-01-01").returncode == 0
            assert b"s3cret" not in worker.request("/metrics")[1]
        finally:
            worker.kill()
            receiver.shutdown()
    assert "s3cret" not in "".join(capfd.readouterr()) + repr(secured)


def both_kafka_clients_get_in(settings):
    assert publish(settings, [b"{}"]) == 1
    assert list(kafka.messages(settings, "events", 0, 0)) == [(0, b"{}")]

    async def topics():
        credentials = credentials_to_aiokafka_auth(kafka.faust_options(settings)["broker_credentials"])
        async with AIOKafkaConsumer(bootstrap_servers=settings.kafka, **credentials) as consumer:
            return await consumer.topics()

    assert settings.topic("journal") in asyncio.run(topics())


@pytest.mark.parametrize("mechanism", ["PLAIN", "SCRAM-SHA-256"])
def test_the_other_mechanisms(secured, mechanism):
    both_kafka_clients_get_in(replace(secured, kafka_sasl=mechanism))


def test_a_client_certificate_alone(secured, secured_broker, monkeypatch):
    monkeypatch.setattr(secured_broker[1], "mechanisms", [])
    both_kafka_clients_get_in(replace(secured, kafka_sasl=None, kafka_user=None, kafka_password=None))


def test_sasl_without_tls(secured):
    with guarded_broker(None) as (address, _):
        both_kafka_clients_get_in(replace(secured, kafka=address, kafka_ca=None, kafka_cert=None))


def refusal(connect, settings):
    with pytest.raises(UserError) as raised:
        connect(settings)
    assert "s3cret" not in str(raised.value)
    return str(raised.value)


@pytest.mark.parametrize(("server", "connect"), [("kafka", kafka.ensure_topics), ("redis", check_redis)])
def test_each_mistake_is_named(secured, certificates, server, connect):
    def said(**changes):
        return refusal(connect, replace(secured, **{f"{server}{name}": value for name, value in changes.items()}))

    assert "refuses the user or password" in said(_password="wrong s3cret")
    assert "certificate that is not trusted" in said(_ca=certificates / "stranger.pem")
    assert "certificate that is not trusted" in said(_ca=None)
    assert "certificate that is not trusted" in said(**{"": getattr(secured, server).replace("127.0.0.1", "localhost")})
    assert f"{server}_cert" in said(_cert=None, _key=None)
    assert "not a readable PEM certificate" in said(_ca=certificates / "ca.key")
    assert "its own key" in said(_key=certificates / "stranger.key")


def test_redis_without_its_password_or_tls(secured):
    assert "wants one" in refusal(check_redis, replace(secured, redis_password=None))
    assert "rediss://" in refusal(check_redis, replace(secured, redis=secured.redis.replace("rediss", "redis")))


def test_a_mechanism_that_the_broker_lacks(secured, secured_broker, monkeypatch):
    monkeypatch.setattr(secured_broker[1], "mechanisms", ["PLAIN"])
    assert "does not accept SCRAM-SHA-512" in refusal(kafka.ensure_topics, secured)


def test_the_service_stops_with_one_line(secured):
    run = command(replace(secured, kafka_password="wrong s3cret"), "run")
    [line] = run.stderr.splitlines()
    assert (run.returncode, "refuses the user or password" in line, "s3cret" in line) == (2, True, False)
