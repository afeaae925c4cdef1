"""`fundwatch run`: the live service."""

from contextlib import nullcontext
from pathlib import Path

import click

from streams.config.settings import load_settings
from streams.errors import UserError

ROLES = ("sequencer", "monitor", "notifier", "archiver")


@click.command()
@click.option("--data", metavar="DIR", help="Keep everything in this folder, with no Kafka or Redis to set up.")
@click.option("--role", "roles", multiple=True, type=click.Choice(ROLES), help="Repeatable. Every role by default.")
@click.option("--config", type=click.Path(path_type=Path), help="A YAML file of settings.")
@click.option("--kafka", metavar="HOST:PORT,…", help="The brokers.  [default: 127.0.0.1:9092]")
@click.option("--redis", metavar="URL", help="Holds checkpoints and results.  [default: redis://127.0.0.1:6379/0]")
@click.option("--http", metavar="HOST:PORT", help="Serves the API and metrics.  [default: 127.0.0.1:8600]")
@click.option("--webhook", metavar="URL", help="Receives alerts as plain JSON.")
@click.option("--receivers", metavar="FILE", help="Chat rooms and other receivers of alerts, with their routes.")
@click.option("--day-end", metavar="HH:MM|external", help="When a trading day closes, in Shanghai.  [default: 17:00]")
@click.option("--mandates", metavar="DIR", help="Your own mandates, beside the bundled ones.")
@click.option("--holidays", metavar="FILE", help="Holidays of the years that the built-in calendar does not reach.")
@click.option("--partitions", metavar="N", help="Of the journal, when it is first created.  [default: 4]")
@click.option("--namespace", metavar="NAME", help="Prefixes topics, groups and Redis keys.  [default: fundwatch]")
def run(roles: tuple[str, ...], config: Path | None, **flags: str | None) -> None:
    """Run the service until it is stopped.

    Each setting can also come from the file, or from a variable such as FUNDWATCH_KAFKA.
    """
    settings = load_settings(config, **flags)
    if settings.data and roles and set(roles) != set(ROLES):
        raise UserError("--role cannot be used with a data folder, as one process holds the folder and runs every role")

    from streams.notify.config import load_receivers
    from streams.service.folder import running_in_folder
    from streams.service.worker import serve  # Faust is slow to import, and no other command needs it.

    if not roles or "notifier" in roles:
        load_receivers(settings)  # A mistake in the file is reported before any server is asked.
    with running_in_folder(settings) if settings.data else nullcontext(settings) as serving:
        serve(serving, frozenset(roles or ROLES))
