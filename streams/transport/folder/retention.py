"""Drops a folder's old messages, as a broker would, but never one that the service has yet to work through."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.transport.folder.log import Log
from streams.transport.topics import ALL_TOPICS, DAY_MS, INPUT_TOPICS, retention_days

log = logging.getLogger("fundwatch.folder")

_READERS = dict.fromkeys(INPUT_TOPICS, "sequencer") | {"journal": "monitor", "alerts": "notifier"}
_EVERY_SECONDS, _REST_SECONDS = 60, 0.02


@contextmanager
def expiring(settings: Settings, topics: Log) -> Iterator[None]:
    done = threading.Event()

    def work() -> None:
        pause = 0.0
        while not done.wait(pause):
            try:
                pause = _REST_SECONDS if expire_some(settings, topics) else _EVERY_SECONDS
            except Unreachable as error:
                log.warning("old messages stay for now: %s", error)
                pause = _EVERY_SECONDS

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        yield
    finally:
        done.set()
        worker.join()


def expire_some(settings: Settings, topics: Log) -> bool:
    """A little at a time, so that no other write waits long. False once there is nothing to drop."""
    dropped = False
    for topic in ALL_TOPICS:
        name, reader = settings.topic(topic), _READERS.get(topic)
        done = topics.committed(settings.group(reader)) if reader else topics.ends([(name, 0)])
        for key, offset in done.items():
            if key[0] == name:
                dropped |= topics.expire(key, offset, retention_days(settings, topic) * DAY_MS)
    return dropped
