"""`fundwatch import`: valuation sheets, trade files and tables as events."""

import os
import sys
from contextlib import suppress
from tempfile import TemporaryFile

import click

from streams.cli import options
from streams.cli.records import gather
from streams.cli.terminal import complain
from streams.readers import EMPTY, ReadOptions, Record, read_files


@click.command("import")
@options.files
@options.reading()
def import_(files: tuple[str, ...], reading: ReadOptions) -> None:
    """Print valuation sheets, trade files and tables as events.

    Files may be xls, xlsx or delimited text, and are recognised by their content; - is standard input.
    If a file is empty or any row cannot be read, nothing is printed and the exit status is 2.
    """
    with TemporaryFile() as events:
        gather(map(_refusing_empty, read_files(files, reading)), events, "imported")
        if not os.fstat(events.fileno()).st_size:
            complain("the files hold no events")
        with suppress(BrokenPipeError), open(sys.stdout.fileno(), "wb", closefd=False) as output:
            output.writelines(events)


def _refusing_empty(record: Record) -> Record:
    """A table with nothing to report still has its header, so an empty file is an export that failed."""
    return Record(record.source, record.line, b"", EMPTY) if record.notice == EMPTY else record
