"""`fundwatch notify`: try the receivers, and see or send again what they have not had."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from pathlib import Path
from typing import Any, TypeVar

import click
from redis import RedisError

from streams.cli import options
from streams.cli.results import counted
from streams.cli.table import Line, table
from streams.cli.terminal import json_text, plain, write_lines
from streams.config.settings import Settings, load_settings
from streams.errors import UserError
from streams.notify.config import load_receivers
from streams.notify.trial import try_receivers
from streams.service.connections import async_redis, redis_failure
from streams.service.notifier.status import Queues
from streams.transport.locating import with_redis

Result = TypeVar("Result")
_names = click.argument("names", metavar="[RECEIVER]...", nargs=-1)


@click.group()
def notify() -> None:
    """Try the receivers of alerts, and see what they are owed."""


@notify.command()
@_names
@options.config
@click.option("--receivers", metavar="FILE", help="The receivers file.")
def test(names: tuple[str, ...], config: Path | None, receivers: str | None) -> None:
    """Send a test alert to these receivers, or to all. The service need not be running."""
    known = {receiver.name: receiver for receiver in load_receivers(load_settings(config, receivers=receivers))}
    if not known:
        raise UserError(
            "there are no receivers; give --receivers FILE, or set FUNDWATCH_RECEIVERS or FUNDWATCH_WEBHOOK"
        )
    chosen = _chosen(names, known)
    failures = asyncio.run(try_receivers([known[name] for name in chosen]))
    write_lines(f"{name}: {failure or 'delivered'}" for name, failure in zip(chosen, failures, strict=True))
    if failed := sum(map(bool, failures)):
        raise UserError(f"{counted(failed, 'receiver')} did not take the test alert")


@notify.command()
@options.config
@options.data
@options.http
@options.output_format
def status(config: Path | None, output_format: str, **flags: str | None) -> None:
    """Show each receiver's queue."""
    found = _ask(load_settings(config, **flags), (), lambda queues, _: queues.status())
    if output_format == "json":
        write_lines([json_text({"receivers": found})])
        return
    columns = ("state", "name", "type", "waiting", "failed", "waiting_since", "delivered_at", "error")
    lines = [
        Line(
            ["" if each[name] is None else str(each[name]) for name in columns],
            "green" if each["state"] == "ok" else "red",
        )
        for each in found
    ]
    headers = [name.upper().replace("_", " ") for name in columns]
    write_lines(table(headers, lines, right=("WAITING", "FAILED")) if lines else ["No notifier has any receivers."])


@notify.command()
@_names
@options.config
@options.data
@options.http
@options.output_format
def failed(names: tuple[str, ...], config: Path | None, output_format: str, **flags: str | None) -> None:
    """List the alerts that receivers have refused."""

    async def read(queues: Queues, chosen: list[str]) -> list[dict[str, Any]]:
        return [each for name in chosen for each in await queues.failed(name)]

    found = _ask(load_settings(config, **flags), names, read)
    if output_format == "json":
        write_lines([json_text({"failed": found})])
        return
    columns = ("kind", "ts", "fund", "limit", "group")
    lines = [
        Line([each["receiver"], *(str(each["alert"].get(name) or "") for name in columns)], remarks=[each["reason"]])
        for each in found
    ]
    write_lines(
        table(("RECEIVER", "KIND", "TIME", "FUND", "LIMIT", "GROUP"), lines) if lines else ["Nothing has failed."]
    )


@notify.command()
@_names
@options.config
@options.data
@options.http
def retry(names: tuple[str, ...], config: Path | None, **flags: str | None) -> None:
    """Have the notifier send the refused alerts again."""

    async def request(queues: Queues, chosen: list[str]) -> dict[str, int]:
        return {name: await queues.retry(name) for name in chosen}

    counts = _ask(load_settings(config, **flags), names, request)
    lines = [plain(f"{name}: {counted(count, 'alert')} to be sent again") for name, count in counts.items() if count]
    write_lines(lines or ["Nothing has failed."])


def _chosen(names: tuple[str, ...], known: Collection[str]) -> list[str]:
    if any(name not in known for name in names):
        raise UserError(f"no such receiver; the receivers are: {', '.join(known) or 'none'}")
    return list(dict.fromkeys(names or known))


def _ask(given: Settings, names: tuple[str, ...], question: Callable[[Queues, list[str]], Awaitable[Result]]) -> Result:
    """Goes to Redis itself, so that it answers while the service is down."""

    async def ask(settings: Settings) -> Result:
        async with async_redis(settings) as redis:
            queues = Queues(settings, redis)
            return await question(queues, _chosen(names, await queues.types()))

    with with_redis(given) as settings:
        try:
            return asyncio.run(ask(settings))
        except RedisError as error:
            raise redis_failure(settings, error) from None
