"""What is the fund bound to? Its agreement as data: docs/mandates.md describes the file."""

from datetime import datetime
from functools import lru_cache
from typing import Any

import msgspec

from processors.errors import MandateError
from processors.mandate.document import plain
from processors.mandate.model import Limit, Mandate
from processors.mandate.parsing import NO_MANDATE, parse_mandate

__all__ = ["NO_MANDATE", "Limit", "Mandate", "MandateError", "mandate_event", "mandate_from", "parse_mandate"]


def mandate_from(definition: dict[str, Any]) -> Mandate:
    """For a journalled one. A process meets the same few in every partition and checkpoint, and reads each once."""
    return _parsed(msgspec.json.encode(plain(definition)))


@lru_cache(maxsize=64)
def _parsed(definition: bytes) -> Mandate:
    return parse_mandate(msgspec.json.decode(definition))


def mandate_event(mandate: Mandate, ts: datetime, **authorship: str | None) -> bytes:
    """The event that puts a mandate in force from its place in the journal."""
    given = {name: text for name, text in authorship.items() if text}
    return msgspec.json.encode({"type": "mandate", "ts": ts, "definition": mandate.definition} | given)
