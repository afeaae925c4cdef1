"""One journal partition in the hands of its owner: its Engine, and the order in which its work becomes durable."""

import asyncio
import logging
import time
from datetime import UTC, datetime
from typing import Any

import msgspec

from processors import checkpoint
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.service import journal
from streams.service.freshness import BEHIND_SECONDS, PartitionStatus
from streams.service.metrics import WORST_GROUPS, Metrics
from streams.service.monitor.outbox import Outbox
from streams.service.monitor.store import Checkpoint, PartitionStore, Saved

log = logging.getLogger("fundwatch.monitor")


class Tainted(Exception):
    """The core failed part-way through an event, so the Engine must be rebuilt from the checkpoint."""


class Partition:
    def __init__(self, number: int, store: PartitionStore, saved: Saved, outbox: Outbox, metrics: Metrics) -> None:
        start = saved.checkpoint
        self.number = number
        self.store = store
        self.engine = checkpoint.load(start.engine) if start else Engine({})
        self.offset = self._checkpointed = start.offset if start else 0
        self.incomplete = start.incomplete if start else False
        self.caught_up = False
        self.replaying = True  # until it reaches where the journal ended when it was claimed
        self._goal: int | None = None
        self._goal_set_at = 0.0
        self.briefs: dict[str, dict[str, Any]] = {}  # what the metrics show
        self._batch = start.batch if start else 0
        self._announced = saved.announced
        self._faults = saved.faults
        self._outbox = outbox
        self._metrics = metrics
        self._unsettled = False
        self._lock = asyncio.Lock()
        # Funds whose stored result is out of date, longest waiting first.
        self._changed_at = dict.fromkeys(self.engine.fund_ids(), time.monotonic())

    async def process(self, offset: int, batch: journal.Batch) -> None:
        """Applies one record. If this raises, the object is spent and the partition must be claimed afresh."""
        async with self._lock:
            if batch.number > self._batch:
                self._unsettled = True
                alerts, rejections = await self._apply(batch)
                if (alerts or rejections) and batch.number > self._announced:
                    await self._announce(batch.number, alerts, rejections)
                self._batch = batch.number
                self._unsettled = False
            self.offset = offset + 1

    async def checkpoint(self) -> int | None:
        """Returns the offset that may now be committed, if it has moved."""
        # The lock keeps a checkpoint from passing alerts that have not gone out, so it never has to hold any.
        async with self._lock:
            if self.offset == self._checkpointed or self._unsettled:
                return None
            state = Checkpoint(journal.VERSION, self.offset, self._batch, self.incomplete, checkpoint.dump(self.engine))
        await self.store.save_checkpoint(state)
        self._checkpointed = state.offset
        return state.offset

    def measure(self, end: int | None) -> PartitionStatus:
        """`end` is the journal's end offset, if known.

        A busy partition is seldom exactly there, so it counts as caught up while it keeps reaching, in good time,
        where the end was a moment ago.
        """
        now = time.monotonic()
        if self._goal is None and end is not None:
            self._goal, self._goal_set_at = end, now
        in_time = now - self._goal_set_at < BEHIND_SECONDS
        if end is not None and self._goal is not None and self.offset >= self._goal:
            self.replaying = False
            self.caught_up = in_time or self.offset >= end
            self._goal, self._goal_set_at = end, now
        elif not in_time:
            self.caught_up = False
        overdue = now - BEHIND_SECONDS
        outdated = {fund for fund, since in self._changed_at.items() if since < overdue or fund not in self.briefs}
        return PartitionStatus(self.caught_up, self.incomplete, outdated)

    def longest_wait(self) -> float | None:
        """Since when a stored result has been out of date, or None if all are current."""
        now = time.monotonic()
        for fund in self.engine.take_changed():
            self._changed_at.setdefault(fund, now)
        return next(iter(self._changed_at.values()), None)

    async def publish_one(self) -> float:
        """Stores the result that has waited longest. Returns the processor time that it took."""
        started = time.thread_time()
        fund = next(iter(self._changed_at))
        del self._changed_at[fund]
        full, brief = self.report(fund), self.report(fund, WORST_GROUPS)
        self.briefs[fund] = brief
        encoded = msgspec.json.encode(full), msgspec.json.encode(brief)
        spent = time.thread_time() - started
        await self.store.save_result(fund, *encoded)
        return spent

    def report(self, fund: str, worst: int | None = None) -> dict[str, Any]:
        return self.engine.report(fund, worst) | {"computed_at": datetime.now(UTC).isoformat(timespec="milliseconds")}

    async def _apply(self, batch: journal.Batch) -> tuple[list[dict[str, Any]], list[tuple[journal.Entry, str]]]:
        alerts: list[dict[str, Any]] = []
        rejections: list[tuple[journal.Entry, str]] = []
        for entry in batch.entries:
            reason = entry.rejection
            if self._faults and (fault := self._faults.get(f"{batch.number}/{entry.index}")):
                rejections.append((entry, fault))
                continue
            if reason is None:
                try:
                    alerts += self.engine.apply(decode(entry.data))
                except Rejected as rejection:
                    reason = str(rejection)
                except Exception as error:
                    log.exception("partition %d failed on %s; rebuilding without it", self.number, entry.origin)
                    fault = f"fundwatch failed while applying this event: {error!r}"
                    await self.store.save_fault(f"{batch.number}/{entry.index}", fault)
                    raise Tainted(fault) from error
            # An event for every partition is reported by the first alone.
            if reason is not None and (entry.target is not None or self.number == 0):
                rejections.append((entry, reason))
        return alerts, rejections

    async def _announce(
        self, batch: int, alerts: list[dict[str, Any]], rejections: list[tuple[journal.Entry, str]]
    ) -> None:
        encoded = [(alert["fund"], msgspec.json.encode(alert)) for alert in alerts]
        # A crash before this replays the batch and sends them then.
        await self._outbox.send([alert for _, alert in encoded], rejections)
        # A crash before this sends them twice, with the same ids, and the notifier drops the repeats.
        await self.store.save_announced(batch, encoded)
        for alert in alerts:
            self._metrics.alerts.labels(alert["kind"]).inc()
        for entry, _ in rejections:
            self._metrics.rejected.labels(entry.origin.source).inc()
