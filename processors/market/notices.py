"""Reference data comes as notices, in any order. Field by field, an older fact never replaces a newer one."""

from datetime import date, datetime
from typing import Any, TypeVar

import msgspec
from msgspec import UNSET

from processors.events import Instrument, Issuer, Reference
from processors.values.calendar import NEVER, start_of
from processors.values.names import name_key

# When each field was last said.
Stamps = dict[str, datetime]
Record = TypeVar("Record", Instrument, Issuer)
# Tables that were imported with no date before events had `undated` carry this one.
NO_DATE = start_of(date(2000, 1, 4))
_NOT_FACTS = ("ts", "id", "undated", "companion", "adjusted_from")


def is_undated(event: Reference) -> bool:
    return event.undated or event.ts == NO_DATE


def outranks(event: Reference, said_at: datetime) -> bool:
    """Ties go by arrival. So do tables, and within its date an event at midnight, which gives no time of day."""
    return event.ts >= said_at or is_undated(event) or event.ts == start_of(said_at.date())


def stamp(event: Reference, said_at: datetime) -> datetime:
    """When a fact counts as said, once this event has replaced it."""
    return said_at if is_undated(event) else max(said_at, event.ts)


def takes(stamps: Stamps, field: str, event: Reference) -> bool:
    """True, and the stamp is moved on, if the event has the last word on a field."""
    said_at = stamps.get(field, NEVER)
    if not outranks(event, said_at):
        return False
    if not is_undated(event):
        stamps[field] = stamp(event, said_at)
    return True


def merged(record: Record, stamps: Stamps, event: Record) -> Record:
    """`attributes` are updated name by name, and `ratings` agency by agency."""
    changes: dict[str, Any] = {}
    for name, value in msgspec.structs.asdict(event).items():
        if value is UNSET or name in _NOT_FACTS:
            continue
        if name in ("attributes", "ratings"):
            known = getattr(record, name) or {}
            parts = dict.fromkeys(known) if value is None else value
            parts = {name_key(agency): part for agency, part in parts.items()} if name == "ratings" else parts
            changes[name] = known | {key: part for key, part in parts.items() if takes(stamps, f"{name}.{key}", event)}
        elif takes(stamps, name, event):
            changes[name] = value
    return msgspec.structs.replace(record, **changes)


def known_terms(record: Instrument | Issuer) -> dict[str, Any]:
    fields = msgspec.structs.asdict(record).items()
    given = [(name, value) for name, value in fields if value is not UNSET and value is not None]
    return {name: it for name, it in given if name not in _NOT_FACTS and (type(it) is not str or it.strip())}
