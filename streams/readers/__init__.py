"""Files in, events out. A reader takes a binary stream and its name, and yields a `Record` for each event."""

import os
import sys
from collections.abc import Iterable, Iterator

from streams.readers.jsonl import read_jsonl
from streams.readers.record import WHOLE_FILE, Record

__all__ = ["STANDARD_INPUT", "WHOLE_FILE", "Record", "read_files"]

STANDARD_INPUT = "-"


def read_files(paths: Iterable[str]) -> Iterator[Record]:
    """The events of each file in turn. A file that cannot be read gives a record that says so, and the next follows."""
    for path in paths:
        # A name from a GBK archive need not be valid Unicode, and results must be.
        source = os.fsencode(path).decode(sys.getfilesystemencoding(), "backslashreplace")
        try:
            if path == STANDARD_INPUT:
                yield from read_jsonl(sys.stdin.buffer, source)
            else:
                with open(path, "rb") as stream:
                    yield from read_jsonl(stream, source)
        except OSError as error:
            yield Record(source, WHOLE_FILE, b"", f"cannot read the file: {error.strerror or error}")
