"""One partition's stored results, and the order in which they are refreshed.

Prices change every fund all the time, and a report costs as much as hundreds of quotes. So news comes first, mere
drift takes its turn, and the form with every row is made only when nothing else is waiting.
"""

import logging
import time
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple

import msgspec

from streams.service import fund_series
from streams.service.freshness import BEHIND_SECONDS, DRIFT_SECONDS
from streams.service.metrics import WORST_GROUPS, Metrics
from streams.service.monitor import views
from streams.service.monitor.store import PartitionStore

log = logging.getLogger("fundwatch.monitor")

SETTLING_SECONDS = 0.1  # One refresh then covers a burst of changes.


class Need(IntEnum):
    NEWS = 0  # an alert, or any event of the fund's own but a trade
    DRIFT = 1
    ALL_ROWS = 2


class Job(NamedTuple):
    need: Need
    since: float
    fund: str

    def is_pressing(self) -> bool:
        late = time.monotonic() - self.since > DRIFT_SECONDS / 2
        return self.need is Need.NEWS or (self.need is Need.DRIFT and late)


class Shelf:
    def __init__(self, report: Callable[[str, int | None], views.Json], store: PartitionStore, metrics: Metrics):
        self.series: dict[str, fund_series.FundSeries] = {}  # what the metrics show
        self.unreported: set[str] = set()  # funds whose report raised
        self.incomplete: set[str] = set()
        self._report, self._store, self._metrics = report, store, metrics
        self._waiting: dict[Need, dict[str, float]] = {need: {} for need in Need}  # longest first

    def note(self, funds: Iterable[str], need: Need) -> None:
        now, waiting = time.monotonic(), self._waiting[need]
        for fund in funds:
            waiting.setdefault(fund, now)

    def outdated(self) -> set[str]:
        now, news, drift = time.monotonic(), self._waiting[Need.NEWS], self._waiting[Need.DRIFT]
        late = {fund for fund, since in news.items() if since < now - BEHIND_SECONDS or fund not in self.series}
        late.update(fund for fund, since in drift.items() if since < now - DRIFT_SECONDS)
        return late - self.unreported

    def next_job(self, behind: bool) -> Job | None:
        """While the partition is `behind`, its time goes to catching up, and the rest waits as long as it may."""
        oldest = {need: next(iter(waiting.items())) for need, waiting in self._waiting.items() if waiting}
        jobs = [Job(need, since, fund) for need, (fund, since) in oldest.items()]
        for job in jobs:
            ready = job.is_pressing() or not (behind or (job.need is Need.ALL_ROWS and len(jobs) > 1))
            if ready and job.since <= time.monotonic() - SETTLING_SECONDS:
                return job
        return None

    async def refresh(self, job: Job) -> float:
        """Returns the processor time that it took."""
        started, fund = time.thread_time(), job.fund
        for waiting in self._waiting.values():
            waiting.pop(fund, None)
        try:
            brief = self._report(fund, WORST_GROUPS)
            forms = {"brief": brief, "action": views.needing_action(brief)}
            if brief["duties"]:
                forms["duties"] = views.of_duties(brief)
            if job.need is Need.ALL_ROWS:
                forms["full"] = self._report(fund, None)
            encoded = {name: msgspec.json.encode(form) for name, form in forms.items()}
            point = views.curve_point(brief)
            self.series[fund] = fund_series.render(brief)
        except Exception:
            if fund not in self.unreported:
                log.exception("cannot report on %r; its last result stands, marked incomplete", fund)
            self._metrics.faults.labels("report").inc()
            self.unreported.add(fund)
            self.series.pop(fund, None)
            return time.thread_time() - started
        self.unreported.discard(fund)
        if brief["retired"]:
            del self.series[fund]
            self.incomplete.discard(fund)
            await self._store.delete_result(fund)
            return time.thread_time() - started
        (self.incomplete.add if brief["incomplete"] else self.incomplete.discard)(fund)
        if "full" not in forms:
            self.note([fund], Need.ALL_ROWS)
        spent = time.thread_time() - started
        await self._store.save_result(fund, brief["manager"], encoded, point)
        return spent
