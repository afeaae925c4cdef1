"""`fundwatch demo`: a trading day through the real service, with nothing else to install or start."""

import shlex
import signal
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from streams.cli import results
from streams.cli.terminal import json_text, plain, styled, write_lines
from streams.config.settings import Settings
from streams.demo import day
from streams.wording import phrases
from streams.wording.formatting import NEEDS_ACTION, Row, grouped

if TYPE_CHECKING:
    from streams.demo.player import Delivery

_SECONDS_BETWEEN_SCENES = 3.5


@click.command()
@click.option("--fast", is_flag=True, help="Play without pauses, check that the webhook got every alert, and exit.")
@click.option("--print-events", is_flag=True, help="Only print the day's events, for `replay` or `send`.")
@click.option("--port", type=click.IntRange(1, 65535), help="Of the console and the API.  [default: 8600, if free]")
def demo(fast: bool, print_events: bool, port: int | None) -> None:
    """Play a trading day for five funds through the real service.

    Starts an embedded broker and Redis on loopback, plays for about a minute, then serves until Ctrl-C.
    """
    if print_events:
        write_lines(json_text(event) for scene in day.scenes() for event in scene.events)
        return
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        _play(fast, port)
    except KeyboardInterrupt:
        write_lines(["", "Stopped the service, the broker and Redis."])
        if fast:  # the check did not finish, so this is no success
            raise


def _play(fast: bool, port: int | None) -> None:
    # Imported here so that --help and --print-events load no Kafka client.
    from streams.demo.player import Player
    from streams.demo.stack import running_stack
    from streams.demo.webhook import local_webhook

    write_lines(["Starting a broker, Redis and the service..."])
    with local_webhook() as webhook, running_stack(webhook.url, port) as stack:
        write_lines(_introduction(stack.settings))
        player = Player(stack, webhook)
        delivered = 0
        for scene in day.scenes():
            time.sleep(0 if fast else _SECONDS_BETWEEN_SCENES)
            write_lines(["", f"{styled(scene.time, bold=True)}  {plain(scene.story)}"])
            before = {name: player.fund(name) for name in (*scene.cash_of, *scene.duties_of)}
            deliveries = player.play(scene)
            write_lines([_cash_moved(before[name], player.fund(name)) for name in scene.cash_of])
            write_lines([line for name in scene.duties_of for line in _duties_moved(before[name], player.fund(name))])
            delivered += len(deliveries)
            write_lines([line for delivery in deliveries for line in _receipt(delivery)] or ["       no alert"])
        funds = player.closing_results()
        instructions = [each for fund in funds for each in fund["instructions"]]
        write_lines(["", *results.action_section(funds), *results.instructions_section(instructions), ""])
        write_lines([f"The webhook received all {delivered} alerts that a replay of the day gives."])
        if not fast:
            write_lines(_invitation(stack.settings))
            stack.serve_forever()


def _introduction(settings: Settings) -> Iterator[str]:
    yield f"  console  http://{settings.http}/   <- open this to watch the day"
    yield f"  API      http://{settings.http}/api/v1/funds"
    yield f"  metrics  http://{settings.http}/metrics"
    yield f"  webhook  {settings.webhook}"
    yield f"  Kafka    {settings.kafka}"
    yield ""
    yield "yongli starts from its published portfolio. The other four books, the companies, and all of the day's"
    yield "deals and prices are made up. Each alert is shown as the webhook received it."


def _cash_moved(before: Row, after: Row) -> str:
    facts = [f"{after['fund']}  {grouped(before['cash'])} -> {grouped(after['cash'])}"]
    facts += [
        f"{row['limit']} {row['status']}: {_figure(row)}" for row in after["limits"] if row["status"] in NEEDS_ACTION
    ]
    return f"       {'cash':<8}  " + plain(" · ".join(facts))


def _duties_moved(before: Row, after: Row) -> Iterator[str]:
    """Neither a cleared instruction nor a deadline that is met raises an alert, so these are read from the API."""
    were, are = ({(it["limit"], it["group"]): it for it in fund["limits"]} for fund in (before, after))
    for key, row in (were | are).items():
        if results.is_waiting(row) and (key in were) != (key in are):
            word, state = ("due", f"{_figure(row)}, due by") if key in are else ("met", "paid in full before")
            facts = f"{after['fund']} {' '.join(key)}  {state} {results.deadline(row)} · {results.clause(row)}"
            yield f"       {styled(f'{word:<8}', 'green', bold=True)}  {plain(facts)}"


def _figure(row: Row) -> str:
    return f"{results.value(row)} against {row['bound']}" if row["bound"] else phrases.figure(row, "en")


def _receipt(delivery: "Delivery") -> Iterator[str]:
    alert = delivery.alert
    kind = styled(f"{alert['kind']:<8}", results.COLOURS.get(alert["kind"]), bold=True)
    subject = " ".join(filter(None, [alert["fund"], alert["limit"], alert["group"]]))
    yield f"       {kind}  " + plain(f"{subject}  {_figure(alert)}")
    facts = results.duty_facts(alert) or [results.clause(alert)]
    if alert["cause"] and alert["kind"] != "resolved":
        facts += [alert["cause"], f"deadline {results.deadline(alert)}"]
    yield " " * 17 + plain(" · ".join([*facts, f"reached the webhook in {delivery.seconds * 1000:.0f} ms"]))


def _invitation(settings: Settings) -> Iterator[str]:
    # `make demo` does not put the command on the PATH, so it is named the way it was started.
    command = shlex.quote(sys.argv[0]) if sys.argv[0].endswith("fundwatch") else "fundwatch"
    http = "" if settings.http == Settings().http else f" --http {settings.http}"
    yield ""
    yield "Still serving; Ctrl-C stops everything. In another terminal, try:"
    yield plain(f"  {command} status ruixuan{http}")
    yield plain(f"  {command} send --kafka {settings.kafka} your-events.jsonl")
    yield f"  curl http://{settings.http}/metrics"
