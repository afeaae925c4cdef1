"""Replays the journal with the monitor's own Books, and holds the result against the alerts topic."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from typing import Any

import msgspec

from streams.audit.stretch import Dated, Stretch, first_under_todays_rules, plan
from streams.config.settings import Settings
from streams.errors import UserError
from streams.service import journal
from streams.service.monitor.books import Books, Tainted
from streams.service.monitor.store import Checkpoint
from streams.transport import kafka

_GRACE_SECONDS = 2  # for a running monitor to publish what the newest records raise

Alert = dict[str, Any]
Replayed = dict[str, tuple[int, int, bytes]]  # by id: the journal's partition and offset, and the alert


@dataclass
class Finding:
    problem: str  # missing, extra or different
    replayed: Alert | None = None
    recorded: Alert | None = None
    journal_partition: int | None = None
    journal_offset: int | None = None
    alerts_offset: int | None = None
    fields: list[str] = field(default_factory=list)  # that differ


@dataclass
class EarlierRules:
    """A partition whose replay starts in what an earlier version judged."""

    partition: int
    exact_from: int | None  # the journal offset, if a checkpoint of today's format is kept


@dataclass
class Report:
    stretch: Stretch
    events: int = 0  # one that goes to every partition counts on each
    replayed: int = 0
    recorded: int = 0
    matched: int = 0
    repeats: int = 0
    not_compared: int = 0  # recorded under earlier rules, and not given in the same form by today's
    earlier_rules: list[EarlierRules] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Audit:
    def __init__(self, settings: Settings, asked: Stretch) -> None:
        self._settings = settings
        stretch, self._starts = plan(settings, asked)
        self.report = Report(stretch)
        self._recorded: dict[str, dict[bytes, int]] = {}  # by id: each version of it, with its offset
        self._replayed: Replayed = {}
        self._rejudged: Replayed = {}  # what today's rules make of the records that earlier ones judged
        self._exact_from: dict[str, float] = {}  # by fund: the offset of the alerts topic at which those records end
        self._next_alert = 0
        if stretch != asked:
            self.report.notes.append("The start of the journal or alerts has expired; earlier dates are not audited.")

    def run(self) -> Report:
        report = self.report
        # Alerts are read first, so that on a running service the journal is sure to hold the cause of each.
        self._read_alerts()
        reached = False
        for partition, start in enumerate(self._starts):
            books = self._replay_partition(partition, start)
            first, day = report.stretch.first, books.engine.date
            reached = reached or first is None or (day is not None and day >= first.date())
        if not reached and not self._recorded:
            raise UserError(" ".join([f"nothing to audit from {report.stretch.first:%Y-%m-%d} on.", *report.notes]))
        if awaited := self._replayed.keys() - self._recorded.keys():
            time.sleep(_GRACE_SECONDS)
            self._read_alerts(awaited)
        report.replayed, report.recorded = len(self._rejudged | self._replayed), len(self._recorded)
        report.findings += [*self._compare(), *self._account_for_the_rest()]
        return report

    def _read_alerts(self, only: set[str] | None = None) -> None:
        for offset, value in kafka.messages(self._settings, "alerts", 0, self._next_alert):
            if offset < self._next_alert:
                continue
            self._next_alert = offset + 1
            try:
                alert = msgspec.json.decode(value, type=Dated)
                _parsed(value)
            except (ValueError, RecursionError):
                if only is None:  # It has no date, so it belongs to every stretch.
                    unreadable = {"unreadable": value[:200].decode(errors="replace")}
                    self.report.findings.append(Finding("extra", recorded=unreadable, alerts_offset=offset))
                continue
            if self.report.stretch.holds(alert) and (only is None or alert.id in only):
                versions = self._recorded.setdefault(alert.id, {})
                self.report.repeats += value in versions
                versions.setdefault(value, offset)

    def _replay_partition(self, partition: int, start: Checkpoint | None) -> Books:
        if self._format_at(partition, start) >= journal.RULES:
            return self._replay(partition, start, self._replayed)
        # Earlier rules gave other alerts and other ids, and the books that the upgrade took over from them may differ
        # from a replay's. So only what follows a checkpoint of today's format is sure to come out the same.
        try:
            upgraded = first_under_todays_rules(self._settings, partition, start.offset if start else 0)
        except UserError as error:
            upgraded = None
            self.report.notes.append(f"Partition {partition} has no checkpoints to go by: {error}")
        self.report.earlier_rules.append(EarlierRules(partition, upgraded.offset if upgraded else None))
        books = self._replay(partition, start, self._rejudged, upgraded.offset if upgraded else inf)
        exact_from = inf if upgraded is None or upgraded.alerts_offset is None else upgraded.alerts_offset
        self._exact_from |= dict.fromkeys(books.engine.funds, exact_from)
        return self._replay(partition, upgraded, self._replayed) if upgraded else books

    def _format_at(self, partition: int, start: Checkpoint | None) -> int:
        if start:
            return start.version
        batches = (batch for _, batch in journal.records(self._settings, partition, 0) if batch)
        return next((batch.version for batch in batches), journal.VERSION)

    def _replay(self, partition: int, start: Checkpoint | None, into: Replayed, end: float = inf) -> Books:
        faults: dict[str, str] = {}
        events, notes = self.report.events, self.report.notes
        while True:
            books, self.report.events, self.report.notes = Books(partition, start), events, list(notes)
            if start:
                self.report.notes.append(f"Partition {partition} starts from its checkpoint at offset {start.offset}.")
            try:
                alerts = self._alerts(partition, books, start.offset if start else 0, end, faults)
                into |= {name: (partition, offset, alert) for name, offset, alert in alerts}
                return books
            except Tainted as fault:  # As the monitor does, start again without that entry.
                faults[fault.entry] = str(fault)
                notes = [*notes, f"Partition {partition}, entry {fault.entry}: {fault}"]

    def _alerts(
        self, partition: int, books: Books, start: int, end: float, faults: dict[str, str]
    ) -> Iterator[tuple[str, int, bytes]]:
        stretch = self.report.stretch
        for offset, batch in journal.records(self._settings, partition, start):
            if offset >= end or (stretch.last and books.engine.date and books.engine.date > stretch.last.date()):
                return
            if batch is None or batch.number <= books.batch:
                continue
            alerts = []
            if gap := batch.gap_before(partition, books.batch):
                self.report.notes.append(f"Partition {partition} has lost records before offset {offset}.")
                alerts += books.mark_hole(gap).alerts
            alerts += books.apply(batch, faults).alerts
            self.report.events += sum(entry.target in (None, partition) for entry in batch.entries)
            for alert in map(msgspec.json.encode, alerts):
                if stretch.holds(dated := msgspec.json.decode(alert, type=Dated)):
                    yield dated.id, offset, alert

    def _compare(self) -> Iterator[Finding]:
        for name, (partition, offset, data) in self._replayed.items():
            versions, alert = self._recorded.pop(name, {}), _parsed(data)
            if not versions:
                yield Finding("missing", alert, None, partition, offset)
            others = {at: other for value, at in versions.items() if (other := _parsed(value)) != alert}
            self.report.matched += bool(versions) and not others
            for at, other in others.items():
                fields = sorted(key for key in alert | other if alert.get(key, ...) != other.get(key, ...))
                yield Finding("different", alert, other, partition, offset, at, fields)

    def _account_for_the_rest(self) -> Iterator[Finding]:
        """No rules give an alert to a fund that the journal lacks, or one id to two alerts."""
        for name, versions in self._recorded.items():
            for number, (value, at) in enumerate(versions.items()):
                alert = _parsed(value)
                if number or at >= self._exact_from.get(alert.get("fund", ""), 0):
                    yield Finding("extra", recorded=alert, alerts_offset=at)
                elif name in self._rejudged and _parsed(self._rejudged[name][2]) == alert:
                    self.report.matched += 1
                else:
                    self.report.not_compared += 1


def _parsed(data: bytes) -> Alert:
    return msgspec.json.decode(data, type=Alert)
