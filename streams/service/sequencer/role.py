"""The sequencer's loop. It runs in a thread of its own, because confluent-kafka blocks."""

import asyncio
import logging
import threading
import time
from collections import Counter
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta

import msgspec

from processors.events import QUOTES, decode
from processors.mandate import mandate_event
from streams.config.settings import Settings
from streams.service.connections import OUTAGES, Fenced
from streams.service.freshness import BEHIND_SECONDS, SequencerStatus
from streams.service.journal import OWN_SOURCE, Origin
from streams.service.metrics import Metrics
from streams.service.sequencer.files import WatchedFiles
from streams.service.sequencer.inputs import Inputs, TopicsChanged, describe_inputs
from streams.service.sequencer.lease import Lease
from streams.service.sequencer.router import Router
from streams.service.sequencer.schedule import Schedule, calendar_end, in_trading_hours
from streams.service.sequencer.writer import JournalWriter
from streams.transport import kafka
from streams.transport.cluster import Cluster
from streams.transport.topics import MAX_MESSAGE_BYTES

log = logging.getLogger("fundwatch.sequencer")

_BATCH_BYTES = 128 * 2**10  # the line that crosses it is the batch's last
_LEAST_ROOM = 32 * 2**10
_HEARTBEAT_SECONDS = 0.25
_TOPIC_CHECK_SECONDS = 60
_FILE_CHECK_SECONDS = 1
_CALENDAR_NOTICE = timedelta(days=31)


class Sequencer:
    def __init__(self, settings: Settings, files: WatchedFiles, metrics: Metrics) -> None:
        self._settings = settings
        self._files = files
        self._metrics = metrics
        self._lease = Lease(settings)
        self._schedule = Schedule(settings.day_end_time, datetime.now(UTC))
        self._stopping = threading.Event()
        self._unready: str | None = "starting"
        self._received_at: float | None = None  # of the batch in hand
        self._last_price = 0.0
        self._shown_revision: int | None = None  # of the proposals, as Redis has them
        self._largest_batch = MAX_MESSAGE_BYTES  # until the journal refuses one

    def unready(self) -> str | None:
        return self._unready

    async def run(self, stop: asyncio.Event) -> None:
        work = asyncio.ensure_future(asyncio.to_thread(self._run))
        stopped = asyncio.ensure_future(stop.wait())
        try:
            await asyncio.wait([work, stopped], return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._stopping.set()
            stopped.cancel()
        await work

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                if self._lease.acquire():
                    self._unready = "recovering"
                    with self._lease.held():
                        self._lead()
                else:
                    self._unready = None  # Standing by is all that is asked of it.
            except TopicsChanged as error:
                log.info("starting again: %s", error)
            except kafka.TooLarge as error:
                log.warning("starting again with smaller batches: %s", error)
                self._largest_batch = max(_LEAST_ROOM, self._largest_batch * 3 // 4)
                with suppress(*OUTAGES):
                    self._largest_batch = min(self._largest_batch, self._journal_limit())
            except (Fenced, *OUTAGES) as error:
                # Whatever was in hand is dropped: leading again starts from what is durable.
                log.warning("starting again: %s", error)
                self._unready = "interrupted"
                self._lease.reconnect()
                self._stopping.wait(1)
            finally:
                self._metrics.sequencer_active.set(0)
                self._metrics.input_lag.set(0)
                self._metrics.market_open.set(0)
                self._metrics.calendar_end.set(0)
            self._stopping.wait(_HEARTBEAT_SECONDS)

    def _lead(self) -> None:
        settings = self._settings
        topics = kafka.ensure_topics(settings)
        writer = JournalWriter(settings, self._lease, topics[settings.topic("journal")])
        writer.follow(described := describe_inputs(settings))
        log.info("active")
        self._metrics.sequencer_active.set(1)
        self._shown_revision = None
        self._journal_files(writer)
        self._mark_forgotten(writer)
        if not writer.router.directory.calendar.knows(last := datetime.now(UTC).date() + _CALENDAR_NOTICE):
            log.warning("no holidays are known for %d, so its deadlines are provisional; see --holidays", last.year)

        heartbeat, checkpoint = _Every(_HEARTBEAT_SECONDS), _Every(settings.checkpoint_seconds)
        topic_check, file_check = _Every(_TOPIC_CHECK_SECONDS), _Every(_FILE_CHECK_SECONDS)
        with closing(Inputs(settings, described, writer.positions)) as inputs:
            more_in_hand = False
            while not self._stopping.is_set():
                if not more_in_hand:
                    inputs.fetch()
                more_in_hand = self._gather(inputs, writer.router)
                writer.write(inputs.positions, self._received_at)
                if heartbeat.due():
                    self._keep_time(inputs, writer)
                    self._take_verdicts(writer)
                    self._report(inputs, writer)
                if file_check.due():
                    if self._files.reread():
                        self._journal_files(writer)
                    if self._lease.mandates_wanted():
                        self._restate(writer)
                    inputs.commit(writer.positions)
                if checkpoint.due():
                    self._mark_forgotten(writer)
                    writer.checkpoint()
                if topic_check.due():
                    kafka.ensure_topics(settings)  # The alerts or the rejected topic may have been deleted.
                    self._largest_batch = MAX_MESSAGE_BYTES  # The journal's limit may have been raised.
            with suppress(Fenced, *OUTAGES):
                if inputs.lag:  # It may be only a transaction's marker, which must not later seem to be lost.
                    inputs.fetch()
                    writer.write(inputs.positions)
                writer.checkpoint()

    def _journal_limit(self) -> int:
        found = Cluster(self._settings).configuration(self._settings.topic("journal"))
        return int(found.get("max.message.bytes") or MAX_MESSAGE_BYTES)

    def _journal_files(self, writer: JournalWriter) -> None:
        now = datetime.now(UTC)
        for data in self._files.events:
            if news := writer.router.route_file(msgspec.json.encode(msgspec.json.decode(data) | {"ts": now})):
                log.info("%s", news)
        writer.write(writer.positions)

    def _mark_forgotten(self, writer: JournalWriter) -> None:
        if funds := writer.router.mark_forgotten(self._lease.monitored_funds(), datetime.now(UTC)):
            log.error("has lost %s: send instruments and issuers, then `fund` and `snapshot` events", ", ".join(funds))
            writer.write(writer.positions)

    def _restate(self, writer: JournalWriter) -> None:
        """A monitor that has lost part of the journal may have lost mandates and holidays with it."""
        now, router = datetime.now(UTC), writer.router
        for mandate in router.directory.mandates.values():
            router.restate(mandate_event(mandate, now))
        for year in router.directory.years.values():
            router.restate(msgspec.json.encode(year))
        writer.write(writer.positions)

    def _gather(self, inputs: Inputs, router: Router) -> bool:
        """Routes lines until the batch is full (True) or no more can be released."""
        latest = datetime.now(UTC) + timedelta(seconds=self._settings.max_ahead_seconds)
        size, self._received_at = 0, None
        counts: Counter[str] = Counter()
        full = min(_BATCH_BYTES, self._largest_batch // 8)
        room = self._largest_batch - full  # for the line that crosses it
        while size < full and (line := inputs.release(router.closes_day)):
            if len(line.data) <= room:
                router.route(line.origin, line.data, line.event, latest)
            else:
                router.refuse_oversize(line.origin, line.data, line.event, room)
            size += len(line.data) + 64  # with its origin, so that a flood of tiny lines also fills a batch
            counts[line.origin.source] += 1
            self._received_at = self._received_at or max(0, line.order[0]) / 1000
            if isinstance(line.event, QUOTES) and line.event.ts <= latest:
                self._last_price = max(self._last_price, line.order[1])
        for topic, count in counts.items():
            self._metrics.events.labels(topic).inc(count)
        return size >= full

    def _keep_time(self, inputs: Inputs, writer: JournalWriter) -> None:
        router = writer.router
        now = datetime.fromtimestamp(inputs.complete_until, UTC)
        for data in self._schedule.due(now, router.directory, router.closed, router.journalled_as_of):
            _route_own(router, data)
        writer.write(inputs.positions)

    def _take_verdicts(self, writer: JournalWriter) -> None:
        proposals = writer.router.proposals
        taken = [(it, writer.router.decide(it)) for it in (self._lease.verdicts() if proposals.pending else ())]
        writer.write(writer.positions)
        if proposals.revision != self._shown_revision:
            self._lease.show_pending(proposals)
            self._shown_revision = proposals.revision
        for verdict, counted in taken:
            self._lease.confirm(verdict, counted)

    def _report(self, inputs: Inputs, writer: JournalWriter) -> None:
        caught_up = time.time() - inputs.complete_until < BEHIND_SECONDS
        if (hindrance := inputs.hindrance) and hindrance != self._lease.status.hindrance:
            log.warning("%s, so results are not live", hindrance)
        place = writer.router.directory.date, writer.router.journalled_as_of
        self._lease.status = SequencerStatus(caught_up, list(writer.ends), hindrance, *place)
        self._lease.renew()
        self._metrics.input_lag.set(inputs.lag)
        self._metrics.last_price.set(self._last_price)
        self._metrics.partitions.set(len(writer.ends))
        now, calendar = datetime.now(UTC), writer.router.directory.calendar
        self._metrics.market_open.set(in_trading_hours(now, calendar))
        self._metrics.calendar_end.set(calendar_end(now, calendar).timestamp())
        self._unready = None if caught_up else hindrance or "catching up"


def _route_own(router: Router, data: bytes) -> None:
    router.route(Origin(OWN_SOURCE), data, decode(data))


class _Every:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._last = time.monotonic()

    def due(self) -> bool:
        now = time.monotonic()
        if now - self._last < self._seconds:
            return False
        self._last = now
        return True
