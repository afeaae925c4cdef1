"""Reads an uploaded file into events and a preview. It runs in a process of its own, whose resources it caps."""

import datetime as dt
import zlib
from collections import Counter, defaultdict
from contextlib import suppress
from typing import NamedTuple

import msgspec
from msgspec import UNSET

from processors import events
from processors.errors import Rejected, quoted
from processors.market.notices import NO_DATE
from processors.values.calendar import NEVER
from streams.readers import ReadOptions, Record, holds_events, read_bytes
from streams.uploads import advice, preview
from streams.uploads.known import Listed, Register
from streams.uploads.preview import FundPreview, Preview, Problem
from streams.wording.reasons import in_language

MEMORY_BYTES = 2**30
SECONDS = 60
MOST_FUNDS = 1000
# For each repo, deposit or flow that a snapshot contains, the book goes through all the others, and monitoring waits.
MOST_LATE_DEALS = 2000
_MOST_REMARKS = 1000


class Upload(NamedTuple):
    data: bytes
    name: str
    options: ReadOptions
    language: str
    managers: tuple[str, ...] | None
    listed: Listed
    latest: dt.datetime  # the service rejects a later `ts`
    most_events: int
    most_bytes: int


class Read(NamedTuple):
    preview: Preview
    lines: dict[str, bytes]  # the positions of each fund that has a snapshot
    packed: bytes = b""  # the events as compressed JSON Lines, if they can be sent
    awaited: tuple[str, ...] = ()  # the funds that must be known by then


class _Event(NamedTuple):
    record: Record
    event: events.Event


def read_upload(upload: Upload) -> Read:
    with suppress(ImportError, ValueError, OSError):  # Not every system has these caps.
        import resource

        # A workbook's parser inherits them, and so ends even if this process is killed first.
        for name, most in (resource.RLIMIT_AS, MEMORY_BYTES), (resource.RLIMIT_CPU, SECONDS), (resource.RLIMIT_CORE, 0):
            resource.setrlimit(name, (most, most))
    with suppress(MemoryError):
        return Reading(upload).read()
    return unread(upload, f"reading the file needs more than {MEMORY_BYTES // 2**20:,} MiB of memory; split it")


def unread(upload: Upload, reason: str) -> Read:
    return Read(Preview(upload.name, problems=[Problem(None, in_language(reason, upload.language))]), {})


class Reading:
    def __init__(self, upload: Upload) -> None:
        self._upload, self._is_table = upload, not holds_events(upload.data)
        self._register = Register(upload.listed)
        self._preview = Preview(upload.name)
        self._lines: dict[str, bytes] = {}
        self._needs: set[str] = set()
        self._remarks: set[tuple[str, str]] = set()
        self._problem_count = 0
        self._instruments: list[events.Instrument] = []

    def read(self) -> Read:
        found = [self._matched(each) for each in self._decoded()]
        self._instruments = [event for _, event in found if isinstance(event, events.Instrument)]
        found = self._allowed(found)
        by_fund: dict[str, list[_Event]] = defaultdict(list)
        for each in found:
            self._foresee_rejection(each)
            if fund := getattr(each.event, "fund", None):
                by_fund[fund].append(each)
        if len(by_fund) > MOST_FUNDS:
            self._problem(f"the file names {len(by_fund):,} funds, and one upload may name {MOST_FUNDS:,}; split it")
            by_fund.clear()
        if (late := sum(self._late_deals(fund, own) for fund, own in by_fund.items())) > MOST_LATE_DEALS:
            self._problem(
                f"{late:,} repos, deposits and flows are no later than their fund's sheet, which contains them already,"
                f" and one upload may have {MOST_LATE_DEALS:,} of those; send them before the sheet"
            )
        if not found and not self._problem_count:
            self._problem("the file gives nothing to send")
        if self._problem_count > _MOST_REMARKS:
            self._note(f"only the first {_MOST_REMARKS:,} of {self._problem_count:,} problems are listed")

        shown = self._preview
        shown.counts, shown.needs = dict(Counter(each.event.type for each in found)), sorted(self._needs)
        shown.funds = self._funds(by_fund)
        if shown.problems:
            return Read(shown, self._lines)
        self._foresee_date(found)
        packed = zlib.compress(b"\n".join(each.record.data for each in found), 1)
        return Read(shown, self._lines, packed, tuple(fund for fund, own in by_fund.items() if not _registers(own)))

    def _decoded(self) -> list[_Event]:
        upload, found, count, size = self._upload, list[_Event](), 0, 0
        for record in read_bytes(upload.data, upload.name, upload.options):
            count, size = count + (record.notice is None), size + len(record.data) + 1
            if count > upload.most_events or size > upload.most_bytes:
                self._problem(
                    f"a file is sent whole or not at all, and this one gives more than {upload.most_events:,} events"
                    f" or {upload.most_bytes // 2**20:,} MiB of them; split it"
                )
                return []
            if record.notice is not None:
                self._note(record.notice, record)
            elif record.problem is not None:
                self._needs |= advice.needed(record.problem)
                self._problem(record.problem, record)
            else:
                try:
                    found.append(_Event(record, events.decode(record.data)))
                except Rejected as error:
                    self._problem(str(error), record)
        return found

    def _matched(self, found: _Event) -> _Event:
        """A table may name its fund in any spelling. Events, and a table of funds, give ids."""
        record, event = found
        if not (self._is_table and isinstance(event, events.FundEvent)):
            return found
        titled, is_chosen = self._register.meant_by(*record.titles), self._upload.options.fund is not None
        meant = self._register.meant_by(event.fund) if is_chosen or not record.titles else titled
        if len(meant) > 1:
            if is_chosen or record.titles:
                self._needs.add("fund")
            self._problem(f"{quoted(event.fund)} could be any of the funds {', '.join(meant[:10])}", record)
            return found
        fund = meant[0] if meant else event.fund
        if titled and fund not in titled:
            self._note(f"the sheet's titles name fund {titled[0]}, but it will be sent as fund {fund}")
        if fund == event.fund:
            return found
        self._note(f"{quoted(event.fund)} is taken to be fund {fund}")
        fields = msgspec.json.decode(record.data, type=dict[str, msgspec.Raw])
        data = msgspec.json.encode(fields | {"fund": fund})
        return _Event(msgspec.structs.replace(record, data=data), msgspec.structs.replace(event, fund=fund))

    def _allowed(self, found: list[_Event]) -> list[_Event]:
        if self._upload.managers is None:
            return found
        own = [each for each in found if getattr(each.event, "fund", None)]
        if len(own) < len(found):
            self._note(
                "instruments, prices and whatever else all funds share are left out, as this token is limited"
                f" to some managers ({len(found) - len(own):,} in all)"
            )
        return own

    def _foresee_rejection(self, found: _Event) -> None:
        record, event = found
        fund, latest, managers = getattr(event, "fund", None), self._upload.latest, self._upload.managers
        known = self._register.funds.get(fund or "")
        # A sheet may be sent at any time on its date, and its snapshot speaks for its instruments.
        if isinstance(event, events.Snapshot) and event.ts.date() > latest.date():
            self._problem(f"the sheet is dated {event.ts.date()}, which is ahead of the service's clock", record)
        elif event.ts > latest and not isinstance(event, events.Snapshot):
            if not (isinstance(event, events.Reference) and event.companion):
                self._problem(f"ts {event.ts.isoformat()} is too far ahead of the service's clock", record)
        elif isinstance(event, events.Fund):
            if managers is not None and not (known and event.manager is UNSET) and event.manager not in managers:
                self._problem(f"fund {quoted(fund)} is not of a manager that this token is limited to", record)
        elif known and known.retired:
            self._problem(f"fund {quoted(fund)} is retired", record)

    def _late_deals(self, fund: str, own: list[_Event]) -> int:
        known, count = self._register.funds.get(fund), 0
        snapshot_at = (known and known.snapshot_at) or NEVER
        for _, event in own:
            if isinstance(event, events.Snapshot):
                snapshot_at = max(snapshot_at, event.ts)
            count += isinstance(event, events.Repo | events.Deposit | events.Flow) and event.ts <= snapshot_at
        return count

    def _foresee_date(self, found: list[_Event]) -> None:
        moving = (it for _, it in found if not isinstance(it, events.Undated) and not getattr(it, "companion", None))
        day, today = (
            max((event.ts.date() for event in moving), default=dt.date.min),
            self._upload.listed.date or NO_DATE.date(),
        )
        if day > today:
            self._preview.moves_date_to = day

    def _funds(self, by_fund: dict[str, list[_Event]]) -> list[FundPreview]:
        # A table beside a sheet must not alter the figures that the sheet was proven by.
        market = preview.market_of([it for it in self._instruments if not (self._is_table and it.undated)])
        names = {it.id: it.name for it in self._instruments if it.name}
        shown = []
        for fund, own in by_fund.items():
            known, sheet, titles = self._register.funds.get(fund), None, tuple[str, ...]()
            snapshots = [(it.ts, index, it) for index, (_, it) in enumerate(own) if isinstance(it, events.Snapshot)]
            day = max(each.event.ts.date() for each in own)
            if snapshots:
                _, index, snapshot = max(snapshots)
                day, titles = snapshot.ts.date(), own[index].record.titles
                sheet = preview.sheet_figures(snapshot, market, self._is_table)
                self._lines[fund] = preview.lines_of(snapshot, market)
                for note in preview.timing_notes(fund, snapshot, known) if known else ():
                    self._note(note)
            given = [it.name for _, it in own if isinstance(it, events.Fund) and it.name]
            name = known.name if known else next(reversed([*titles, *given]), fund)
            deals = [it for _, it in own if isinstance(it, preview.Shown)]
            listed = [preview.deal_of(deal, names) for deal in deals[: preview.DEALS_SHOWN]]
            is_known = known is not None or _registers(own)
            shown.append(FundPreview(fund, is_known, name, day, sheet, preview.book_figures(known), listed, len(deals)))
        return shown

    def _problem(self, reason: str, record: Record | None = None) -> None:
        self._problem_count += 1
        if self._problem_count <= _MOST_REMARKS:
            self._preview.problems.append(Problem((record and record.line) or None, self._worded(reason, record)))

    def _note(self, text: str, record: Record | None = None) -> None:
        key = record.source if record else "", text
        if key not in self._remarks and len(self._remarks) < _MOST_REMARKS:
            self._remarks.add(key)
            self._preview.notes.append(
                self._worded(f"row {record.line}: {text}" if record and record.line else text, record)
            )

    def _worded(self, text: str, record: Record | None) -> str:
        """Behind the name of its sheet, in a workbook of several."""
        sheet = record.source.removeprefix(self._upload.name) if record else ""
        return f"{sheet} {advice.for_a_page(text, self._upload.language)}".strip()


def _registers(own: list[_Event]) -> bool:
    """The fund's first event in the file is enough to make it known."""
    first = own[0].event
    return isinstance(first, events.Fund) and UNSET not in (
        first.manager,
        first.custodian,
        first.mandate,
        first.effective_date,
    )
