"""A year of the standard load in the archive: its size, and how soon the running service answers from it.

One day is recorded as the archiver records it. Judging 242 would take hours, so its rows are written under each date.
"""

import json
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from random import Random

from sqlalchemy import text

from benchmarks.figures import Figure
from benchmarks.workload import FIRST_DAY, Workload, lines
from processors.mandate import mandate_event
from processors.values.calendar import Calendar
from streams.archive import tables, writing
from streams.archive.database import Database
from streams.archive.writing import Progress, Rows
from streams.config.mandates import load_mandates
from streams.config.settings import Settings
from streams.service import journal
from streams.service.archiver.recorder import Recorder
from streams.transport.embedded import embedded_broker, embedded_redis
from tests.postgresql import PostgreSQL
from tests.streams.service.harness import Worker

DAYS = [Calendar().add_trading_days(FIRST_DAY, number) for number in range(242)]
_SAMPLES = 30
_AIM_SECONDS = 0.2
_SPARE_PARTITION = 99  # so that the service's own archiver finds nothing of another journal
ROUTES = (
    "episodes",
    "episodes?fund={fund}",
    "episodes?limit=issuer_cap&from={day}&to={day}",
    "episodes?outcome=open",
    "episodes?from={day}&order=newest",
    "funds/{fund}?date={day}",
    "funds/{fund}/holdings?date={day}",
    "ratios?fund={fund}&limit=issuer_cap",
    "closes?date={day}",
    "alerts?from={day}&to={day}",
)


def measure() -> Iterator[Figure]:
    load = Workload()
    rows, seconds = _one_day(load)
    counts = ", ".join(f"{len(by_id):,} {table.name}" for table, by_id in rows.by_table.items())
    yield Figure("Recording one day's close", f"{seconds:.1f} s of CPU; the day has {counts}")
    with ExitStack() as stack:
        folder, postgresql = Path(stack.enter_context(tempfile.TemporaryDirectory())), stack.enter_context(PostgreSQL())
        servers = {"kafka": stack.enter_context(embedded_broker()), "redis": stack.enter_context(embedded_redis())}
        for name, url in (("SQLite", f"sqlite:///{folder}/archive.sqlite"), ("PostgreSQL", postgresql.new_database())):
            yield Figure(f"{name}: a year's size", f"{_fill(url, rows) / 1e9:.2f} GB")
            with (folder / "log").open("a") as log:
                worker = Worker(Settings(archive=url, day_end="external", **servers), ["sequencer", "archiver"], log)
            try:
                yield from (_time(worker.ready(), name, route, list(load.held)) for route in ROUTES)
            finally:
                worker.stop()


def _one_day(load: Workload) -> tuple[Rows, float]:
    """Half of the funds go outside a limit, and come back within it."""
    recorder, rows = Recorder(0, None), Rows()
    mandates = [mandate_event(mandate, load.now) for mandate in load_mandates().values()]
    opening = mandates + lines(load.opening())
    trades = lines([load.probe(number) for _ in ("breach", "cure") for number in range(0, load.funds, 2)])
    for number, part in enumerate((opening, trades, lines([load.day_end()])), 1):
        entries = [journal.Entry(index, None, journal.Origin("events"), data) for index, data in enumerate(part)]
        began = time.process_time()
        rows.update(recorder.record(journal.Batch(journal.VERSION, number, time.time(), {}, entries), {}))
    return rows, time.process_time() - began


def _fill(url: str, day: Rows) -> int:
    """Returns its size in bytes."""
    database = Database(url)
    database.upgrade()
    writing.resume(database, "benchmark", _SPARE_PARTITION)
    for number, today in enumerate(DAYS):
        rows = Rows()
        for table in (tables.CLOSES, tables.BOOKS, tables.EPISODES, tables.ALERTS):
            rows.by_table[table] = {name: _on(today, row) for name, row in day.by_table[table].items()}
        writing.write(database, _SPARE_PARTITION, number, Progress(number + 1, None), rows)
    with database.transaction() as connection:
        if connection.dialect.name == "sqlite":
            size = connection.scalar(text("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"))
        else:
            connection.execute(text("ANALYZE"))  # as autovacuum would have, in a year
            size = connection.scalar(text("SELECT pg_database_size(current_database())"))
    database.close()
    return size


def _on(day: date, row: dict) -> dict:
    moved = row | {"id": f"{day} {row['id'].removeprefix(f'{FIRST_DAY} ')}"}
    if "ended" in row and day != DAYS[-1]:
        moved["ended"] = day
    return moved | {"date": day} if "date" in row else moved


def _time(worker: Worker, database: str, route: str, funds: list[str]) -> Figure:
    random, seconds = Random(1), []
    for _ in range(_SAMPLES + 1):
        path = "/api/v1/" + route.format(fund=random.choice(funds), day=random.choice(DAYS))
        began = time.perf_counter()
        status, body = worker.request(path)
        seconds.append(time.perf_counter() - began)
        assert status == 200, body
    items = max(len(value) for value in json.loads(body).values() if isinstance(value, list))
    median, slowest = statistics.median(seconds[1:]), max(seconds[1:])
    result = f"median {median * 1e3:.0f} ms, slowest {slowest * 1e3:.0f} ms, first {seconds[0] * 1e3:.0f} ms"
    return Figure(f"{database}: {route}", f"{result}; {items:,} items", "", "200 ms", slowest <= _AIM_SECONDS)
