"""The service's throughput with one event in each message, alone and shared, and its restart."""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import datetime

from benchmarks.figures import Figure
from benchmarks.rig import Rig
from tests.streams.service.harness import Worker, eventually

_EVENTS = 200_000
_CHECKPOINT_SECONDS = 10  # A run would be over before the usual 30.


def measure() -> Iterator[Figure]:
    empty = _empty_agent()
    baseline = f"an empty Faust agent on the same broker: {empty:,.0f} messages/s"
    with Rig("Tansu", checkpoint_seconds=_CHECKPOINT_SECONDS) as rig:
        worker = rig.start().ready()
        rig.open_books(worker)
        rate = _EVENTS / rig.play(rig.messages(rig.load.singles(_EVENTS)))
        result = f"{rate:,.0f} events/s, {rate / empty:.1f}× the baseline's rate"
        yield Figure("through the broker, every role in one process", result, baseline, "2×", rate >= 2 * empty)
        worker.stop()
        yield _restart(rig)
    for monitors in (1, 2):
        rate, shares = _shared(monitors)
        yield Figure(
            f"through the broker, with a process for each role and {monitors} for the monitor",
            f"{rate:,.0f} events/s, {rate / empty:.1f}× the baseline's rate; {shares}",
            baseline,
            "2×",
            rate >= 2 * empty,
        )


def _shared(count: int) -> tuple[float, str]:
    with Rig("Tansu", checkpoint_seconds=_CHECKPOINT_SECONDS) as rig:
        rig.start("sequencer")
        rig.start("notifier")
        monitors = [rig.start("monitor") for _ in range(count)]
        share = rig.settings.partitions // count
        for monitor in monitors:
            eventually(lambda it=monitor: it.request("/metrics")[1].count(b"\nfundwatch_journal_lag_records{"), share)
        rig.open_books(monitors[0])
        messages, before = rig.messages(rig.load.singles(_EVENTS)), list(map(_processor_seconds, monitors))
        rate = _EVENTS / rig.play(messages)
        return rate, " and ".join(
            f"{monitor.metric('fundwatch_fund_info'):.0f} funds in {_processor_seconds(monitor) - spent:.0f} s of CPU"
            for monitor, spent in zip(monitors, before, strict=True)
        )


def _processor_seconds(worker: Worker) -> float:
    return worker.metric("process_cpu_seconds_total")


def _empty_agent() -> float:
    with Rig("Tansu") as rig:
        list(rig.load.opening())
        first, *messages = rig.messages(rig.load.singles(_EVENTS + 1))
        topics = map(rig.settings.topic, ("prices", "trades"))
        command = [sys.executable, "-m", "benchmarks.empty_agent", rig.settings.kafka, str(len(messages)), *topics]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as agent:
            assert agent.stdout is not None
            rig.send([first])
            agent.stdout.readline()
            started = time.perf_counter()
            rig.send(messages)
            if not agent.stdout.readline():
                raise RuntimeError("the empty agent stopped early")
            seconds = time.perf_counter() - started
            agent.kill()
    return len(messages) / seconds


def _restart(rig: Rig) -> Figure:
    launched, known = time.time(), len(rig.log.read_text())
    rig.start().ready()
    ready = time.time()
    stamp = re.findall(r"^(\S+ \S+) .* was given partitions", rig.log.read_text()[known:], re.MULTILINE)[0]
    seconds = ready - datetime.fromisoformat(stamp).timestamp()
    result = f"ready {seconds:.1f} s after getting its partitions, {ready - launched:.1f} s after the command"
    return Figure("restart after those events", result, "", "within 10 s", seconds <= 10)
