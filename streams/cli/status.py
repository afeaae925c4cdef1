"""`fundwatch status`: the limits as the running service has them now."""

from pathlib import Path
from urllib.parse import quote

import click

from streams.cli import options, results
from streams.cli.terminal import json_text, styled, write_lines
from streams.config.settings import load_settings
from streams.transport import api_client
from streams.transport.locating import located
from streams.wording.catalogue import say


@click.command()
@click.argument("fund", required=False)
@options.config
@options.data
@options.http
@options.output_format
@options.everything
def status(fund: str | None, config: Path | None, output_format: str, everything: bool, **flags: str | None) -> None:
    """Show the running service's limits, for all funds or one."""
    settings = located(load_settings(config, **flags))
    path, expected = (f"/api/v1/funds/{quote(fund, safe='')}", "limits") if fund else ("/api/v1/funds", "funds")
    answer = api_client.get(settings, path, expected)
    if output_format == "json":
        write_lines([json_text(answer)])
        return
    freshness = answer.get("freshness", "live")
    if freshness != "live":
        write_lines([styled("NOT LIVE: " + say(f"why_{freshness}", "en"), "red", bold=True), ""])
    funds = [answer] if fund else answer["funds"]
    write_lines(results.funds_section(funds, everything))
    write_lines(results.instructions_section([it for each in funds for it in each.get("instructions", ())], everything))
    results.warn_of_provisional_dates(funds)
