"""JSON Lines: one event a line, in UTF-8, read in constant memory."""

import codecs
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

from processors.events import MAX_EVENT_BYTES
from streams.readers.record import WHOLE_FILE, Record

_LONGEST_LINE = len(codecs.BOM_UTF8) + MAX_EVENT_BYTES + len(b"\r\n")
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def read_jsonl(stream: BinaryIO, source: str) -> Iterator[Record]:
    """Blank lines are skipped but counted, so that line numbers are the ones an editor shows."""
    next_piece = partial(stream.readline, _LONGEST_LINE)
    for number, piece in enumerate(iter(next_piece, b""), 1):
        if number == 1 and piece.startswith(_UTF16_MARKS):
            yield Record(source, WHOLE_FILE, b"", "the file is UTF-16; save it as UTF-8")
            return
        # Any line may carry a mark: `cat` leaves one where each file began.
        data = piece.removeprefix(codecs.BOM_UTF8).rstrip(b"\r\n")
        if len(data) > MAX_EVENT_BYTES or (len(piece) == _LONGEST_LINE and not piece.endswith(b"\n")):
            while piece and not piece.endswith(b"\n"):
                piece = next_piece()
            yield Record(source, number, b"", f"the line is longer than {MAX_EVENT_BYTES:,} bytes")
        elif data and not data.isspace():
            yield Record(source, number, data)


def as_line(event: bytes) -> bytes:
    """A Kafka message may lay one event out over several lines. In valid JSON those breaks are only spacing."""
    return event.rstrip(b"\r\n").replace(b"\r", b" ").replace(b"\n", b" ") + b"\n"
