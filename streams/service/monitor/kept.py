"""Older checkpoints, kept so that an audit need not start from the journal's first record, which expires."""

from datetime import datetime
from typing import Any

from processors.values.calendar import SHANGHAI
from streams.config.settings import Settings
from streams.service.journal import RULES

_DAILY_DAYS = 8
_MONTHLY_DAYS = 400  # at most, even if the journal is kept for ever

# The copy is made inside Redis, and any checkpoint that passed the fence will do.
_COPY = """
for at = 2, #KEYS do
    if redis.call('EXISTS', KEYS[at]) == 0 then
        local checkpoint = redis.call('HGET', KEYS[1], 'checkpoint')
        if checkpoint then redis.call('SET', KEYS[at], checkpoint, 'EX', ARGV[at - 1]) end
    end
end
"""


async def keep(settings: Settings, redis: Any, partition: int) -> None:
    """Copies the current checkpoint if it is the first of the day or of the month, under its rules."""
    key, now = settings.key("partition", partition), datetime.now(SHANGHAI)
    days = {f"{now:%Y-%m-%d}": _DAILY_DAYS, f"{now:%Y-%m}": min(settings.journal_retention_days, _MONTHLY_DAYS)}
    copies = [f"{key}:kept:{period}:{RULES}" for period in days]
    await redis.eval(_COPY, 1 + len(copies), key, *copies, *(int(count * 86_400) for count in days.values()))


async def forget(settings: Settings, redis: Any, partition: int) -> None:
    """Drops the copies of today's rules, which no longer lead to books that were judged again from an earlier one."""
    async for name in redis.scan_iter(settings.key("partition", partition, "kept", "*", RULES), count=1000):
        await redis.delete(name)


def kept(settings: Settings, redis: Any, partition: int) -> set[bytes]:
    """Those copies and the current checkpoint."""
    key = settings.key("partition", partition)
    copies = [redis.get(name) for name in redis.scan_iter(f"{key}:kept:*", count=1000)]
    return {data for data in (*copies, redis.hget(key, "checkpoint")) if data}
