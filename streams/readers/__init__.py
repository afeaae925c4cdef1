"""Which events does a file hold? A reader takes a binary stream and its name, and yields a `Record` for each."""

import datetime as dt
import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from typing import TYPE_CHECKING, cast

from processors.errors import Rejected
from processors.events import Undated, decode
from processors.values.calendar import SHANGHAI
from streams.errors import UserError
from streams.readers.currencies import converted_once
from streams.readers.jsonl import read_jsonl
from streams.readers.record import EMPTY, WHOLE_FILE, ReadOptions, Record
from streams.readers.text import GB_MARK, is_workbook

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

__all__ = [
    "EMPTY",
    "STANDARD_INPUT",
    "WHOLE_FILE",
    "ReadOptions",
    "Record",
    "holds_events",
    "may_hold_table",
    "read_bytes",
    "read_files",
]

STANDARD_INPUT = "-"
_LONG_AGO = dt.date(2000, 1, 4)
_HEAD_BYTES = 4096
_NO_OPTIONS = ReadOptions()
_Opener = Callable[[], AbstractContextManager[io.BufferedReader]]
# A bad first line does not make a table of a file of events.
_JSON = re.compile(rb'\A\s*(\{|\[\s*[{\]]|\Z)|^\s*\{\s*"', re.MULTILINE)


def read_files(paths: Iterable[str], options: ReadOptions = _NO_OPTIONS) -> Iterator[Record]:
    """The events of each file in turn. A file that cannot be read gives a record that says so, and the next follows."""
    # A name from a GBK archive need not be valid Unicode, and results must be.
    encoding = sys.getfilesystemencoding()
    files = ((os.fsencode(path).decode(encoding, "backslashreplace"), partial(_open, path)) for path in paths)
    return converted_once(_read_each(files, options))


def read_bytes(data: bytes, name: str, options: ReadOptions) -> Iterator[Record]:
    """As `read_files`, for a file that is in memory. Its name is only text."""
    return converted_once(_read_each([(name, lambda: io.BufferedReader(io.BytesIO(data)))], options))


def holds_events(data: bytes) -> bool:
    """JSON, and not a table."""
    return _is_json(data[:_HEAD_BYTES])


def _open(path: str) -> AbstractContextManager[io.BufferedReader]:
    return nullcontext(_standard_input()) if path == STANDARD_INPUT else open(path, "rb")


def _read_each(files: Iterable[tuple[str, _Opener]], options: ReadOptions) -> Iterator[Record]:
    last_event = b""
    for source, opened in files:
        try:
            with opened() as stream:
                record = None
                for record in _read(stream, source, options, last_event):
                    last_event = record.data or last_event
                    yield record
                if record is None:
                    yield Record(source, WHOLE_FILE, b"", notice=EMPTY)
        except OSError as error:
            yield Record(source, WHOLE_FILE, b"", f"cannot read the file: {error.strerror or error}")
        except UserError as error:
            yield Record(source, WHOLE_FILE, b"", str(error).removeprefix(f"{source}: "))


def may_hold_table(path: str) -> bool:
    """Takes nothing from the file. A named pipe cannot be looked into, so it may."""
    if path == STANDARD_INPUT:
        return not _is_json(_standard_input().peek(_HEAD_BYTES)[:_HEAD_BYTES])
    if not os.path.isfile(path):
        return True
    with open(path, "rb") as stream:
        return not _is_json(stream.read(_HEAD_BYTES))


def _standard_input() -> io.BufferedReader:
    return cast(io.BufferedReader, sys.stdin.buffer)


def _read(stream: io.BufferedReader, source: str, options: ReadOptions, last_event: bytes) -> Iterator[Record]:
    head = _head(stream)
    if stream.seekable():
        stream.seek(-len(head), os.SEEK_CUR)
    else:
        stream = io.BufferedReader(_Rewound(head, stream), 2**16)
    if _is_json(head):
        return read_jsonl(stream, source)
    from streams.readers.tables.reading import read_tables  # Files of events do not wait for this import.

    borrowed = _time_of(last_event)
    # Never the clock's, which would move the business date to today.
    undated = borrowed or dt.datetime.combine(options.date or _LONG_AGO, dt.time.min, SHANGHAI)
    return read_tables(stream, source, options, undated, is_borrowed=borrowed is not None)


def _head(stream: io.BufferedReader) -> bytes:
    """Enough to tell events from a table. A live feed is not kept waiting past its first event."""
    head = b""
    while len(head) < _HEAD_BYTES and (more := stream.read1(_HEAD_BYTES - len(head))):
        head += more
        if b"}" in head and _is_json(head):
            break
    return head


def _is_json(head: bytes) -> bool:
    if is_workbook(head):
        return False
    # Without marks and zero bytes, JSON begins alike in every encoding.
    return bool(_JSON.search(head.removeprefix(GB_MARK).lstrip(b"\0\xef\xbb\xbf\xfe\xff").replace(b"\0", b"")))


def _time_of(last_event: bytes) -> dt.datetime | None:
    with suppress(Rejected):
        event = decode(last_event)
        if not isinstance(event, Undated):
            return event.ts
    return None


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: io.BufferedReader) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        data = self._head.read(len(view)) or self._rest.read1(len(view))
        view[: len(data)] = data
        return len(data)
