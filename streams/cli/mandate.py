"""`fundwatch mandate`: list, read and check mandates, and put a changed one in force."""

import json
import re
import shutil
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import click

from processors.mandate import Mandate, MandateError, mandate_event, wording
from processors.mandate.expressions import describe
from streams.cli import EXIT_BAD_INPUT, options
from streams.cli.results import counted
from streams.cli.table import Line, table
from streams.cli.terminal import complain, json_text, plain, styled, write_lines
from streams.formatting import width
from streams.mandates import Library, read_mandate_file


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
    write_lines([json_text(found.definition)] if output_format == "json" else _described(found))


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
    from streams.publishing import publish
    from streams.settings import load_settings

    settings = load_settings(config, **flags)
    publish(settings, [event])
    write_lines([plain(f"Sent mandate {found.id} to {settings.topic('events')} at {settings.kafka}.")])


def _verdict(library: Library, name: str) -> str:
    if name not in library.mandates and Path(name).is_file() and "block" in (block := read_mandate_file(Path(name))):
        library.check_block(block)
        return f"{name}: valid block"
    found = library.find(name)
    return f"{found.id}: valid, {counted(len(found.limits), 'limit')}"


def _wrapped(text: str, indent: int) -> Iterator[str]:
    """Breaks at spaces and between Chinese characters, which are two columns wide."""
    room, line = max(shutil.get_terminal_size((120, 24)).columns, 60), " " * indent
    for word in re.findall(r"[!-~]+ *|. *", plain(text)):
        if line.strip() and width(line + word.rstrip()) > room:
            yield line.rstrip()
            line = " " * (indent + 2)
        line += word
    yield line.rstrip()


def _described(found: Mandate) -> Iterator[str]:
    yield styled(f"{found.id}  {found.name.zh}  {found.name.en}", bold=True)
    fees = [f"{fee.name} {wording.level_text(fee.rate)}" for fee in found.fees]
    yield plain(f"Fees a year: {', '.join(fees) or 'none'}.")
    if found.build_up:
        yield plain(f"Ratios are exempt for {found.build_up} from the fund's effective date.")
    yield ""
    lines = [
        Line(
            (
                limit.clause,
                limit.id,
                wording.bound_text(limit.bounds, limit.is_ratio) if limit.bounds else "",
                wording.cure_text(limit),
            ),
        )
        for limit in found.limits.values()
    ]
    rows = table(("clause", "limit", "bound", "cure"), lines)
    yield next(rows, "No limits.")
    for row, limit in zip(rows, found.limits.values(), strict=True):
        yield row
        title = " / ".join(dict.fromkeys(limit.title))
        for remark in (title, wording.test_text(found, limit), *wording.terms_text(found, limit)):
            yield from _wrapped(remark, 4)
    yield ""
    yield styled("Sets", bold=True)
    for name, selector in found.definition.get("sets", {}).items():
        yield from _wrapped(f"{name}: {describe(selector)}", 2)
    for name, default in found.default_lists.items():
        if default != "everyone":
            names = describe(found.definition["default_lists"][name])
            yield from _wrapped(f"{name}, until the fund gives its own: {names}", 2)
    if found.unchecked:
        yield ""
        yield styled("Clauses that fundwatch does not check", bold=True)
        for item in found.unchecked:
            yield from _wrapped(f"{item.clause}  {' / '.join(dict.fromkeys(item.what))}", 2)
            yield from _wrapped(" / ".join(dict.fromkeys(item.why)), 6)
