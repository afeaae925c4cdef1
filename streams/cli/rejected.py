"""`fundwatch rejected`: the events that the service turned away."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import click
import msgspec

from processors.events import MAX_EVENT_BYTES
from streams.cli import EXIT_BAD_INPUT, options
from streams.cli.results import counted
from streams.cli.table import Line, table
from streams.cli.terminal import complain, json_text, plain, write_lines
from streams.config.settings import Settings, load_settings
from streams.readers.jsonl import as_line
from streams.transport import rejections
from streams.transport.locating import with_topics
from streams.transport.publishing import destination
from streams.transport.rejections import Rejection

_SHOWN = 50
_SHOWN_CHARACTERS = 200


def _choosing(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        options.namespace,
        options.kafka,
        options.http,
        options.data,
        options.config,
        click.option("--from", "start", metavar="POSITION", type=click.IntRange(0), help="From this position on."),
        click.option("--source", metavar="TEXT", help="Only if the input topic's name holds this."),
        click.option("--text", metavar="TEXT", help="Only if the event holds this, such as a fund's id."),
        click.option("--reason", metavar="TEXT", help="Only if the reason holds this."),
        click.argument("positions", metavar="[POSITION]...", nargs=-1, type=click.IntRange(0)),
    ):
        command = option(command)
    return command


def _chosen(
    positions: tuple[int, ...],
    start: int | None,
    source: str | None,
    text: str | None,
    reason: str | None,
    config: Path | None,
    **flags: str | None,
) -> tuple[Settings, Iterator[Rejection]]:
    settings = with_topics(load_settings(config, **flags))
    found = rejections.at(settings, positions) if positions else rejections.read(settings, start or 0)

    def matches(it: Rejection) -> bool:
        filters = ((source, it.source), (text, it.original), (reason, it.reason))
        return it.position >= (start or 0) and all(
            part.casefold() in whole.casefold() for part, whole in filters if part
        )

    return settings, filter(matches, found)


@click.group()
def rejected() -> None:
    """List rejected events, and send them again."""


@rejected.command("list")
@_choosing
@options.output_format
@options.everything
def list_rejected(output_format: str, everything: bool, **choice: Any) -> None:
    """Show each one's position, reason and text, oldest first."""
    _, found = _chosen(**choice)
    if output_format == "json":
        write_lines([json_text({"rejected": msgspec.to_builtins(list(found))})])
        return
    numbered = ((count, _line(it, everything)) for count, it in enumerate(found, 1))
    shown = deque(numbered, maxlen=None if everything else _SHOWN)
    total = shown[-1][0] if shown else 0
    write_lines(table(["POSITION", "SOURCE", "PARTITION", "OFFSET", "LINE"], [line for _, line in shown]))
    folded = f"; these are the last {len(shown)}, and --all shows the rest" if total > len(shown) else ""
    write_lines([f"{counted(total, 'rejected event')}{folded}."])


@rejected.command()
@_choosing
def export(**choice: Any) -> None:
    """Print them as JSON Lines, to correct and then `fundwatch send`."""
    for rejection in rejections.distinct(_chosen(**choice)[1]):
        sys.stdout.buffer.write(as_line(rejection.original_base64))


@rejected.command()
@_choosing
@click.option("--all", "everything", is_flag=True, help="All that the filters let through.")
def resend(everything: bool, **choice: Any) -> None:
    """Send their original bytes again, once the cause is put right."""
    if everything == bool(choice["positions"]):
        raise click.UsageError("give either positions, from `fundwatch rejected list`, or --all")
    settings, found = _chosen(**choice)
    place, cut_short = destination(settings), 0

    def whole(chosen: Iterable[Rejection]) -> Iterator[Rejection]:
        nonlocal cut_short
        for rejection in chosen:
            if len(rejection.original_base64) < MAX_EVENT_BYTES:
                yield rejection
            else:
                cut_short += 1
                complain(f"position {rejection.position}: not sent: only its first 8 MiB were kept")

    sent = rejections.resend(settings, whole(rejections.distinct(found)))
    write_lines([plain(f"Sent {counted(sent, 'event')} to {place}.")])
    if cut_short:
        sys.exit(EXIT_BAD_INPUT)


def _line(it: Rejection, everything: bool) -> Line:
    cut = not everything and len(it.original) > _SHOWN_CHARACTERS
    text = it.original[:_SHOWN_CHARACTERS] + "..." if cut else it.original
    cells = (it.position, it.source, it.partition, it.offset, it.line)
    return Line([str(cell) for cell in cells], remarks=[it.reason, text])
