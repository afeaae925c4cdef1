"""What a partition's owner has written must be in Redis, or the owner must be shut out."""

import asyncio
from dataclasses import replace

import pytest

from streams.config.settings import Settings
from streams.service.connections import Fenced, async_redis
from streams.service.freshness import PartitionStatus
from streams.service.monitor.store import PartitionStore
from streams.transport.embedded import embedded_redis


class Moving:
    """A client whose commands go to whichever server is the primary as they are sent. The first can be frozen."""

    def __init__(self, first):
        self.first = self.primary = first
        self.thawed = asyncio.Event()
        self.eval = first.eval

    def register_script(self, source):
        async def run(keys, arguments):
            server = self.primary
            if server is self.first:
                await self.thawed.wait()
            return await server.eval(source, len(keys), *keys, *arguments)

        return run


def test_a_write_that_a_frozen_primary_takes_after_the_failover_is_found_to_be_lost():
    async def fail_over(settings, old, new):
        client, key = Moving(old), settings.key("partition", 0)
        store = PartitionStore(settings, client, 0)
        await store.claim()
        await new.hset(key, mapping=await old.hgetall(key))
        announcing = asyncio.create_task(store.save_announced(1, [("F1", b"first")], 1))
        await asyncio.sleep(0)

        client.primary = new
        beating = asyncio.create_task(store.save_status(PartitionStatus(True, False, set())))
        await asyncio.wait([beating], timeout=0.2)
        client.thawed.set()
        await asyncio.gather(announcing, beating, return_exceptions=True)
        with pytest.raises(Fenced):
            await store.save_announced(2, [("F1", b"second")], 2)
        assert (await PartitionStore(settings, new, 0).claim()).announced == 0

    async def run(urls):
        settings = Settings()
        old, new = (async_redis(replace(settings, redis=url)) for url in urls)
        async with old, new:
            await fail_over(settings, old, new)

    with embedded_redis() as first, embedded_redis() as second:
        asyncio.run(run([first, second]))
