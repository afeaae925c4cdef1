"""How long alerts and pre-trade checks take while the service is fed 2,000 events a second."""

import http.client
import json
import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from random import Random

from confluent_kafka import TopicPartition

from benchmarks.figures import Figure
from benchmarks.rig import Message, Rig
from benchmarks.workload import Event
from streams import kafka

_RATE = 2000
_SECONDS = 100  # three checkpoints
_PROBES_A_SECOND = 5  # of alerts, and of each kind of check


def measure() -> Iterator[Figure]:
    yield from _measure("one process", [()])
    yield from _measure("a process for each role", [("sequencer",), ("notifier",), ("monitor",)])


def _measure(layout: str, processes: list[tuple[str, ...]]) -> Iterator[Figure]:
    with Rig("noida-db") as rig:
        bare = _round_trips(rig)
        *_, monitor = [worker.ready() for worker in [rig.start(*roles) for roles in processes]]
        rig.open_books(monitor)
        alerts, checks, hasty = _under_load(rig, monitor.settings.http)
    baseline = f"a bare round trip through the broker: {_spread(bare)}"
    load = f"at {_RATE:,} events/s, {layout}"
    yield Figure(f"event produced to webhook received, {load}", _spread(alerts), baseline, *_aim(alerts, 100))
    yield Figure(f"pre-trade check over HTTP, {load}", _spread(checks), "", *_aim(checks, 20))
    yield Figure("the same with wait=no", _spread(hasty), "", *_aim(hasty, 20))


def _under_load(rig: Rig, address: str) -> tuple[list[float], list[float], list[float]]:
    """Each probe and check starts at its own time, whether or not the last has been answered."""
    random, load, count = Random(1), rig.load, _RATE * _SECONDS
    probing, *checking = (set(random.sample(range(count), _PROBES_A_SECOND * _SECONDS)) for _ in range(3))
    singles, turns = load.singles(count), iter(range(count))
    # A fund's breach and its cure follow each other, so that breaches do not pile up.
    events = [load.probe(next(turns) // 2 % load.funds) if n in probing else next(singles) for n in range(count)]
    orders = {wait: {n: load.order() for n in some} for wait, some in zip(("yes", "no"), checking, strict=True)}
    messages: list[Message] = rig.messages(events)
    sent, checks = {}, {wait: [] for wait in orders}
    with ThreadPoolExecutor(8) as pool:
        started = time.perf_counter()
        for number, (topic, value) in enumerate(messages):
            if (early := started + number / _RATE - time.perf_counter()) > 0.001:
                time.sleep(early)
                rig.producer.poll(0)
            if number in probing:
                sent[events[number]["id"]] = time.perf_counter()
            rig.producer.produce(topic, value)
            for wait, due in orders.items():
                if number in due:
                    checks[wait].append(pool.submit(_check, address, due[number], wait, time.perf_counter()))
    waiting, hasty = ([check.result() for check in some] for some in checks.values())
    return [rig.arrival(trade) - moment for trade, moment in sent.items()], waiting, hasty


def _check(address: str, order: Event, wait: str, started: float) -> float:
    """An answer of `unknown` for want of current books is no answer, and counts as never."""
    with closing(http.client.HTTPConnection(address)) as connection:
        connection.request(
            "POST", f"/api/v1/check?wait={wait}", json.dumps(order), {"Content-Type": "application/json"}
        )
        body = connection.getresponse().read()
    seconds = time.perf_counter() - started
    return seconds if json.loads(body)["date"] else math.inf


def _round_trips(rig: Rig) -> list[float]:
    topic, times = rig.settings.topic("rejected"), []
    with closing(kafka.consumer(rig.settings, "benchmark")) as consumer:
        consumer.assign([TopicPartition(topic, 0, 0)])
        for _ in range(510):
            started = time.perf_counter()
            rig.producer.produce(topic, b"{}")
            while (message := consumer.poll(1)) is None or message.error():
                pass
            times.append(time.perf_counter() - started)
    return times[10:]


def _percentile(times: list[float], share: float) -> float:
    return sorted(times)[round(share * (len(times) - 1))] * 1000


def _spread(times: list[float]) -> str:
    median, high, worst = (_percentile(times, share) for share in (0.5, 0.99, 1))
    return f"median {median:.1f} ms, p99 {high:.1f} ms, worst {worst:.1f} ms of {len(times)}"


def _aim(times: list[float], milliseconds: int) -> tuple[str, bool]:
    return f"p99 under {milliseconds} ms", _percentile(times, 0.99) < milliseconds
