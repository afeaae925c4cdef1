"""Roles run inside the test's process, where the calendar and the core can be made to misbehave."""

import asyncio
from dataclasses import replace
from datetime import datetime

import pytest

from processors.calendar import SHANGHAI, Calendar
from processors.engine import Engine
from processors.events import decode
from streams import kafka
from streams.service import journal
from streams.service.connections import Fenced, async_redis
from streams.service.metrics import Metrics
from streams.service.monitor.outbox import Outbox
from streams.service.monitor.partition import Partition, Tainted
from streams.service.monitor.store import PartitionStore
from streams.service.sequencer.files import WatchedFiles
from streams.service.sequencer.role import Sequencer
from tests.service.harness import eventually, line, read_topic


def fund(name, ts="2025-03-03T10:00:00"):
    return line(type="fund", ts=ts, fund=name, manager="M", custodian="C", mandate="none", effective_date="2020-01-01")


def test_the_sequencer_closes_the_day_behind_its_input(settings, monkeypatch):
    monkeypatch.setattr(Calendar, "is_trading_day", lambda *_: True)
    settings = replace(settings, day_end="00:00", partitions=1)
    kafka.publish(settings, [fund("F1", datetime.now(SHANGHAI).isoformat())])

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


def test_an_event_that_breaks_the_core_is_reported_once_and_leaves_no_trace(settings, monkeypatch):
    kafka.ensure_topics(settings)
    lines = [fund("F1"), fund("BAD"), fund("F2")]
    entries = [journal.Entry(index, 0, journal.Origin("test"), data) for index, data in enumerate(lines)]
    batch = journal.Batch(journal.VERSION, 1, 0.0, {}, entries)
    apply = Engine.apply

    def half_apply(engine, event):
        alerts = apply(engine, event)
        if event.fund == "BAD":
            raise ZeroDivisionError
        return alerts

    monkeypatch.setattr(Engine, "apply", half_apply)

    async def scenario():
        async with async_redis(settings) as redis:

            async def claim():
                store = PartitionStore(settings, redis, 0)
                return Partition(0, store, await store.claim(), Outbox(settings), Metrics(settings))

            with pytest.raises(Tainted):
                await (await claim()).process(0, batch)
            second = await claim()
            await second.process(0, batch)
            third = await claim()  # It replays the batch, as there is no checkpoint.
            await third.process(0, batch)
            with pytest.raises(Fenced):
                await second.checkpoint()
            return third.engine.fund_ids()

    assert asyncio.run(scenario()) == ["F1", "F2"]
    (rejection,) = read_topic(settings, "rejected")
    assert rejection["original"] == fund("BAD").decode()
    assert "ZeroDivisionError" in rejection["reason"]
