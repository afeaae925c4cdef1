"""`fundwatch replay`: files of events through the core, with no broker."""

import sys
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import Any

import click

from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.cli import EXIT_BAD_INPUT, EXIT_BREACH, options, results
from streams.cli.import_ import tell
from streams.cli.progress import progress
from streams.cli.terminal import complain, json_text, write_lines
from streams.holidays import holiday_events
from streams.mandates import load_mandates
from streams.memory import collect_rarely
from streams.readers import WHOLE_FILE, ReadOptions, Record, read_files

holidays_option = click.option(
    "--holidays",
    metavar="FILE",
    envvar="FUNDWATCH_HOLIDAYS",
    type=click.Path(path_type=Path),
    help="Holidays of the years that the built-in calendar does not reach.",
)


@click.command()
@options.files
@options.reading
@options.mandates
@holidays_option
@options.output_format
@options.everything
def replay(
    files: tuple[str, ...],
    reading: ReadOptions,
    mandates: Path | None,
    holidays: Path | None,
    output_format: str,
    everything: bool,
) -> None:
    """Judge events, valuation sheets, trade files and tables, with no broker.

    The files run in order through the same code as the service; - is standard input.

    Exit status: 0 clean, 1 some limit ends in breach, 2 some input was rejected or could not be read.
    """
    engine = new_engine(mandates, holidays)
    alerts, rejected = apply_records(engine, read_files(files, reading))
    funds = [engine.report(fund) for fund in engine.fund_ids()]

    if output_format == "json":
        write_lines([json_text({"funds": funds, "alerts": alerts, "rejected": rejected})])
    else:
        write_lines(
            chain(
                results.funds_section(funds, everything),
                results.alerts_section(alerts, everything),
                results.rejected_section(rejected, everything),
            )
        )
    results.warn_of_provisional_dates(funds)
    for item in rejected:
        if item["line"] == WHOLE_FILE:
            complain(f"{item['source']}: {item['reason']}")
    if rejected:
        sys.exit(EXIT_BAD_INPUT)
    if any(row["status"] == "breach" for fund in funds for row in fund["limits"]):
        sys.exit(EXIT_BREACH)


def new_engine(mandates: Path | None, holidays: Path | None) -> Engine:
    engine = Engine(load_mandates(mandates))
    for year in holiday_events(holidays, datetime.now(UTC)) if holidays else ():
        engine.apply(decode(year))
    return engine


def apply_records(engine: Engine, records: Iterable[Record]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Returns the alerts and the rejections."""
    collect_rarely()
    alerts: list[dict[str, Any]] = []
    rejected: list[dict[str, Any]] = []
    apply = engine.apply
    count = 0
    with progress("replayed", lambda: count):
        for record in records:
            if record.notice is not None:
                tell(record)
                continue
            count += 1
            reason = record.problem
            if reason is None:
                try:
                    alerts += apply(decode(record.data))
                    continue
                except Rejected as error:
                    reason = str(error)
            rejected.append({"source": record.source, "line": record.line, "reason": reason})
    return alerts, rejected
