"""`make bench`: each figure beside its baseline from the same run. Name parts to run only those."""

import os
import platform
from importlib import import_module

import click

PARTS = ("replay", "core", "nautilus", "service", "latency", "scale")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
def main(parts: tuple[str, ...]) -> None:
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    for part in parts or PARTS:
        for figure in import_module(f"benchmarks.{part}").measure():
            print(f"\n{figure}", flush=True)


main()
