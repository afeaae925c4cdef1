"""Ten times the funds, under ten times the managers, in the same market. Each size runs in a process of its own."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks.core import decoded, loaded, play
from benchmarks.figures import Figure
from benchmarks.workload import Workload


class Cost(NamedTuple):
    """Nanoseconds for each position touched, and peak megabytes."""

    single: float
    batch: float
    memory: float


def measure() -> Iterator[Figure]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        standard, tenfold = pool.map(_cost, (200, 2000))
    times = max(tenfold.single / standard.single, tenfold.batch / standard.batch)
    yield Figure(
        "ten times the funds: time for each position touched",
        f"{tenfold.single:.0f} ns in single events and {tenfold.batch:.0f} ns in batches, {times:.2f}× at worst",
        f"the standard load: {standard.single:.0f} and {standard.batch:.0f} ns",
        "within 1.5×",
        times <= 1.5,
    )
    yield Figure(
        "ten times the funds: peak memory",
        f"{tenfold.memory:,.0f} MB, {tenfold.memory / standard.memory:.1f}× as much",
        f"the standard load: {standard.memory:,.0f} MB",
        "linear, and under 2 GB",
        tenfold.memory < min(2000, 10 * standard.memory),
    )


def _cost(funds: int) -> Cost:
    load = Workload(funds=funds, managers=funds // 50)
    engine = loaded(load)
    holders = funds * load.positions / load.instruments
    single, _ = play(engine, decoded(load.singles(50_000)))
    batch, _ = play(engine, decoded(load.batch() for _ in range(500)))
    # Unlike getrusage, this does not inherit the parent's peak.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return Cost(single * 1e9 / (0.9 * holders + 0.1), batch * 1e9 / (500 * holders), peak)
