"""Finds the events in one Kafka message."""

import re

import msgspec

# Schema Registry puts a zero and a schema's four-byte id before the JSON.
_REGISTRY_FRAME = re.compile(rb"\x00.{4}(?=\s*\{)", re.DOTALL)


def split(message: bytes) -> list[tuple[int, bytes]]:
    """A message's lines, numbered from 1. One JSON object laid out over several lines counts as one."""
    if frame := _REGISTRY_FRAME.match(message):
        message = message[frame.end() :]
    if b"\n" not in message:
        return [(1, message)]
    lines = [(number, line) for number, line in enumerate(message.split(b"\n"), 1) if line.strip()]
    if not lines or (len(lines) > 1 and not lines[0][1].rstrip().endswith(b"}") and _is_json(message)):
        return [(1, message)]
    return lines


def _is_json(data: bytes) -> bool:
    try:
        msgspec.json.decode(data, type=msgspec.Raw)
    except (ValueError, RecursionError):
        return False
    return True
