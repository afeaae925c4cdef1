"""`fundwatch import`: valuation sheets, trade files and tables as events."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from tempfile import TemporaryFile
from typing import IO

import click

from streams.cli import EXIT_BAD_INPUT, options
from streams.cli.results import counted, position
from streams.cli.terminal import complain
from streams.readers import ReadOptions, Record, read_files

_PROBLEMS_SHOWN = 50


@click.command("import")
@options.files
@options.reading
def import_(files: tuple[str, ...], reading: ReadOptions) -> None:
    """Print valuation sheets, trade files and tables as events.

    Files may be xls, xlsx or delimited text, and are recognised by their content; - is standard input.
    If any row cannot be read, nothing is printed and the exit status is 2.
    """
    with TemporaryFile() as events:
        gather(read_files(files, reading), events, "imported")
        if not os.fstat(events.fileno()).st_size:
            complain("the files hold no events")
        with suppress(BrokenPipeError), open(sys.stdout.fileno(), "wb", closefd=False) as output:
            output.writelines(events)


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
