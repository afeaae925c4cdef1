"""Keeps the archiver's process running. Whatever becomes of it or its database, the other roles go on."""

import asyncio
import logging
import time
import uuid
from contextlib import suppress

from streams.config.settings import Settings
from streams.service.apart import Failed, run_apart
from streams.service.connections import OUTAGES
from streams.service.metrics import Metrics
from streams.service.results import Results
from streams.service.tasks import until_stopped

log = logging.getLogger("fundwatch.archiver")

_OPENING_SECONDS = 15
_RESTART_SECONDS = 5


class Archiver:
    def __init__(self, settings: Settings, results: Results, metrics: Metrics) -> None:
        self._settings, self._results, self._current = settings, results, metrics.archive_current()
        self._opening_until = time.monotonic() + _OPENING_SECONDS

    def unready(self) -> str | None:
        """Only until its first try has succeeded or failed."""
        return "opening the archive" if time.monotonic() < self._opening_until else None

    async def run(self, stop: asyncio.Event) -> None:
        await until_stopped(stop, self._keep_running(), self._watch())

    async def _keep_running(self) -> None:
        # A folder has one archiver, so the lease that it finds after a crash is its own.
        holder = "folder" if self._settings.data else uuid.uuid4().hex
        while True:
            try:
                await run_apart(_follow, self._settings, holder)
            except Failed as error:
                log.error("starting again: %s", error)
            await asyncio.sleep(_RESTART_SECONDS)

    async def _watch(self) -> None:
        while True:
            status = None
            with suppress(*OUTAGES):
                status = await self._results.archiver_status()
            self._current.set(bool(status and status.freshness == "live"))
            if status and (status.offsets or status.failure):
                self._opening_until = 0
            await asyncio.sleep(0.1 if self.unready() else 1)


def _follow(settings: Settings, holder: str) -> None:
    from streams.service.archiver.follower import follow  # Only the child needs it.

    follow(settings, holder)
