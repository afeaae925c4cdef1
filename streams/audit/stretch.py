"""Which alerts an audit covers, and where the replay of each partition must start to give them."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import msgspec
from redis import RedisError

from processors.values.calendar import SHANGHAI
from streams.config.settings import Settings
from streams.errors import UserError
from streams.service import journal
from streams.service.connections import blocking_redis, redis_failure
from streams.service.monitor.books import Books
from streams.service.monitor.kept import kept
from streams.service.monitor.store import Checkpoint
from streams.transport import kafka

log = logging.getLogger("fundwatch.audit")


class Dated(msgspec.Struct):
    """What places an alert."""

    id: str
    date: date
    ts: datetime
    fund: str = ""

    @property
    def moment(self) -> datetime:
        """Its `ts`, held within its business date. Late events may carry any time, but that date never goes back."""
        ts = self.ts if self.ts.tzinfo else self.ts.replace(tzinfo=SHANGHAI)
        return min(max(ts, start_of(self.date)), end_of(self.date))


@dataclass(frozen=True)
class Stretch:
    first: datetime | None = None  # both in Shanghai, and both included
    last: datetime | None = None

    def holds(self, alert: Dated) -> bool:
        moment = alert.moment
        return (self.first or moment) <= moment <= (self.last or moment)


def start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, SHANGHAI)


def end_of(day: date) -> datetime:
    return datetime.combine(day, time.max, SHANGHAI)


def plan(settings: Settings, asked: Stretch) -> tuple[Stretch, list[Checkpoint | None]]:
    """The stretch that can be audited, and each partition's start. Raises if what was asked for has expired."""
    partitions = range(kafka.existing_partitions(settings, "journal"))
    oldest = [kafka.first_offset(settings, "journal", partition) for partition in partitions]
    lost = [_last_day_lost(settings, partition, oldest[partition]) for partition in partitions if oldest[partition]]
    if offset := kafka.first_offset(settings, "alerts"):
        lost.append(_last_day_of_expired_alerts(settings, offset))
    first = asked.first
    if lost:
        earliest = start_of(max(lost) + timedelta(days=1))
        if any(bound is not None and bound < earliest for bound in (asked.first, asked.last)):
            raise UserError(f"cannot audit before {earliest:%Y-%m-%d}: the start of the journal or alerts has expired")
        first = first or earliest
    return Stretch(first, asked.last), [_start(settings, number, oldest[number], first) for number in partitions]


def first_under_todays_rules(settings: Settings, partition: int, offset: int) -> Checkpoint | None:
    """The oldest checkpoint of today's format from that offset on. Whatever follows one is exactly as it was judged."""
    found = (checkpoint for checkpoint, _ in _checkpoints(settings, partition, offset, newest_first=False))
    return next((checkpoint for checkpoint in found if checkpoint.version >= journal.RULES), None)


def _start(settings: Settings, partition: int, oldest: int, first: datetime | None) -> Checkpoint | None:
    if first is None:
        return None
    try:
        for checkpoint, day in _checkpoints(settings, partition, oldest, newest_first=True):
            if day < first.date():
                return checkpoint
    except UserError as error:
        if oldest:
            raise
        log.warning("replaying partition %d from its start: %s", partition, error)
    if oldest:
        raise UserError(f"the checkpoint of partition {partition} expired as the audit began; run it again")
    return None


def _last_day_lost(settings: Settings, partition: int, oldest: int) -> date:
    for _, day in _checkpoints(settings, partition, oldest, newest_first=False):
        return day
    raise UserError(
        f"cannot audit: partition {partition} of the journal has expired up to offset {oldest}, "
        "and Redis holds no checkpoint from there on"
    )


def _last_day_of_expired_alerts(settings: Settings, offset: int) -> date:
    for _, value in kafka.messages(settings, "alerts", 0, offset):
        with suppress(ValueError, RecursionError):
            return msgspec.json.decode(value, type=Dated).date
    raise UserError(f"cannot audit: every alert on {settings.topic('alerts')} has expired")


def _checkpoints(
    settings: Settings, partition: int, oldest: int, newest_first: bool
) -> Iterator[tuple[Checkpoint, date]]:
    """Those that the journal still follows on from, each with its business date."""
    try:
        with blocking_redis(settings) as redis:
            stored = kept(settings, redis, partition)
    except RedisError as error:
        raise redis_failure(settings, error) from None
    found = []
    for data in stored:
        with suppress(ValueError, journal.Unreadable):
            journal.check_version(data, "a checkpoint")
            found.append(msgspec.msgpack.decode(data, type=Checkpoint))
    for checkpoint in sorted(found, key=lambda it: it.offset, reverse=newest_first):
        if checkpoint.offset >= oldest:
            books, offset = Books.restore(partition, checkpoint)
            if offset == checkpoint.offset:  # Otherwise it is damaged.
                yield checkpoint, books.engine.date or date(1970, 1, 1)
