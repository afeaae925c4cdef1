"""A year of trading days with no new snapshot: `python -m benchmarks.year` prints memory and checkpoint size."""

import gc
import json
import resource
import sys
from collections.abc import Iterator
from datetime import date, timedelta

from benchmarks.workload import FIRST_DAY, Event, Workload
from processors import checkpoint
from processors.engine import Engine
from processors.events import decode
from processors.values.calendar import Calendar
from streams.config.mandates import load_mandates


def play(load: Workload, days: int, events_a_day: int) -> Iterator[tuple[date, Engine]]:
    """Yields after each day's close."""
    engine, day = Engine(load_mandates()), FIRST_DAY
    for event in load.opening():
        engine.apply(decode(json.dumps(event).encode()))
    for _ in range(days):
        day = Calendar().add_trading_days(day, 1)
        for event in _day(load, day, events_a_day):
            engine.apply(decode(json.dumps(event).encode()))
        yield day, engine


def _day(load: Workload, day: date, count: int) -> Iterator[Event]:
    yield load.start_day(day)
    yield load.batch(len(load.prices))
    yield from load.singles(count)
    later = str(day + timedelta(days=7))
    for fund in load.held:
        common = {"ts": load.now.isoformat(), "fund": fund, "amount": 1_000_000}
        loan = {"rate": "0.018", "maturity": later}
        yield common | loan | {"type": "repo", "id": f"R{day}", "direction": "lend", "venue": "exchange"}
        yield common | loan | {"type": "deposit", "id": f"D{day}", "bank": "工行"}
        yield common | {"type": "flow", "id": "S", "direction": "subscription", "settle_date": later}
        yield common | {"type": "flow", "id": "X", "direction": "redemption", "settle_date": later}
        yield common | {"type": "cancel", "id": "C", "ref": "S" if day.day % 2 else "never came"}
        yield common | {"type": "nav", "date": str(day), "nav": 10**9}
    # A feed also quotes what no fund holds, under ever new codes.
    yield {"type": "price", "ts": load.now.isoformat(), "instrument": f"OPTION{day}", "price": 1}
    yield load.day_end()


def main() -> None:
    print("trading day        date  peak memory MB  live blocks  checkpoint kB")
    for number, (day, engine) in enumerate(play(Workload(funds=10, positions=100, instruments=1000), 250, 2000), 1):
        if number in (1, 10) or number % 25 == 0:
            gc.collect()
            peak, size = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, len(checkpoint.dump(engine)) / 1e3
            print(f"{number:11}  {day}  {peak:14.1f}  {sys.getallocatedblocks():11,}  {size:13.0f}", flush=True)


if __name__ == "__main__":
    main()
