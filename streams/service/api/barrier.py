"""Finds which batches a book must hold to include every deal that Kafka has acknowledged.

Prices are left out: they never stop coming, so every check would wait for the pipeline.
"""

import asyncio
from contextlib import closing
from typing import Any

import msgspec

from streams.config.settings import Settings
from streams.service.questions import Frontier, Questions, Reach
from streams.transport import kafka

_TOPICS = ("trades", "events")
_FIRST_WAIT_SECONDS, _SECOND_WAIT_SECONDS = 0.4, 1.0
_TRANSIT_SECONDS = 0.5


class NotCurrent(Exception):
    """Why the books cannot be trusted to be up to date."""


class Barrier:
    def __init__(self, settings: Settings, topics: dict[str, int], questions: Questions) -> None:
        self._settings = settings
        self._questions = questions
        self._ends = kafka.EndOffsets(settings)
        self._topics = {settings.topic(name): name for name in _TOPICS}
        self._sources = {f"{topic}/{number}" for topic in self._topics for number in range(topics[topic])}
        # For each source, an end offset and the lower one after which it holds no message.
        self._hollow: dict[str, tuple[int, int]] = {}

    async def batches(self) -> dict[int, int]:
        """For each journal partition, the batch that it must have applied."""
        ends = await asyncio.to_thread(self._end_offsets, list(self._sources))
        frontier = await self._reach(ends, _FIRST_WAIT_SECONDS)
        if short := frontier.short_of(self._wanted(ends)):
            for source in short:
                await asyncio.to_thread(self._note_if_hollow, source, frontier.offsets.get(source, 0), ends[source])
            frontier = await self._reach(ends, _SECOND_WAIT_SECONDS)
            if frontier.short_of(self._wanted(ends)):
                raise NotCurrent("events that Kafka has acknowledged are not yet on the books")
        # An input topic may have gained partitions.
        self._sources.update(source for source in frontier.offsets if _split(source)[0] in self._topics)
        return frontier.batches

    def _end_offsets(self, sources: list[str]) -> dict[str, int]:
        return {f"{topic}/{number}": end for (topic, number), end in self._ends.of(map(_split, sources)).items()}

    def _wanted(self, ends: dict[str, int]) -> dict[str, int]:
        return ends | {source: start for source, (end, start) in list(self._hollow.items()) if ends[source] == end}

    async def _reach(self, ends: dict[str, int], seconds: float) -> Frontier:
        reply = await self._questions.ask(Reach(0, self._wanted(ends), seconds), seconds + _TRANSIT_SECONDS)
        if reply is None:
            raise NotCurrent("the monitor did not answer")
        return msgspec.json.decode(reply, type=Frontier)

    def _note_if_hollow(self, source: str, start: int, end: int) -> None:
        """Transaction markers and expired messages take up offsets that the journal will never reach."""
        topic, number = _split(source)
        messages: Any = kafka.messages(self._settings, self._topics[topic], number, start)
        with closing(messages):
            if next(messages, (end,))[0] >= end:
                self._hollow[source] = (end, start)


def _split(source: str) -> tuple[str, int]:
    topic, _, number = source.rpartition("/")
    return topic, int(number)
