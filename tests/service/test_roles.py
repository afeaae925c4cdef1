"""Roles run inside the test's process, where the calendar can be made to misbehave."""

import asyncio
from dataclasses import replace
from datetime import datetime

from processors.calendar import SHANGHAI, Calendar
from processors.events import decode
from streams import kafka
from streams.service import journal
from streams.service.metrics import Metrics
from streams.service.sequencer.files import WatchedFiles
from streams.service.sequencer.role import Sequencer
from tests.service.harness import eventually, line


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
