"""Finds which batches a book must hold to include every deal that Kafka has acknowledged.

Prices are left out: they never stop coming, so every check would wait for the pipeline.
"""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import msgspec

from streams.config.settings import Settings
from streams.service.questions import Frontier, Questions, Reach
from streams.transport.cluster import Cluster, ids_of
from streams.transport.topics import DEAL_TOPICS

_WAIT_SECONDS = 1.5
_TRANSIT_SECONDS = 0.5


class NotCurrent(Exception):
    """Why the books cannot be trusted to be up to date."""


class Barrier:
    def __init__(self, settings: Settings, questions: Questions) -> None:
        self._questions = questions
        self._cluster = Cluster(settings)
        self._topics = [settings.topic(name) for name in DEAL_TOPICS]
        self._threads = ThreadPoolExecutor(4)  # Its own, so that checks that wait on a dead broker hold up no alert.

    async def batches(self) -> dict[int, int]:
        """For each journal partition, the batch that it must have applied."""
        ids, ends = await asyncio.get_running_loop().run_in_executor(self._threads, self._ask_kafka)
        reply = await self._questions.ask(Reach(0, ends, _WAIT_SECONDS), _WAIT_SECONDS + _TRANSIT_SECONDS)
        if reply is None:
            raise NotCurrent("the monitor did not answer")
        frontier = msgspec.json.decode(reply, type=Frontier)
        if frontier.short_of(ends) or not ids.items() <= frontier.topic_ids.items():
            raise NotCurrent("events that have been acknowledged are not yet on the books")
        return frontier.batches

    def _ask_kafka(self) -> tuple[dict[str, str], dict[str, int]]:
        """A topic may have gained partitions, or have been created again, since the last check."""
        topics = self._cluster.describe(self._topics)
        if shortage := self._cluster.shortage(topics):
            raise NotCurrent(shortage)
        ends = self._cluster.ends((name, number) for name, it in topics.items() for number in range(it.partitions))
        return ids_of(topics), {f"{name}/{number}": end for (name, number), end in ends.items()}
