"""What is the fund bound to? Its agreement as data: docs/mandates.md describes the file."""

from datetime import datetime

import msgspec

from processors.errors import MandateError
from processors.mandate.model import Limit, Mandate
from processors.mandate.parsing import NO_MANDATE, parse_mandate

__all__ = ["NO_MANDATE", "Limit", "Mandate", "MandateError", "mandate_event", "parse_mandate"]


def mandate_event(mandate: Mandate, ts: datetime, **authorship: str | None) -> bytes:
    """The event that puts a mandate in force from its place in the journal."""
    given = {name: text for name, text in authorship.items() if text}
    return msgspec.json.encode({"type": "mandate", "ts": ts, "definition": mandate.definition} | given)
