"""Arguments and options that mean the same in several commands."""

from pathlib import Path

import click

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
kafka = click.option("--kafka", metavar="HOST:PORT,…", help="The brokers.  [default: 127.0.0.1:9092]")
namespace = click.option("--namespace", metavar="NAME", help="The service's prefix for topics.  [default: fundwatch]")
