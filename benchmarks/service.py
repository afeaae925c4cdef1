"""The service's throughput with one event in each message, alone and shared, and its restart."""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import datetime

from benchmarks.figures import Figure
from benchmarks.rig import Rig, processor_seconds

_EVENTS = 400_000
_CHECKPOINT_SECONDS = 10  # A run would be over before the usual 30.
_SETTLING_SECONDS = 8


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
    with Rig("Tansu", checkpoint_seconds=_CHECKPOINT_SECONDS) as rig:
        workers = [rig.start(), rig.start("monitor")]
        time.sleep(_SETTLING_SECONDS)
        rig.open_books(workers[0])
        messages, before = rig.messages(rig.load.singles(_EVENTS)), [processor_seconds(it) for it in workers]
        rate = _EVENTS / rig.play(messages)
        shares = [
            f"{worker.metric('fundwatch_fund_info'):.0f} funds in {processor_seconds(worker) - spent:.1f} processor s"
            for worker, spent in zip(workers, before, strict=True)
        ]
        yield Figure(
            "through the broker, with a second worker that is only a monitor",
            f"{rate:,.0f} events/s, {rate / empty:.1f}× the baseline's rate; they judged {' and '.join(shares)}",
            baseline,
        )


def _empty_agent() -> float:
    with Rig("Tansu") as rig:
        list(rig.load.opening())
        first, *messages = rig.messages(rig.load.singles(_EVENTS // 2 + 1))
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
