"""Decides which journal partition each event goes to. It reads no clock and does no I/O."""

import hashlib
import logging
from collections import Counter
from contextlib import suppress
from datetime import date, datetime

import msgspec

from processors.admission import Directory
from processors.errors import Rejected
from processors.events import (
    MAX_EVENT_BYTES,
    QUOTES,
    CalendarYear,
    Cancel,
    DayEnd,
    Decision,
    Event,
    Fund,
    Instrument,
    MandateChange,
    Snapshot,
    Undated,
    decode,
)
from processors.values.calendar import SHANGHAI
from processors.values.names import name_key
from streams.service.changes import Verdict
from streams.service.journal import APPROVED_SOURCE, OWN_SOURCE, VERDICT_SOURCE, Batch, Entry, Origin, gap
from streams.service.sequencer.proposals import Proposals

log = logging.getLogger("fundwatch.sequencer")

_DAY_START = Origin("day_start")
_GAP = Origin("gap")
_VERDICT, _APPROVED = Origin(VERDICT_SOURCE), Origin(APPROVED_SOURCE)


class Bug(Rejected):
    """The line may be good, but fundwatch failed on it. The books are then in doubt."""


class RouterState(msgspec.Struct):
    directory: bytes = msgspec.field(name="gate")
    homes: dict[str, int]
    closed: date | None
    files: dict[str, str]
    as_of: datetime | None = None
    proposals: Proposals = msgspec.field(default_factory=Proposals)


class Router:
    def __init__(self, partitions: int, state: RouterState | None = None, four_eyes: bool = False) -> None:
        self.proposals = state.proposals if state else Proposals()
        self._four_eyes = four_eyes
        self.directory = Directory.load(state.directory) if state else Directory({})
        self.closed = state.closed if state else None  # the last date that the service's own day_end closed
        self._homes = state.homes if state else {}  # each manager's partition
        self._files = state.files if state else {}  # a digest of each mandate and year as last read from a file
        self._partitions = partitions
        self._entries: list[Entry] = []
        # Funds that a monitor holds and the Directory does not, with their partitions.
        self._forgotten: dict[str, int] = {}
        self._as_of = self.journalled_as_of = state.as_of if state else None
        # What it takes to make the Directory again, should it fail part-way through an event.
        self._saved_directory = state.directory if state else None
        self._admitted_since: list[Event] = []

    def state(self) -> RouterState:
        self._saved_directory, self._admitted_since = self.directory.dump(), []
        return RouterState(self._saved_directory, self._homes, self.closed, self._files, self._as_of, self.proposals)

    def take_entries(self) -> list[Entry]:
        entries, self._entries = self._entries, []
        self.journalled_as_of = self._as_of
        return entries

    def closes_day(self, event: Event) -> bool:
        if isinstance(event, Undated) or self.directory.date is None or self.directory.is_early(event):
            return False
        return isinstance(event, DayEnd) or event.ts.date() > self.directory.date

    def route(self, origin: Origin, data: bytes, event: Event | Rejected, latest: datetime | None = None) -> None:
        """Adds the entries for one line. An event with a ts after `latest` is rejected."""
        date_before = self.directory.date
        if isinstance(event, QUOTES) and event.ts.date() == date_before and latest and event.ts <= latest:
            # Nearly every line is one of these, and the directory has nothing to say of them.
            self._as_of = max(self._as_of or event.ts, event.ts)
            self._add(None, origin, data)
            return
        try:
            if isinstance(event, Rejected):
                raise event
            if latest is not None and _earliest_arrival(event) > latest:
                raise Rejected(f"ts {event.ts.isoformat()} is too far ahead of the service's clock")
            if self._four_eyes and origin != _APPROVED and isinstance(event, Decision) and self._needs_approval(event):
                self._propose(origin, data, event)
                return
            target = self._admit(origin, event)
        except Rejected as rejection:
            self._add(0, origin, data[:MAX_EVENT_BYTES], str(rejection))
            if isinstance(rejection, Bug):
                self._add_gap(origin, event, "fundwatch failed on")
            return
        if target is not None and self.directory.date != date_before:
            day_start = msgspec.json.encode({"type": "day_start", "ts": event.ts})
            for other in range(self._partitions):
                # Only its own partition can tell that a cancel comes too late, and the date must move there even so.
                if other != target or isinstance(event, Cancel):
                    self._add(other, _DAY_START, day_start)
        self._add(target, origin, data)

    def decide(self, verdict: Verdict) -> bool:
        """Journals the verdict, and after an approval the change. False if there is nothing that it may decide."""
        proposal = self.proposals.pending.get(verdict.change)
        if proposal is None or verdict.is_own_approval(proposal.shown["by"]):
            return False
        self.proposals.remove(verdict.change)
        self._add(self._home_of_change(proposal.event), _VERDICT, msgspec.json.encode(verdict), None, verdict.change)
        if verdict.decision == "approve":
            data = proposal.approved(verdict, self._as_of)
            self.route(_APPROVED, data, read(data))
        return True

    def refuse_oversize(self, origin: Origin, data: bytes, event: Event | Rejected, room: int) -> None:
        """For a line that the journal cannot take. If it was a good event, the books lack it."""
        reason = f"its {len(data):,} bytes do not fit the journal; raise that topic's max.message.bytes"
        self._add(0, origin, data[: room // 2], f"{event}; and {reason}" if isinstance(event, Rejected) else reason)
        if isinstance(event, Bug) or not isinstance(event, Rejected):
            self._add_gap(origin, event, "the journal had no room for")

    def route_file(self, data: bytes) -> str | None:
        """Routes a mandate or calendar if its file has changed, and says what became of it.

        An unchanged file is not sent again, so a restart does not undo what a later event put in force.
        """
        event = decode(data)
        assert isinstance(event, MandateChange | CalendarYear)
        name, digest = _fingerprint(event)
        if self._files.get(name) == digest:
            return None
        self.route(Origin(OWN_SOURCE), data, event)
        return f"{name} {'waits for approval' if self._entries[-1].change else 'is in force'}"

    def restate(self, data: bytes) -> None:
        """Sends every partition a mandate or calendar that is already in force."""
        self._add(None, Origin("restated"), data)

    def mark_forgotten(self, monitored: dict[str, int], now: datetime) -> list[str]:
        """The events of a fund that the Directory has lost are rejected, so its book must not go on looking sound."""
        funds = sorted(monitored.keys() - self.directory.managers.keys() - self._forgotten.keys())
        for fund in funds:
            home = self._forgotten[fund] = monitored[fund]
            self._add(home, _GAP, gap(self._as_of or now, "the sequencer lost this fund; register it again", fund))
        return funds

    def recall(self, batch: Batch) -> None:
        """Learns again from a batch that an earlier run journalled."""
        self._as_of = batch.as_of or self._as_of
        for entry in batch.entries:
            if entry.change and entry.origin == _VERDICT:
                self.proposals.remove(entry.change)
            elif entry.rejection is None and entry.origin not in (_DAY_START, _GAP):
                with suppress(Rejected):  # What it rests on has expired from the journal.
                    event = read(entry.data)
                    if entry.change and isinstance(event, Decision):
                        self.directory.eases(event)
                        self._note_proposal(entry.origin, entry.data, event)
                    else:
                        self._admit(entry.origin, event, entry.target)
        self.proposals.date(batch.written_at)
        self.journalled_as_of = self._as_of

    def _needs_approval(self, event: Decision) -> bool:
        try:
            return self.directory.eases(event)
        except Rejected:
            raise
        except Exception as error:
            raise Bug(f"fundwatch failed while admitting this event: {error!r}") from error

    def _propose(self, origin: Origin, data: bytes, event: Decision) -> None:
        self._add(self._home_of_change(event), origin, data, None, self._note_proposal(origin, data, event))

    def _note_proposal(self, origin: Origin, data: bytes, event: Decision) -> str:
        name = self.proposals.add(event, data, self.directory)
        self._note_file(origin, event)
        return name

    def _note_file(self, origin: Origin, event: Event) -> None:
        if isinstance(event, MandateChange | CalendarYear) and origin.source == OWN_SOURCE:
            self._files.update([_fingerprint(event)])

    def _home_of_change(self, event: Decision) -> int:
        return self._homes.get(self.directory.managers.get(getattr(event, "fund", ""), ""), 0)

    def _add_gap(self, origin: Origin, event: Event | Rejected, cause: str) -> None:
        ts = self._as_of if isinstance(event, Rejected | Undated) else event.ts
        if ts is None:  # No fund exists yet.
            return
        fund = getattr(event, "fund", None)
        home = self._homes.get(self.directory.managers.get(fund or "", ""))
        if fund is None or home is not None:
            reason = f"{cause} {origin.source} offset {origin.offset} line {origin.line}"
            self._add(home, _GAP, gap(ts, reason, fund))

    def _pass_directory(self, event: Event) -> str | None:
        day = self.directory.date
        try:
            manager = self.directory.admit(event)
        except Rejected:
            raise
        except Exception as error:
            log.exception("failed on a %s event; going on without it", event.type)
            self.directory = Directory.load(self._saved_directory) if self._saved_directory else Directory({})
            for earlier in self._admitted_since:
                self.directory.admit(earlier)
            self.directory.date = day
            raise Bug(f"fundwatch failed while admitting this event: {error!r}") from error
        if isinstance(event, Fund | Instrument | MandateChange | CalendarYear) or self.directory.date != day:
            self._admitted_since.append(event)
        if not isinstance(event, Undated) and not self.directory.is_early(event):
            self._as_of = max(self._as_of or event.ts, event.ts)
        return manager

    def _admit(self, origin: Origin, event: Event | Rejected, journalled_to: int | None = None) -> int | None:
        if isinstance(event, Rejected):
            raise event
        home = self._home_of_fund(event) if journalled_to is None else journalled_to
        manager = self._pass_directory(event)
        if isinstance(event, DayEnd) and origin.source == OWN_SOURCE:
            self.closed = event.ts.astimezone(SHANGHAI).date()
        self._note_file(origin, event)
        if isinstance(event, Fund | MandateChange):
            self.proposals.compare_again(event, self.directory)
        if manager is None:
            return None
        if manager not in self._homes:
            managers_on = Counter({name_key(name): at for name, at in self._homes.items()}.values())
            emptiest = min(range(self._partitions), key=managers_on.__getitem__)
            self._homes[manager] = next(it for it in (home, self._home_of(manager), emptiest) if it is not None)
        return self._homes[manager]

    def _home_of(self, manager: str) -> int | None:
        """One manager's funds share a partition however its name is spelt."""
        alike = (home for name, home in self._homes.items() if name_key(name) == name_key(manager))
        return self._homes.get(manager, next(alike, None))

    def _home_of_fund(self, event: Event) -> int | None:
        """For a `fund` event about a known fund, the partition that holds its book and that it cannot leave."""
        if not isinstance(event, Fund):
            return None
        if event.fund not in self.directory.managers:
            return self._forgotten.get(event.fund)
        fund, manager = event.fund, event.manager
        home = self._homes[self.directory.managers[fund]]
        if manager is not msgspec.UNSET and self._home_of(manager) not in (None, home):
            raise Rejected(
                f"manager: {fund} cannot move to {manager}, whose funds are on another partition; "
                "register it under a new fund id and send a snapshot"
            )
        return home

    def _add(
        self, target: int | None, origin: Origin, data: bytes, rejection: str | None = None, change: str | None = None
    ) -> None:
        self._entries.append(Entry(len(self._entries), target, origin, data, rejection, change))


def read(data: bytes) -> Event | Rejected:
    try:
        return decode(data)
    except Rejected as rejection:
        return rejection
    except Exception as error:  # A bug that one line provokes must not stop the feed.
        return Bug(f"fundwatch failed while reading this event: {error!r}")


def _earliest_arrival(event: Event) -> datetime:
    """A valuation sheet's snapshot is timed at the end of its date, and may be sent at any time that day."""
    return event.ts.replace(hour=0, minute=0, second=0) if isinstance(event, Snapshot) else event.ts


def _fingerprint(event: MandateChange | CalendarYear) -> tuple[str, str]:
    name = f"mandate {event.definition['id']}" if isinstance(event, MandateChange) else f"calendar {event.year}"
    fields = {"definition": event.definition} if isinstance(event, MandateChange) else msgspec.structs.asdict(event)
    content = {"ts": None} | fields | {"ts": None}
    return name, hashlib.sha256(msgspec.json.encode(content)).hexdigest()
