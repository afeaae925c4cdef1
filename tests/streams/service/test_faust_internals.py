"""Each reach into Faust, mode and aiokafka, judged by what the installed libraries then do with a real broker."""

import asyncio
import logging
from contextlib import asynccontextmanager, closing
from dataclasses import replace
from types import SimpleNamespace

import pytest
from aiokafka import AIOKafkaProducer
from aiokafka.consumer.fetcher import Fetcher
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.errors import GroupAuthorizationFailedError
from aiokafka.protocol.fetch import FetchRequest
from confluent_kafka import TopicPartition
from faust.transport.drivers import aiokafka as driver

from streams.service import faust_internals
from streams.service.agents import Agent
from streams.transport import kafka
from tests.streams.service.harness import PATIENCE_SECONDS, eventually

VALUES = [b"%d" % number for number in range(10)]
RECORDS = list(enumerate(VALUES))


@pytest.fixture
def settings(settings):
    """A journal of one partition that holds VALUES."""
    settings = replace(settings, partitions=1, fetch_wait_ms=38)
    kafka.ensure_topics(settings)
    send(settings, VALUES)
    return settings


def send(settings, values):
    sender = kafka.Sender(settings)
    for value in values:
        sender.send("journal", value)
        sender.wait()  # Tansu understates the end of a batch of several messages.


async def until(read, expected):
    await asyncio.to_thread(eventually, read, expected)


@asynccontextmanager
async def reading(settings, start=0):
    """An agent that has joined its group, with the records and shares that it has been given."""
    seen = SimpleNamespace(records=[], shares=[])

    async def handle(_, offset, value):
        seen.records.append((offset, value))

    async def resume(share):
        seen.shares.append(share)
        return dict.fromkeys(share, start)

    agent = Agent(settings, "monitor", "journal", handle, resume)

    def joined():
        agent.check()
        return agent.joined

    async with asyncio.timeout(2 * PATIENCE_SECONDS) as patience, agent.running():
        await until(joined, True)
        yield agent, seen
    assert not patience.expired(), "it hung"  # mode swallows the cancellation that ends a stop.


def test_the_role_and_not_the_committed_offset_says_where_reading_resumes(settings):
    async def scenario():
        async with reading(settings) as (agent, seen):
            await until(lambda: seen.records, RECORDS)
            await agent.commit({0: 8})
        with closing(kafka.consumer(settings, "monitor")) as consumer:
            [committed] = consumer.committed([TopicPartition(settings.topic("journal"), 0)], PATIENCE_SECONDS)
        assert committed.offset == 8
        async with reading(settings, start=3) as (_, seen):
            await until(lambda: seen.records, RECORDS[3:])

    asyncio.run(scenario())


def test_a_role_knows_the_ends_of_its_partition_and_can_go_back(settings):
    async def scenario():
        async with reading(settings) as (agent, seen):
            await until(lambda: seen.records, RECORDS)
            send(settings, [b"last"])
            await until(lambda: len(seen.records), 11)
            assert (await agent.first_offset(0), agent.end_offset(0), agent.end_offset(1)) == (0, 11, None)
            await agent.seek(0, 4)
            await until(lambda: seen.records[11:], [*RECORDS[4:], (10, b"last")])

    asyncio.run(scenario())


def test_a_rebalance_raises_the_generation_and_tells_a_newcomer_of_its_empty_share(settings, monkeypatch):
    # Members are served in the order of their ids, so the one partition stays with the first.
    names, options = iter("ab"), kafka.faust_options
    monkeypatch.setattr(kafka, "faust_options", lambda settings: options(settings) | {"broker_client_id": next(names)})

    async def scenario():
        async with reading(settings) as (first, _):
            before = first.generation
            async with reading(settings) as (second, seen):
                assert seen.shares[0] == set()
                await until(lambda: first.generation == second.generation > before, True)

    asyncio.run(scenario())


def test_fetches_ask_for_the_wait_in_the_settings(settings, monkeypatch):
    waits, build = set(), FetchRequest.build

    def noting(*arguments):
        request = build(*arguments)
        waits.add(request.max_wait_time)
        return request

    async def scenario():
        async with reading(settings) as (_, seen):
            await until(lambda: seen.records, RECORDS)

    monkeypatch.setattr(FetchRequest, "build", noting)
    asyncio.run(scenario())
    assert waits == {38}


def test_a_pause_follows_only_an_empty_fetch_that_was_answered_at_once(settings, monkeypatch):
    steps, build, sleep = [], FetchRequest.build, asyncio.sleep

    def fetching(*arguments):
        steps.append("fetch")
        return build(*arguments)

    async def sleeping(seconds, *arguments):
        if seconds == settings.fetch_wait_ms / 2000:
            steps.append("pause")
        return await sleep(seconds, *arguments)

    async def scenario():
        async with reading(settings, start=len(VALUES)) as (_, seen):
            await until(lambda: steps[-4:], ["fetch", "pause"] * 2)
            steps.clear()
            send(settings, [b"news"])
            await until(lambda: seen.records, [(10, b"news")])
            await until(lambda: " ".join(steps).count("fetch fetch"), 1)

    # With the clock stopped, every fetch seems to be answered at once, as on noida-db.
    monkeypatch.setattr(faust_internals, "time", SimpleNamespace(monotonic=float))
    monkeypatch.setattr(FetchRequest, "build", fetching)
    monkeypatch.setattr(asyncio, "sleep", sleeping)
    asyncio.run(scenario())


def test_small_records_share_a_faust_message_and_all_arrive_as_they_were(settings, monkeypatch):
    more = [b"\xff" * 2**16, None, b"last"]
    send(settings, more)
    starts, to_message = [], driver.Consumer._to_message

    def noting(consumer, key, record):
        starts.append(record.offset)
        return to_message(consumer, key, record)

    async def scenario():
        async with reading(settings) as (_, seen):
            await until(lambda: seen.records, list(enumerate(value or b"" for value in VALUES + more)))

    monkeypatch.setattr(driver.Consumer, "_to_message", noting)
    asyncio.run(scenario())
    assert starts == [0, 11]  # The large record fills the first.


def test_the_agent_stops_though_aiokafka_lets_a_cancellation_escape(settings, monkeypatch):
    escaped, close = [], Fetcher.close

    async def close_as_in_an_outage(fetcher):
        await close(fetcher)
        escaped.append(fetcher)
        raise asyncio.CancelledError

    async def scenario():
        async with reading(settings) as (agent, _):
            return faust_internals.kafka_consumer(agent._app)

    monkeypatch.setattr(Fetcher, "close", close_as_in_an_outage)
    client = asyncio.run(scenario())
    assert escaped == [client._fetcher]


@pytest.mark.parametrize(("part", "call"), [(Fetcher, "fetched_records"), (GroupCoordinator, "ensure_active_group")])
def test_the_agent_starts_again_after_an_error_that_faust_cannot_bear(settings, monkeypatch, part, call):
    errors, original = [GroupAuthorizationFailedError()], getattr(part, call)

    async def failing_once(*arguments, **options):
        if errors:
            raise errors.pop()
        return await original(*arguments, **options)

    async def scenario():
        async with reading(settings) as (_, seen):
            await until(lambda: seen.records, RECORDS)
            assert seen.shares[-2:] == [set(), {0}]

    monkeypatch.setattr("streams.service.agents._RESTART_SECONDS", 0.1)
    monkeypatch.setattr(part, call, failing_once)
    asyncio.run(scenario())


def test_the_watchdog_says_nothing_of_a_quiet_topic(settings, caplog):
    def complaints():
        return [record for record in caplog.records if record.levelno >= logging.ERROR]

    async def scenario():
        async with reading(settings) as (agent, seen):
            await until(lambda: seen.records, RECORDS)
            consumer = agent._app.consumer
            consumer._thread.tp_fetch_request_timeout_secs = float("-inf")
            caplog.clear()
            await consumer.verify_all_partitions_active()
            assert complaints() == []
            driver.Consumer.verify_event_path(consumer, 0, *consumer.assignment())
            assert len(complaints()) == 1  # Left to itself, it would have.

    asyncio.run(scenario())


def test_no_producer_is_started(settings, monkeypatch):
    started, start = [], AIOKafkaProducer.start

    async def noting(producer):
        started.append(producer)
        await start(producer)

    async def scenario():
        async with reading(settings) as (_, seen):
            await until(lambda: seen.records, RECORDS)

    monkeypatch.setattr(AIOKafkaProducer, "start", noting)
    asyncio.run(scenario())
    assert started == []
