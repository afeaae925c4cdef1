"""Applies batches to one partition's Engine, and marks what holes and bugs leave in doubt. It does no I/O."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any

from processors import checkpoint
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import Event, Fund, Snapshot, Trade, Undated, decode
from processors.market.notices import NO_DATE
from processors.values.calendar import SHANGHAI
from streams.errors import UserError
from streams.service import journal
from streams.service.monitor.quotes import SharedQuotes
from streams.service.monitor.store import Checkpoint
from streams.service.rejections import describe_rejection

log = logging.getLogger("fundwatch.monitor")

_quotes = SharedQuotes()


class Tainted(Exception):
    """The core failed part-way through an event, so the Engine must be rebuilt without it."""

    def __init__(self, entry: str, error: Exception) -> None:
        super().__init__(f"fundwatch failed while applying this event: {error!r}"[:2000])
        self.entry = entry


@dataclass
class Outcome:
    alerts: list[dict[str, Any]] = field(default_factory=list)
    rejections: list[tuple[journal.Entry, str]] = field(default_factory=list)
    described: list[dict[str, Any]] = field(default_factory=list)  # the same rejections, as people read them
    funds: list[str] = field(default_factory=list)  # that had an event other than a trade
    registered: dict[str, str] = field(default_factory=dict)  # funds that had a `fund` event, with their managers


class Books:
    def __init__(self, partition: int, start: Checkpoint | None = None) -> None:
        self.engine = checkpoint.load(start.engine) if start else Engine({})
        self.batch = start.batch if start else 0
        self.bereft = start.incomplete if start else False
        self.missing = set(start.missing) if start else set()
        self._partition = partition

    @classmethod
    def restore(cls, partition: int, start: Checkpoint | None) -> tuple["Books", int]:
        """The books, and the offset to read from. A damaged checkpoint counts as none."""
        try:
            return cls(partition, start), start.offset if start else 0
        except Exception as error:
            if "later fundwatch" in str(error):
                raise UserError(f"partition {partition}: {error}; upgrade this one") from None
            log.error("rebuilding partition %d from the journal: its checkpoint gives %r", partition, error)
            return cls(partition), 0

    def dump(self, offset: int) -> Checkpoint:
        return self.capture(offset)()

    def capture(self, offset: int, alerts_offset: int | None = None) -> Callable[[], Checkpoint]:
        """Returns the slow part of `dump`, which may run in another thread while the books move on."""
        captured, place = checkpoint.capture(self.engine), (offset, self.batch, self.bereft)
        missing = set(self.missing)
        return lambda: Checkpoint(journal.VERSION, *place, checkpoint.pack(captured), missing, alerts_offset)

    def mark_hole(self, gap: bytes) -> Outcome:
        self.bereft = not self.engine.funds
        return Outcome(self._doubt(gap, None))

    def apply(self, batch: journal.Batch, faults: dict[str, str]) -> Outcome:
        """`faults` names the entries to leave out. After Tainted, this object is spent."""
        outcome, ours = Outcome(), (None, self._partition)
        for entry in batch.entries:
            if entry.target not in ours:
                continue
            if entry.change:
                self._pass_over(batch, entry)
                continue
            if faults and (fault := faults.get(f"{batch.number}/{entry.index}")):
                self._reject(batch, entry, fault, outcome)
                outcome.alerts += self._skip(batch, entry)
                continue
            try:
                reason = entry.rejection or self._try(entry, outcome)
            except Exception as error:
                log.exception("partition %d failed on %s; rebuilding without it", self._partition, entry.origin)
                raise Tainted(f"{batch.number}/{entry.index}", error) from error
            # An event for every partition is reported by the first alone.
            if reason is not None and (entry.target is not None or self._partition == 0):
                self._reject(batch, entry, reason, outcome)
        self.batch = batch.number
        return outcome

    def _pass_over(self, batch: journal.Batch, entry: journal.Entry) -> None:
        """A proposal or a verdict changes no book."""

    def _reject(self, batch: journal.Batch, entry: journal.Entry, reason: str, outcome: Outcome) -> None:
        outcome.rejections.append((entry, reason))
        outcome.described.append(describe_rejection(entry, reason, self._date(batch), batch.written_at))

    def _date(self, batch: journal.Batch) -> date:
        """The business date, or the day itself while there is none."""
        day = self.engine.date
        return day if day and day != NO_DATE.date() else datetime.fromtimestamp(batch.written_at, SHANGHAI).date()

    def _try(self, entry: journal.Entry, outcome: Outcome) -> str | None:
        """Returns why the core refused it, if it did."""
        event: Event | None = None
        try:
            event = _quotes.decode(entry.data)
            self._apply(entry, event, outcome)
        except Rejected as rejection:
            fund = getattr(event, "fund", None)
            if fund and entry.target is not None and fund not in self.engine.funds:
                self.missing.add(fund)  # The sequencer knew it, so its `fund` event has been lost.
            return str(rejection)
        return None

    def _apply(self, entry: journal.Entry, event: Event, outcome: Outcome) -> None:
        outcome.alerts += self.engine.apply(event)
        if entry.target is not None and not isinstance(event, Trade) and (fund := getattr(event, "fund", None)):
            outcome.funds.append(fund)
            if fund in self.engine.directory.retired:
                self.missing.discard(fund)
            elif isinstance(event, Fund):
                outcome.registered[fund] = self.engine.directory.managers[fund]
            elif isinstance(event, Snapshot):
                self.missing.discard(fund)

    def _skip(self, batch: journal.Batch, entry: journal.Entry) -> list[dict[str, Any]]:
        ts, fund = batch.as_of or datetime.fromtimestamp(batch.written_at, UTC), None
        try:
            event = decode(entry.data)
        except Exception:
            log.error("the entry from %s cannot be read, so every fund of the partition is in doubt", entry.origin)
        else:
            ts, fund = ts if isinstance(event, Undated) else event.ts, getattr(event, "fund", None)
        origin = entry.origin
        reason = f"fundwatch failed on {origin.source} offset {origin.offset} line {origin.line}"
        return self._doubt(journal.gap(ts, reason, fund), fund)

    def _doubt(self, gap: bytes, fund: str | None) -> list[dict[str, Any]]:
        try:
            return self.engine.apply(decode(gap))
        except Exception as error:  # The fund is unknown, or the same bug strikes again. Freshness still says so.
            log.error("partition %d cannot apply %s: %r", self._partition, gap.decode(), error)
            self.missing.update([fund] if fund else self.engine.fund_ids())
            return []
