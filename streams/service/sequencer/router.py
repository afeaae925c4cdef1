"""Decides which journal partition each event goes to. It reads no clock and does no I/O."""

import hashlib
from collections import Counter
from datetime import date, datetime

import msgspec

from processors.calendar import SHANGHAI
from processors.errors import Rejected
from processors.events import MAX_EVENT_BYTES, Event, decode
from processors.events.model import CalendarYear, DayEnd, Fund, MandateChange, Undated
from processors.gate import Gate
from streams.service.journal import OWN_SOURCE, Entry, Origin

_DAY_START = Origin("day_start")


class RouterState(msgspec.Struct):
    gate: bytes
    homes: dict[str, int]
    closed: date | None
    files: dict[str, str]


class Router:
    def __init__(self, partitions: int, state: RouterState | None = None) -> None:
        self.gate = Gate.load(state.gate) if state else Gate({})
        self.closed = state.closed if state else None  # the last date that the service's own day_end closed
        self._homes = state.homes if state else {}  # each manager's partition
        self._files = state.files if state else {}  # a digest of each mandate and year as last read from a file
        self._partitions = partitions
        self._entries: list[Entry] = []

    def state(self) -> RouterState:
        return RouterState(self.gate.dump(), self._homes, self.closed, self._files)

    def take_entries(self) -> list[Entry]:
        entries, self._entries = self._entries, []
        return entries

    def closes_day(self, event: Event) -> bool:
        if isinstance(event, Undated) or self.gate.date is None:
            return False
        return isinstance(event, DayEnd) or event.ts.astimezone(SHANGHAI).date() > self.gate.date

    def route(self, origin: Origin, data: bytes, event: Event | Rejected, latest: datetime | None = None) -> None:
        """Adds the entries for one line. An event with a ts after `latest` is rejected."""
        date_before = self.gate.date
        try:
            if isinstance(event, Rejected):
                raise event
            if latest is not None and event.ts > latest:
                raise Rejected(f"ts {event.ts.isoformat()} is too far ahead of the service's clock")
            target = self._admit(origin, event)
        except Rejected as rejection:
            self._add(0, origin, data[:MAX_EVENT_BYTES], str(rejection))
            return
        if target is not None and self.gate.date != date_before:
            day_start = msgspec.json.encode({"type": "day_start", "ts": event.ts})
            for other in range(self._partitions):
                if other != target:
                    self._add(other, _DAY_START, day_start)
        self._add(target, origin, data)

    def route_file(self, data: bytes) -> str | None:
        """Routes a mandate or calendar if its file has changed, and returns its name.

        An unchanged file is not sent again, so a restart does not undo what a later event put in force.
        """
        event = decode(data)
        assert isinstance(event, MandateChange | CalendarYear)
        name, digest = _fingerprint(event)
        if self._files.get(name) == digest:
            return None
        self.route(Origin(OWN_SOURCE), data, event)
        return name

    def recall(self, entry: Entry) -> None:
        """Learns again from an entry that an earlier run journalled."""
        if entry.rejection is None and entry.origin != _DAY_START:
            self._admit(entry.origin, decode(entry.data), entry.target)

    def _admit(self, origin: Origin, event: Event, journalled_to: int | None = None) -> int | None:
        home = self._home_of_fund(event) if journalled_to is None else journalled_to
        manager = self.gate.admit(event)
        if isinstance(event, DayEnd) and origin.source == OWN_SOURCE:
            self.closed = event.ts.astimezone(SHANGHAI).date()
        if isinstance(event, MandateChange | CalendarYear) and origin.source == OWN_SOURCE:
            self._files.update([_fingerprint(event)])
        if manager is None:
            return None
        if manager not in self._homes:
            managers_on = Counter(self._homes.values())
            emptiest = min(range(self._partitions), key=managers_on.__getitem__)
            self._homes[manager] = emptiest if home is None else home
        return self._homes[manager]

    def _home_of_fund(self, event: Event) -> int | None:
        """For a `fund` event about a known fund, the partition that holds its book and that it cannot leave."""
        if not isinstance(event, Fund) or event.fund not in self.gate.managers:
            return None
        fund, manager = event.fund, event.manager
        home = self._homes[self.gate.managers[fund]]
        if manager is not msgspec.UNSET and self._homes.get(manager, home) != home:
            raise Rejected(
                f"manager: {fund} cannot move to {manager}, whose funds are on another partition; "
                "register it under a new fund id and send a snapshot"
            )
        return home

    def _add(self, target: int | None, origin: Origin, data: bytes, rejection: str | None = None) -> None:
        self._entries.append(Entry(len(self._entries), target, origin, data, rejection))


def _fingerprint(event: MandateChange | CalendarYear) -> tuple[str, str]:
    name = f"mandate {event.definition['id']}" if isinstance(event, MandateChange) else f"calendar {event.year}"
    content = msgspec.structs.asdict(event) | {"ts": None}
    return name, hashlib.sha256(msgspec.json.encode(content)).hexdigest()
