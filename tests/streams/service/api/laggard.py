"""`fundwatch`, with a monitor that is slow to list funds, stores no results, and misses the batch of fund MISSED."""

import asyncio

from streams.cli import main
from streams.service.monitor.partition import Partition
from streams.service.monitor.store import PartitionStore

_save_homes, _process = PartitionStore.save_homes, Partition.process


async def save_homes(store, *arguments, **options):
    await asyncio.sleep(0.2)
    await _save_homes(store, *arguments, **options)


async def process(partition, offset, batch):
    missed = partition.number > 0 and any(b"MISSED" in entry.data for entry in batch.entries)
    await _process(partition, offset, None if missed else batch)


PartitionStore.save_homes, Partition.process, Partition.next_job = save_homes, process, lambda _: None
main()
