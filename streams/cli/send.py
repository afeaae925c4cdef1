"""`fundwatch send`: files of events to the running service."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile

import click

from streams.cli import EXIT_BAD_INPUT, options
from streams.cli.progress import progress
from streams.cli.records import gather, tell
from streams.cli.results import counted, position
from streams.cli.terminal import complain, plain, write_lines
from streams.config.settings import load_settings
from streams.errors import UserError
from streams.readers import STANDARD_INPUT, ReadOptions, may_hold_table, read_files
from streams.transport.locating import located
from streams.transport.publishing import destination, publish


@click.command()
@options.files
@options.reading()
@options.config
@options.data
@options.http
@options.kafka
@options.namespace
def send(files: tuple[str, ...], reading: ReadOptions, config: Path | None, **flags: str | None) -> None:
    """Publish events, valuation sheets, trade files and tables to the service, in order.

    - is standard input. The service judges each event, and reports bad ones on its rejected topic.
    If a row of a table cannot be read, nothing is sent.
    """
    settings = located(load_settings(config, **flags))
    # Sent events cannot be taken back, so a mistyped name stops the command before the first one goes.
    for path in files:
        if path != STANDARD_INPUT and (os.path.isdir(path) or not os.access(path, os.R_OK)):
            raise UserError(f"{path}: not a readable file; nothing was sent")
    place, acknowledged, unreadable = destination(settings), 0, 0

    def lines() -> Iterator[bytes]:
        nonlocal unreadable
        for record in read_files(files, reading):
            if record.notice is not None:
                tell(record)
            elif record.problem is None:
                yield record.data
            else:
                unreadable += 1
                complain(f"{position(record.source, record.line)}: not sent: {record.problem}")

    def note(count: int) -> None:
        nonlocal acknowledged
        acknowledged = count

    with ExitStack() as stack:
        events: Iterable[bytes] = lines()
        if any(map(may_hold_table, files)):
            events = spool = stack.enter_context(TemporaryFile())
            gather(read_files(files, reading), spool, "sent")
        with progress("sent", lambda: acknowledged):
            sent = publish(settings, events, note)
    write_lines([plain(f"Sent {counted(sent, 'event')} to {place}.")])
    if unreadable:
        sys.exit(EXIT_BAD_INPUT)
