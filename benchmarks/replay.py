"""The `replay` command on the standard load, against `json.loads` on the same lines."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.workload import Event, Workload, lines

_REPEATS = 3


def measure() -> Iterator[Figure]:
    opening = lines(Workload().opening())
    fixed = _best(lambda: _replay(opening))
    yield Figure("replay: start, load 200 funds and print their 100,000 rows as JSON", f"{fixed:.1f} s")
    yield _compare(
        "prices events of 500 quotes", "quotes", 500, lambda load: [load.batch() for _ in range(4000)], fixed
    )
    yield _compare(
        "single events, nine prices to one trade", "events", 1, lambda load: list(load.singles(300_000)), fixed
    )


def _compare(name: str, unit: str, each: int, make: Callable[[Workload], list[Event]], fixed: float) -> Figure:
    load = Workload()
    opening, body = lines(load.opening()), lines(make(load))
    whole, parsing = _best(lambda: _replay(opening + body)), _best(lambda: _parse(body))
    count, times = len(body) * each, (whole - fixed) / parsing
    return Figure(
        f"replay, {name}",
        f"{count / (whole - fixed):,.0f} {unit}/s, {times:.1f}× the baseline's time"
        f" ({whole / (parsing + _parse(opening)):.1f}× for the whole command on {count:,} {unit})",
        f"json: {count / parsing:,.0f} {unit}/s",
        "at most 15×",
        times <= 15,
    )


def _best(timed: Callable[[], float]) -> float:
    return min(timed() for _ in range(_REPEATS))


def _parse(events: list[bytes]) -> float:
    started = time.perf_counter()
    for line in events:
        json.loads(line)
    return time.perf_counter() - started


def _replay(events: list[bytes]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "day.jsonl")
        file.write_bytes(b"\n".join(events))
        command = [sys.executable, "-m", "streams.cli", "replay", str(file), "--format", "json"]
        started = time.perf_counter()
        status = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
        if status not in (0, 1):
            raise RuntimeError(f"replay ended with status {status}")
        return time.perf_counter() - started
