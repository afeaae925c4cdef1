"""Makes a data folder ready for the service, and holds it while the service runs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from redis import RedisError

from streams.config.settings import Settings
from streams.service.connections import blocking_redis, redis_failure
from streams.service.freshness import ArchiverStatus
from streams.transport import kafka
from streams.transport.folder import layout
from streams.transport.folder.log import log_in
from streams.transport.folder.retention import expiring
from streams.transport.folder.valkey import redis_in
from streams.transport.locating import in_folder, is_given

_CHECKPOINT_SECONDS = 10.0  # There is no standby, so nothing is watched while a restart replays.


@contextmanager
def running_in_folder(settings: Settings) -> Iterator[Settings]:
    """Yields the settings to serve with."""
    assert settings.data is not None
    folder = settings.data.resolve()
    os.umask(0o077)  # The children's files, such as the archive, are private too.
    with layout.occupied(folder, settings.namespace, settings.http) as label, redis_in(folder, for_service=True) as url:
        settings = replace(in_folder(settings, label), redis=url)
        if not is_given(settings, "checkpoint_seconds"):
            settings = replace(settings, checkpoint_seconds=_CHECKPOINT_SECONDS)
        with expiring(settings, log_in(folder)):
            _forget_heartbeats(settings, kafka.ensure_topics(settings)[settings.topic("journal")])
            yield settings


def _forget_heartbeats(settings: Settings, partitions: int) -> None:
    """The lock shows that their owners are dead. They expire by the clock, which a reboot may have set back."""
    keys = [settings.key("partition", number, "status") for number in range(partitions)]
    try:
        with blocking_redis(settings) as redis:
            redis.delete(settings.key("sequencer", "status"), ArchiverStatus.key(settings), *keys)
    except RedisError as error:
        raise redis_failure(settings, error) from None
