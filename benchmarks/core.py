"""The engine alone, on events that are already decoded."""

import time
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta

from benchmarks.figures import Figure
from benchmarks.workload import FIRST_DAY, Event, Workload, lines
from processors import checkpoint, events
from processors.engine import Engine
from processors.events import Price, Trade
from processors.limits.survey import survey
from streams.config.mandates import load_mandates
from streams.config.memory import collect_rarely


def decoded(written: Iterable[Event]) -> list[events.Event]:
    return [events.decode(line) for line in lines(list(written))]


def loaded(load: Workload) -> Engine:
    collect_rarely()
    engine = Engine(load_mandates())
    for event in load.opening():
        engine.apply(*decoded([event]))
    return engine


def timed(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def play(engine: Engine, some: list[events.Event]) -> tuple[float, int]:
    """Seconds for each event, and the number of alerts."""
    started = time.perf_counter()
    alerts = sum([len(engine.apply(event)) for event in some])
    return (time.perf_counter() - started) / len(some), alerts


def measure() -> Iterator[Figure]:
    load = Workload()
    engine = loaded(load)
    quick, _ = play(engine, decoded(load.singles(100_000)))
    few = decoded(load.singles(100))
    slow = timed(lambda: [_from_scratch(engine, event) for event in few]) / len(few)
    yield Figure(
        "the core, single events",
        f"{quick * 1e6:.1f} µs an event, {slow / quick:,.0f}× faster",
        f"revaluing, sorting and judging the touched funds from scratch: {slow * 1e3:.1f} ms",
        "50× faster",
        slow / quick >= 50,
    )
    roll, _ = play(engine, decoded([load.start_day(FIRST_DAY + timedelta(days=1))]))
    yield Figure("the day's close and roll, 200 funds", f"{roll:.2f} s")
    saving, stored = timed(lambda: checkpoint.dump(engine)), checkpoint.dump(engine)
    opening = timed(lambda: checkpoint.load(stored))
    yield Figure(
        "a checkpoint, 200 funds", f"{len(stored) / 1e6:.1f} MB, {saving:.2f} s to make, {opening:.2f} s to open"
    )
    yield _volatile_day()


def _from_scratch(engine: Engine, event: events.Event) -> None:
    engine.apply(event)
    assert isinstance(event, Price | Trade)
    names = [event.fund] if isinstance(event, Trade) else engine.market.listing(event.instrument).watchers
    funds = [engine.funds[name] for name in names]
    for fund in funds:
        assert fund.ledger.book is not None
        for holding in fund.ledger.book.holdings.values():
            holding.version = -1
        engine.funds.rebuild(fund.id)
    survey(funds, engine.funds, everything=True)


def _volatile_day() -> Figure:
    load = Workload(volatile=True)
    engine = loaded(load)
    flagged = sum(len(rows) for fund in engine.funds.values() for rows in fund.states.by_limit().values())
    single, alerts = play(engine, decoded(load.singles(30_000)))
    batch, more = play(engine, decoded(load.batch() for _ in range(100)))
    return Figure(
        f"the core on a volatile day, with {flagged:,} rows within 0.2% of their caps",
        f"{1 / single:,.0f} single events/s, or {500 / batch:,.0f} quotes/s in batches; {alerts + more:,} alerts",
    )
