from collections.abc import Callable, Iterator
from dataclasses import replace

import pytest

from streams.config.settings import Settings
from tests.streams.service.harness import RUN, Receiver, Worker


@pytest.fixture
def receiver() -> Iterator[Receiver]:
    with Receiver() as server:
        yield server
        server.shutdown()


@pytest.fixture
def start(settings: Settings, receiver: Receiver) -> Iterator[Callable[..., Worker]]:
    """`start("monitor", partitions=2)` starts a worker: with every role if none is named."""
    workers: list[Worker] = []

    def start_worker(*roles: str, command: list[str] = RUN, log: object = None, **changes: object) -> Worker:
        workers.append(Worker(replace(settings, webhook=receiver.url, **changes), roles, log, command))
        return workers[-1]

    yield start_worker
    for worker in workers:
        worker.kill()
