"""Typed events, and how they are read from JSON."""

from processors.events.decoding import MAX_EVENT_BYTES, decode
from processors.events.model import Event

__all__ = ["MAX_EVENT_BYTES", "Event", "decode"]
