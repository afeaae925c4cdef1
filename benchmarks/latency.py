"""How long alerts and pre-trade checks take while the service is fed 2,000 events a second."""

import http.client
import itertools
import json
import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from random import Random

from confluent_kafka import TopicPartition

from benchmarks.figures import Figure
from benchmarks.rig import Rig
from benchmarks.workload import Event
from streams.transport import kafka

_RATE = 2000
_EVENTS = 60 * _RATE  # for each measure
_SAMPLES = 300


def measure() -> Iterator[Figure]:
    yield from _measure("one process", [()])
    yield from _measure("a process for each role", [("sequencer",), ("notifier",), ("monitor",)])


def _measure(layout: str, processes: list[tuple[str, ...]]) -> Iterator[Figure]:
    with Rig("noida-db") as rig:
        bare = _round_trips(rig)
        *_, monitor = [worker.ready() for worker in [rig.start(*roles) for roles in processes]]
        rig.open_books(monitor)
        alerts = _alerts(rig)
        checks, hasty = (_checks(rig, monitor.settings.http, wait) for wait in ("yes", "no"))
    baseline = f"a bare round trip through the broker: {_spread(bare)}"
    load = f"at {_RATE:,} events/s, {layout}"
    yield Figure(f"event produced to webhook received, {load}", _spread(alerts), baseline, *_aim(alerts, 100))
    yield Figure(f"pre-trade check over HTTP, {load}", _spread(checks), "", *_aim(checks, 20))
    yield Figure("the same with wait=no", _spread(hasty), "", *_aim(hasty, 20))


def _alerts(rig: Rig) -> list[float]:
    load, moments, turns = rig.load, _moments(), itertools.count()
    singles = load.singles(_EVENTS)
    # A fund's breach and its cure follow each other, so that breaches do not pile up.
    events = [load.probe(next(turns) // 2 % load.funds) if n in moments else next(singles) for n in range(_EVENTS)]
    sent = {events[number]["id"]: time.perf_counter() for number in _feed(rig, events) if number in moments}
    return [rig.arrival(trade) - moment for trade, moment in sent.items()]


def _checks(rig: Rig, address: str, wait: str) -> list[float]:
    """Each starts at its own time, whether or not the last has been answered."""
    orders = {number: rig.load.order() for number in _moments()}
    with ThreadPoolExecutor(8) as pool:
        checks = [
            pool.submit(_check, address, orders[number], wait, time.perf_counter())
            for number in _feed(rig, list(rig.load.singles(_EVENTS)))
            if number in orders
        ]
    return [check.result() for check in checks]


def _moments() -> set[int]:
    return set(Random(1).sample(range(_EVENTS), _SAMPLES))


def _feed(rig: Rig, events: list[Event]) -> Iterator[int]:
    """Yields each event's number just before producing it."""
    messages, started = rig.messages(events), time.perf_counter()
    for number, (topic, value) in enumerate(messages):
        if (early := started + number / _RATE - time.perf_counter()) > 0.001:
            time.sleep(early)
            rig.producer.poll(0)
        yield number
        rig.producer.produce(topic, value)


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
    unanswered = f", {times.count(math.inf)} of them `unknown`" if worst == math.inf else ""
    return f"median {median:.1f} ms, p99 {high:.1f} ms, worst {worst:.1f} ms of {len(times)}{unanswered}"


def _aim(times: list[float], milliseconds: int) -> tuple[str, bool]:
    return f"p99 under {milliseconds} ms", _percentile(times, 0.99) < milliseconds
