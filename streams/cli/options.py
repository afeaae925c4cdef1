"""Arguments and options that mean the same in several commands."""

import datetime as dt
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from streams.readers import ReadOptions

files = click.argument("files", metavar="FILE...", nargs=-1, required=True)
config = click.option("--config", type=click.Path(path_type=Path), help="A YAML file of settings.")
output_format = click.option(
    "--format", "output_format", type=click.Choice(["table", "json"]), default="table", show_default=True
)
everything = click.option("--all", "everything", is_flag=True, help="Fold nothing away in the table.")
mandates = click.option(
    "--mandates",
    metavar="DIR",
    envvar="FUNDWATCH_MANDATES",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Your own mandates, beside the bundled ones.",
)
holidays = click.option(
    "--holidays",
    metavar="FILE",
    envvar="FUNDWATCH_HOLIDAYS",
    type=click.Path(path_type=Path),
    help="Holidays of the years that the built-in calendar does not reach.",
)
http = click.option("--http", metavar="HOST:PORT", help="The service.  [default: 127.0.0.1:8600]")
kafka = click.option("--kafka", metavar="HOST:PORT,…", help="The brokers.  [default: 127.0.0.1:9092]")
namespace = click.option("--namespace", metavar="NAME", help="The service's prefix for topics.  [default: fundwatch]")


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """The flags for what a table leaves unsaid, which reach the command as one argument, `reading`."""

    @click.option("--fund", metavar="ID", help="The fund of a valuation sheet, or of rows that name none.")
    @click.option("--date", metavar="DATE", type=_day, help="The date of sheets and rows that have none.")
    @click.option("--columns", metavar="MAP", type=click.Path(path_type=Path), help="A YAML file of unusual headers.")
    @click.option(
        "--market",
        type=click.Choice(["SH", "SZ", "BJ", "IB", "HK"], case_sensitive=False),
        help="The market of codes that could belong to several.",
    )
    @wraps(command)
    def run(fund: str | None, date: dt.date | None, columns: Path | None, market: str | None, **others: Any) -> None:
        if columns is None:
            return command(reading=ReadOptions(fund, date, market=market), **others)
        from streams.readers.tables.columns import load_column_map

        return command(reading=ReadOptions(fund, date, load_column_map(columns), market), **others)

    return run


def _day(text: str) -> dt.date:
    from streams.readers.cells import day

    return day(text)
