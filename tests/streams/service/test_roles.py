"""Roles run inside the test's process, where the calendar can be made to misbehave."""

import asyncio
from dataclasses import replace
from datetime import datetime

import pytest

from processors.events import decode
from processors.values.calendar import SHANGHAI, Calendar
from streams.service import journal
from streams.service.connections import Fenced, async_redis
from streams.service.freshness import PartitionStatus
from streams.service.metrics import Metrics
from streams.service.monitor.answers import Answers
from streams.service.monitor.partition import Partition
from streams.service.monitor.store import PartitionStore
from streams.service.questions import Reach
from streams.service.results import Results
from streams.service.sequencer.files import WatchedFiles
from streams.service.sequencer.role import Sequencer
from streams.transport.publishing import publish
from tests.streams.service.harness import eventually, line


def fund(name, ts="2025-03-03T10:00:00"):
    return line(type="fund", ts=ts, fund=name, manager="M", custodian="C", mandate="none", effective_date="2020-01-01")


def test_the_sequencer_closes_the_day_behind_its_input(settings, monkeypatch):
    monkeypatch.setattr(Calendar, "is_trading_day", lambda *_: True)
    settings = replace(settings, day_end="00:00", partitions=1)
    publish(settings, [fund("F1", datetime.now(SHANGHAI).isoformat())])

    def journalled():
        types = [decode(entry.data).type for batch in journal.read(settings, [0]) for entry in batch.entries]
        return [name for name in types if name not in ("tick", "mandate")]

    async def scenario():
        stop = asyncio.Event()
        running = asyncio.create_task(Sequencer(settings, WatchedFiles(settings), Metrics(settings)).run(stop))
        try:
            await asyncio.to_thread(eventually, journalled, ["fund", "day_end"])
        finally:
            stop.set()
            await running

    asyncio.run(scenario())


def test_a_woken_monitor_can_neither_write_nor_take_its_partition_from_a_live_owner(settings):
    async def scenario():
        async with async_redis(settings) as redis:
            zombie, owner = PartitionStore(settings, redis, 0), PartitionStore(settings, redis, 0)
            await zombie.claim(generation=1)
            await owner.claim(generation=2)
            await owner.save_status(PartitionStatus(True, False, set()))
            with pytest.raises(Fenced):
                await zombie.confirm()
            with pytest.raises(Fenced):
                await zombie.claim(generation=1)
            await owner.clear_status()
            await zombie.claim(generation=1)  # A group's generations can start again.
            with pytest.raises(Fenced):
                await owner.confirm()

    asyncio.run(scenario())


def test_a_replay_lists_funds_but_gives_none_back_to_a_past_manager(settings):
    origin = journal.Origin("events")
    entries = [journal.Entry(index, 0, origin, fund(name)) for index, name in enumerate(["MOVED", "NEW"])]

    async def scenario():
        async with async_redis(settings) as redis:
            store = PartitionStore(settings, redis, 0)
            partition = Partition(0, store, await store.claim(), None, Metrics(settings))
            await store.save_result("MOVED", "LATER", {}, None)
            await partition.process(0, journal.Batch(journal.VERSION, 1, 0.0, {}, entries))
            results = Results(settings, redis, 1, None)
            return [await results.homes(["MOVED", "NEW"], (manager,)) for manager in ("M", "LATER")]

    assert asyncio.run(scenario()) == [{"NEW": 0}, {"MOVED": 0}]


def test_a_batch_is_not_reached_until_its_funds_are_listed(settings):
    batch = journal.Batch(journal.VERSION, 1, 0.0, {}, [journal.Entry(0, 0, journal.Origin("events"), fund("NEW"))])

    async def scenario():
        async with async_redis(settings) as redis:
            store, metrics = PartitionStore(settings, redis, 0), Metrics(settings)
            partition = Partition(0, store, await store.claim(), None, metrics)
            answers, question = Answers({0: partition}, None, metrics), Reach(0, {}, seconds=0, batch=1)
            save_homes, meanwhile = store.save_homes, []

            async def ask_then_save(*arguments, **options):
                meanwhile.append(await answers.answer(question))
                await save_homes(*arguments, **options)

            store.save_homes = ask_then_save
            await partition.process(0, batch)
            assert (meanwhile, await answers.answer(question)) == ([None], partition.frontier)

    asyncio.run(scenario())
