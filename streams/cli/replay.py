"""`fundwatch replay`: files of events through the core, with no broker."""

import sys
from itertools import chain
from pathlib import Path

import click

from streams.cli import options, results
from streams.cli.replaying import InstructionLog, apply_records, exit_status, new_engine
from streams.cli.terminal import complain, json_text, write_lines
from streams.readers import WHOLE_FILE, ReadOptions, read_files


@click.command()
@options.files
@options.reading()
@options.mandates
@options.holidays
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
    log = InstructionLog(engine)
    alerts, rejected = apply_records(engine, read_files(files, reading))
    funds, instructions = [engine.report(fund) for fund in engine.fund_ids()], log.all()

    if output_format == "json":
        write_lines([json_text({"funds": funds, "alerts": alerts, "rejected": rejected, "instructions": instructions})])
    else:
        write_lines(
            chain(
                results.funds_section(funds, everything),
                results.instructions_section(instructions, everything),
                results.alerts_section(alerts, everything),
                results.rejected_section(rejected, everything),
            )
        )
    results.warn_of_provisional_dates(funds)
    for item in rejected:
        if item["line"] == WHOLE_FILE:
            complain(results.rejection(item))
    sys.exit(exit_status(funds, rejected))
