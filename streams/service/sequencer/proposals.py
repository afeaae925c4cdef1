"""The waivers and mandate changes that wait for a second person. It reads no clock and does no I/O."""

from datetime import UTC, datetime
from typing import Any

import msgspec

from processors.admission import Directory
from processors.errors import Rejected
from processors.events import Decision, Fund, MandateChange, Waiver, decode
from streams.service.changes import Verdict, change_id, describe_change

MOST_PENDING = 500
REPEAT = "repeat"
_REMEMBERED = 5_000


class Proposal(msgspec.Struct):
    data: bytes
    shown: dict[str, Any]

    @property
    def event(self) -> Decision:
        event = decode(self.data)
        assert isinstance(event, Decision)
        return event

    def approved(self, verdict: Verdict, as_of: datetime | None) -> bytes:
        """The event to apply. It counts from now, but a waiver keeps its `ts`, by which a cancel finds it."""
        event, stamp = self.event, dict[str, object](approved_by=verdict.by)
        if isinstance(event, Waiver):
            stamp["approved_at"] = verdict.ts
        else:
            stamp["ts"] = max(event.ts, as_of or event.ts) if isinstance(event, Fund) else verdict.ts
        return msgspec.json.encode(msgspec.json.decode(self.data, type=dict[str, msgspec.Raw]) | stamp)


class Proposals(msgspec.Struct):
    pending: dict[str, Proposal] = {}
    decided: list[str] = []  # the latest, so that a file which is sent again asks nobody again
    revision: int = 0

    def add(self, event: Decision, data: bytes, directory: Directory) -> str:
        """Returns its id, or REPEAT."""
        name = change_id(event)
        if name in self.pending or name in self.decided:
            return REPEAT
        if len(self.pending) >= MOST_PENDING:
            raise Rejected(f"{MOST_PENDING} changes are waiting for approval already; decide some first")
        self.pending[name] = Proposal(data, describe_change(event, directory))
        self.revision += 1
        return name

    def date(self, written_at: float) -> None:
        """Those that are new were proposed when their batch was written."""
        for proposal in reversed(self.pending.values()):
            if "proposed_at" in proposal.shown:
                return
            proposal.shown["proposed_at"] = datetime.fromtimestamp(written_at, UTC).isoformat(timespec="seconds")

    def remove(self, name: str) -> None:
        self.pending.pop(name, None)
        self.decided = [*self.decided, name][-_REMEMBERED:]
        self.revision += 1

    def compare_again(self, changed: Fund | MandateChange, directory: Directory) -> None:
        """Whoever approves must see how a proposal differs from what is in force now."""
        key, name = ("fund", changed.fund) if isinstance(changed, Fund) else ("mandate", changed.definition["id"])
        for proposal in self.pending.values():
            if proposal.shown[key] == name:
                proposal.shown |= describe_change(proposal.event, directory)
                self.revision += 1
