"""Replays the journal with the monitor's own Books, and holds the result against the alerts topic."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import msgspec

from streams.audit.stretch import Dated, Stretch, plan
from streams.config.settings import Settings
from streams.errors import UserError
from streams.service import journal
from streams.service.monitor.books import Books, Tainted
from streams.service.monitor.store import Checkpoint
from streams.transport import kafka

_GRACE_SECONDS = 2  # for a running monitor to publish what the newest records raise

Alert = dict[str, Any]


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
class Report:
    stretch: Stretch
    events: int = 0  # one that goes to every partition counts on each
    replayed: int = 0
    recorded: int = 0
    matched: int = 0
    repeats: int = 0
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Audit:
    def __init__(self, settings: Settings, asked: Stretch) -> None:
        self._settings = settings
        stretch, self._starts = plan(settings, asked)
        self.report = Report(stretch)
        self._recorded: dict[str, dict[bytes, int]] = {}  # by id: each version of it, with its offset
        self._next_alert = 0
        if stretch != asked:
            self.report.notes.append("The start of the journal or alerts has expired; earlier dates are not audited.")

    def run(self) -> Report:
        report = self.report
        # Alerts are read first, so that on a running service the journal is sure to hold the cause of each.
        self._read_alerts()
        replayed: dict[str, tuple[int, int, bytes]] = {}
        reached = False
        for partition, start in enumerate(self._starts):
            alerts, books = self._replay(partition, start)
            replayed |= alerts
            first, day = report.stretch.first, books.engine.date
            reached = reached or first is None or (day is not None and day >= first.date())
        if not reached and not self._recorded:
            raise UserError(" ".join([f"nothing to audit from {report.stretch.first:%Y-%m-%d} on.", *report.notes]))
        if awaited := replayed.keys() - self._recorded.keys():
            time.sleep(_GRACE_SECONDS)
            self._read_alerts(awaited)
        report.replayed, report.recorded = len(replayed), len(self._recorded)
        report.findings += self._compare(replayed)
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

    def _replay(self, partition: int, start: Checkpoint | None) -> tuple[dict[str, tuple[int, int, bytes]], Books]:
        faults: dict[str, str] = {}
        events, notes = self.report.events, self.report.notes
        while True:
            books, self.report.events, self.report.notes = Books(partition, start), events, list(notes)
            if start:
                self.report.notes.append(f"Partition {partition} starts from its checkpoint at offset {start.offset}.")
            try:
                alerts = self._alerts(partition, books, start.offset if start else 0, faults)
                return {name: (partition, offset, alert) for name, offset, alert in alerts}, books
            except Tainted as fault:  # As the monitor does, start again without that entry.
                faults[fault.entry] = str(fault)
                notes = [*notes, f"Partition {partition}, entry {fault.entry}: {fault}"]

    def _alerts(
        self, partition: int, books: Books, start: int, faults: dict[str, str]
    ) -> Iterator[tuple[str, int, bytes]]:
        stretch = self.report.stretch
        for offset, batch in journal.records(self._settings, partition, start):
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
            if stretch.last and books.engine.date and books.engine.date > stretch.last.date():
                return

    def _compare(self, replayed: dict[str, tuple[int, int, bytes]]) -> Iterator[Finding]:
        for name, (partition, offset, data) in replayed.items():
            versions, alert = self._recorded.pop(name, {}), _parsed(data)
            if not versions:
                yield Finding("missing", alert, None, partition, offset)
            others = {at: other for value, at in versions.items() if (other := _parsed(value)) != alert}
            self.report.matched += bool(versions) and not others
            for at, other in others.items():
                fields = sorted(key for key in alert | other if alert.get(key, ...) != other.get(key, ...))
                yield Finding("different", alert, other, partition, offset, at, fields)
        for versions in self._recorded.values():
            for value, at in versions.items():
                yield Finding("extra", recorded=_parsed(value), alerts_offset=at)


def _parsed(data: bytes) -> Alert:
    return msgspec.json.decode(data, type=Alert)
