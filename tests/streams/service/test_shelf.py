"""Which stored result a busy monitor refreshes next, and what readers get meanwhile. Redis is real."""

import asyncio
import json
from types import SimpleNamespace

import pytest

from benchmarks.workload import Workload, lines
from processors import checkpoint
from streams.service import journal
from streams.service.connections import async_redis
from streams.service.freshness import DRIFT_SECONDS
from streams.service.metrics import Metrics
from streams.service.monitor import partition as partition_module
from streams.service.monitor import shelf as shelf_module
from streams.service.monitor.partition import Partition
from streams.service.monitor.shelf import Need, Shelf
from streams.service.monitor.store import Checkpoint, PartitionStore, Saved
from streams.service.questions import Questions
from streams.service.results import Results
from streams.transport.publishing import publish
from tests.streams.service.api.office import buy, call, opening_books
from tests.streams.service.harness import books, eventually, replay


@pytest.fixture
def office(settings, monkeypatch):
    desk, clock, redis = opening_books(), SimpleNamespace(now=0.0), async_redis(settings)
    monkeypatch.setattr(shelf_module, "time", SimpleNamespace(monotonic=lambda: clock.now, thread_time=float))
    store = PartitionStore(settings, redis, 0)
    shelf = Shelf(desk.engine.report, store, Metrics(settings))
    results = Results(settings, redis, 1, Questions(settings, redis))

    with asyncio.Runner() as runner:

        def work(seconds, behind=False):
            clock.now += seconds
            done = []
            while job := shelf.next_job(behind):
                runner.run(shelf.refresh(job))
                done.append((job.fund, job.need))
            return done

        def stored(fund):
            return json.loads(runner.run(results.fund(fund, "all", None)))["limits"]

        runner.run(store.claim())
        yield SimpleNamespace(desk=desk, shelf=shelf, clock=clock, work=work, stored=stored)
        runner.run(redis.aclose())


def test_news_comes_before_drift_and_all_rows_come_last(office):
    office.shelf.note(["F1", "F2"], Need.DRIFT)
    office.shelf.note(["F3", "F2"], Need.NEWS)
    assert office.work(1) == [("F3", Need.NEWS), ("F2", Need.NEWS), ("F1", Need.DRIFT)]
    assert office.work(1) == [(fund, Need.ALL_ROWS) for fund in ("F3", "F2", "F1")]
    assert office.work(1) == []


def test_a_monitor_that_is_behind_stores_news_at_once_and_drift_in_time(office):
    office.shelf.note(["F1"], Need.DRIFT)
    office.shelf.note(["F2"], Need.NEWS)
    assert office.work(1, behind=True) == [("F2", Need.NEWS)]
    assert office.work(DRIFT_SECONDS / 2, behind=True) == [("F1", Need.DRIFT)]


def test_a_result_that_has_waited_too_long_is_outdated(office):
    office.shelf.note(["F1", "F2"], Need.NEWS)
    assert office.shelf.outdated() == {"F1", "F2"}
    office.work(1)
    office.shelf.note(["F1"], Need.DRIFT)
    office.shelf.note(["F2"], Need.NEWS)
    for seconds, outdated in ((1, set()), (2, {"F2"}), (DRIFT_SECONDS, {"F1", "F2"})):
        office.clock.now += seconds
        assert office.shelf.outdated() == outdated


def test_an_older_list_of_all_rows_never_hides_a_breach(office):
    office.shelf.note(["F1"], Need.ALL_ROWS)
    office.work(1)
    assert "breach" not in {row["status"] for row in office.stored("F1")}
    office.desk.buy("MTN", 110_000)
    office.shelf.note(["F1"], Need.NEWS)
    assert office.work(1) == [("F1", Need.NEWS)]
    assert [row["limit"] for row in office.stored("F1") if row["status"] == "breach"] == ["issuer_cap"]


def test_a_quote_at_the_same_price_still_renews_the_age_of_stored_prices(office, settings, monkeypatch):
    monkeypatch.setattr(partition_module, "time", shelf_module.time)
    office.desk.price("CDB", 100)
    start = Checkpoint(journal.VERSION, 1, 1, False, checkpoint.dump(office.desk.engine))
    partition = Partition(0, None, Saved(start, 1, {}), None, Metrics(settings))
    partition.replaying, partition.caught_up, partition.shelf = False, True, office.shelf
    partition.engine.take_changed()

    office.desk.price("CDB", 100)
    quote = journal.Entry(0, None, journal.Origin("prices"), office.desk.lines[-1])
    asyncio.run(partition.process(1, journal.Batch(journal.VERSION, 2, 0.0, {}, [quote])))
    for seconds, refreshed in ((1, set()), (DRIFT_SECONDS, {"F1", "F2", "F3"}), (DRIFT_SECONDS, set())):
        office.clock.now += seconds
        partition.next_job()
        assert {fund for fund, need in office.work(1) if need is Need.DRIFT} == refreshed


def test_funds_are_known_and_listed_whole_before_their_results_are_stored(settings, start):
    load = Workload(funds=40, positions=100, instruments=600)
    opening = lines(load.opening())
    worker = start("sequencer", "monitor").ready()
    publish(settings, opening[:-1])
    publish(settings, opening[-1:])  # Tansu understates the end of a batch of several messages.
    order = buy(1, "F0039", instrument=next(iter(load.held["F0039"])))

    def judged():
        status, answer = call(worker, "/api/v1/check", order)
        assert status == 200, answer
        return bool(answer["rows"])

    eventually(judged, True)
    expected = replay(opening).books
    eventually(lambda: books(worker.get("/api/v1/funds")["funds"]), expected)
