"""`fundwatch mandate`: list, read and check mandates, and put a changed one in force."""

import json
import sys
from datetime import UTC, datetime
from pathlib import Path

import click

from processors.mandate import MandateError, mandate_event
from streams.cli import EXIT_BAD_INPUT, options
from streams.cli.mandate_text import described
from streams.cli.results import counted
from streams.cli.table import Line, table
from streams.cli.terminal import complain, json_text, plain, write_lines
from streams.config.mandates import Library, read_mandate_file


@click.group()
def mandate() -> None:
    """Read, check and change the limits that funds are held to."""


@mandate.command("list")
@options.mandates
def list_mandates(mandates: Path | None) -> None:
    """List the bundled mandates and your own."""
    found = Library(mandates).resolve_all().values()
    lines = [Line((each.id, each.name.zh, each.name.en, str(len(each.limits)))) for each in found]
    write_lines(table(("mandate", "名称", "name", "limits"), lines, right=("limits",)))


@mandate.command()
@click.argument("name", metavar="ID|FILE")
@options.mandates
@options.output_format
def show(name: str, mandates: Path | None, output_format: str) -> None:
    """Print a mandate as a table to hold against its agreement."""
    found = Library(mandates).find(name)
    write_lines([json_text(found.definition)] if output_format == "json" else described(found))


@mandate.command()
@click.argument("names", metavar="[ID|FILE|DIR]...", nargs=-1)
@options.mandates
def validate(names: tuple[str, ...], mandates: Path | None) -> None:
    """Check mandates, naming the line of each mistake. With no argument, checks them all."""
    failed = False
    for name in names or [str(mandates or "")]:
        try:
            whole_folder = not name or Path(name).is_dir()
            library = Library(Path(name) if name and whole_folder else mandates)
            wanted = (library.own or library.mandates) if whole_folder else [name]
        except MandateError as error:
            complain(str(error))
            failed = True
            continue
        for each in wanted:
            try:
                write_lines([plain(_verdict(library, each))])
            except MandateError as error:
                complain(str(error))
                failed = True
    if failed:
        sys.exit(EXIT_BAD_INPUT)


@mandate.command()
def schema() -> None:
    """Print the JSON Schema of a mandate file, for an editor to check against."""
    from processors.mandate.schema import SCHEMA

    write_lines([json.dumps(SCHEMA, indent=1)])


@mandate.command()
@click.argument("name", metavar="ID|FILE")
@options.mandates
@options.config
@options.kafka
@options.namespace
@click.option("--print", "only_print", is_flag=True, help="Print the event instead of sending it.")
def apply(name: str, mandates: Path | None, config: Path | None, only_print: bool, **flags: str | None) -> None:
    """Put a mandate in force in the running service, from this point in its journal."""
    found = Library(mandates).find(name)
    event = mandate_event(found, datetime.now(UTC))
    if only_print:
        write_lines([json_text(json.loads(event))])
        return
    from streams.config.settings import load_settings
    from streams.transport.publishing import publish

    settings = load_settings(config, **flags)
    publish(settings, [event])
    write_lines([plain(f"Sent mandate {found.id} to {settings.topic('events')} at {settings.kafka}.")])


def _verdict(library: Library, name: str) -> str:
    if name not in library.mandates and Path(name).is_file() and "block" in (block := read_mandate_file(Path(name))):
        library.check_block(block)
        return f"{name}: valid block"
    found = library.find(name)
    return f"{found.id}: valid, {counted(len(found.limits), 'limit')}"
