"""`fundwatch mandate`: list, read and check mandates, and put a changed one in force."""

import json
import sys
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

import click

from processors.errors import Rejected
from processors.events import decode
from processors.mandate import NO_MANDATE, Mandate, MandateError, mandate_event, parse_mandate
from streams.cli import EXIT_BAD_INPUT, options
from streams.cli.mandate_text import described
from streams.cli.results import counted
from streams.cli.table import Line, table
from streams.cli.terminal import complain, json_text, plain, write_lines
from streams.config.mandates import Library, read_mandate_file
from streams.errors import UserError


@click.group()
def mandate() -> None:
    """Read, check and change the limits that funds are held to."""


def _in_force_options(command: options.Command) -> options.Command:
    in_force = click.option("--in-force", is_flag=True, help="Ask the running service, and read no file.")
    return options.mandates(in_force(options.config(options.http(options.data(command)))))


@mandate.command("list")
@_in_force_options
def list_mandates(mandates: Path | None, in_force: bool, **service: Any) -> None:
    """List the bundled mandates and your own, or those in force."""
    if in_force or any(service.values()):
        found = [_in_force(each["id"], None, service) for each in _ask("mandates", "mandates", service)]
    else:
        found = list(Library(mandates).resolve_all().values())
    lines = [Line((each.id, each.name.zh, each.name.en, str(len(each.limits)))) for each in found]
    write_lines(table(("mandate", "名称", "name", "limits"), lines, right=("limits",)))


@mandate.command()
@click.argument("name", metavar="ID|FILE")
@_in_force_options
@click.option("--date", metavar="DATE", type=options.day, help="As it was in force at that day's close.")
@options.output_format
def show(
    name: str, mandates: Path | None, in_force: bool, date: date | None, output_format: str, **service: Any
) -> None:
    """Print a mandate as a table to hold against its agreement.

    It is read from its file. The one that a service has in force may differ: see --in-force.
    """
    asks = in_force or date or any(service.values())
    found = _in_force(name, date, service) if asks else Library(mandates).find(name)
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
@options.http
@options.data
@click.option("--by", metavar="NAME", help="Its author. A service that takes it with a token records the token's name.")
@click.option("--reason", metavar="TEXT", help="Why it changes.")
@click.option("--print", "only_print", is_flag=True, help="Print the event instead of sending it.")
def apply(
    name: str,
    mandates: Path | None,
    config: Path | None,
    by: str | None,
    reason: str | None,
    only_print: bool,
    **flags: str | None,
) -> None:
    """Put a mandate in force in the running service, from this point in its journal.

    With four_eyes, a change waits there for approval.
    """
    found = Library(mandates).find(name)
    event = mandate_event(found, datetime.now(UTC), by=by, reason=reason)
    try:
        decode(event)
    except Rejected as error:
        raise UserError(f"--{error}") from None
    if only_print:
        write_lines([json_text(json.loads(event))])
        return
    from streams.config.settings import load_settings
    from streams.transport.publishing import destination, publish

    settings = load_settings(config, **flags)
    publish(settings, [event])
    write_lines([plain(f"Sent mandate {found.id} to {destination(settings)}.")])


def _in_force(name: str, day: date | None, service: dict[str, Any]) -> Mandate:
    path = f"mandates/{quote(name, safe='')}" + (f"?date={day}" if day else "")
    return NO_MANDATE if name == NO_MANDATE.id else parse_mandate(_ask(path, "definition", service))


def _ask(path: str, key: str, service: dict[str, Any]) -> Any:
    from streams.config.settings import load_settings
    from streams.transport import api_client
    from streams.transport.locating import located

    settings = located(load_settings(service["config"], http=service["http"], data=service["data"]))
    return api_client.get(settings, f"/api/v1/{path}", key)[key]


def _verdict(library: Library, name: str) -> str:
    if name not in library.mandates and Path(name).is_file() and "block" in (block := read_mandate_file(Path(name))):
        library.check_block(block)
        return f"{name}: valid block"
    found = library.find(name)
    return f"{found.id}: valid, {counted(len(found.limits), 'limit')}"
