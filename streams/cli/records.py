"""Tells the user what the readers found, and holds events back until all are known to be readable."""

import sys
from collections.abc import Iterator
from typing import IO

from streams.cli import EXIT_BAD_INPUT
from streams.cli.results import counted, position
from streams.cli.terminal import complain
from streams.readers import Record

_PROBLEMS_SHOWN = 50


def gather(records: Iterator[Record], events: IO[bytes], verb: str) -> None:
    """Leaves every event in `events`, ready to be read. If anything is unreadable, says what and exits."""
    problems = 0
    for record in records:
        if record.problem is not None:
            problems += 1
            if problems <= _PROBLEMS_SHOWN:
                complain(f"{position(record.source, record.line)}: {record.problem}")
        elif record.notice is not None:
            tell(record)
        else:
            events.write(record.data + b"\n")
    if problems > 1 or (problems and events.tell()):
        complain(f"{counted(problems, 'problem')}; nothing was {verb}")
    if problems:
        sys.exit(EXIT_BAD_INPUT)
    events.seek(0)


def tell(record: Record) -> None:
    complain(f"{position(record.source, record.line)}: note: {record.notice}")
