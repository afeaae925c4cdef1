"""What one worker exports to Prometheus. A fund's series come from the worker that owns it, and go with it."""

from collections import Counter as Tally
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from streams.kafka import INPUT_TOPICS
from streams.settings import Settings

WORST_GROUPS = 3  # of a grouped limit's rows that are ok, how many a brief result and the metrics keep
_ALERT_KINDS = ("warning", "at_risk", "breach", "unknown", "worsened", "overdue", "resolved")

Briefs = Callable[[], Iterable[dict[str, Any]]]


class Metrics:
    def __init__(self, settings: Settings) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        ours: dict[str, Any] = {"namespace": "fundwatch", "registry": self.registry}
        self.events = Counter("events", "Lines read from the input topics, good or bad.", ["topic"], **ours)
        self.rejected = Counter("events_rejected", "Lines sent to the rejected topic.", ["topic"], **ours)
        self.alerts = Counter("alerts", "Alerts raised.", ["kind"], **ours)
        self.deliveries = Counter("deliveries", "Alerts offered to a receiver.", ["receiver", "outcome"], **ours)
        self.sequencer_active = Gauge("sequencer_active", "1 on the worker whose sequencer is active.", **ours)
        self.input_lag = Gauge("input_lag_messages", "Input messages not yet in the journal.", **ours)
        self.journal_lag = Gauge("journal_lag_records", "Journal records not yet applied.", ["partition"], **ours)
        self.ready = Gauge("ready", "1 while the role is ready and has caught up.", ["role"], **ours)
        self.incomplete = Gauge("incomplete", "1 while lost events leave a book in doubt.", ["partition"], **ours)
        self.faults = Counter("faults", "Bugs and damaged data that a monitor worked around.", ["kind"], **ours)
        for fault in ("event", "report", "checkpoint", "record", "hole"):
            self.faults.labels(fault)
        # A counter that first appears at 1 shows no increase.
        for topic in map(settings.topic, INPUT_TOPICS):
            self.events.labels(topic)
            self.rejected.labels(topic)
        for kind in _ALERT_KINDS:
            self.alerts.labels(kind)

    def show_funds(self, briefs: Briefs) -> None:
        self.registry.register(_Funds(briefs))


class _Funds(Collector):
    """Reads the brief results already made for Redis, so a scrape never touches an Engine."""

    def __init__(self, briefs: Briefs) -> None:
        self._briefs = briefs

    def collect(self) -> Iterator[GaugeMetricFamily]:
        def family(name: str, description: str, *labels: str) -> GaugeMetricFamily:
            return GaugeMetricFamily(f"fundwatch_{name}", description, labels=["manager", "fund", *labels])

        nav = family("fund_nav_yuan", "Net asset value.")
        assets = family("fund_total_assets_yuan", "Total assets.")
        flagged = family("fund_rows", "Rows that need attention, by status.", "status")
        ratio = family("limit_ratio", "The row's numerator over its denominator.", "limit", "group")
        bound = family("limit_bound_ratio", "The row's floor (min) or cap (max).", "limit", "group", "side")
        use = family("limit_use_ratio", "How much of the limit is used: 1 is at the bound.", "limit", "group")
        status = family("limit_status", "1 for the status that the row is in.", "limit", "group", "status")
        for fund in self._briefs():
            if fund["nav"] is None:
                continue
            owner = [fund["manager"], fund["fund"]]
            nav.add_metric(owner, float(fund["nav"]))
            assets.add_metric(owner, float(fund["total_assets"]))
            counts = Tally(row["status"] for row in fund["limits"])
            for name in ("unknown", "warning", "at_risk", "breach"):
                flagged.add_metric([*owner, name], counts[name])
            for row in fund["limits"]:
                labels = [*owner, row["limit"], row["group"] or ""]
                status.add_metric([*labels, row["status"]], 1)
                for metric, field, extra in (
                    (ratio, "value", []),
                    (use, "use", []),
                    (bound, "min", ["min"]),
                    (bound, "max", ["max"]),
                ):
                    if row.get(field) is not None:
                        metric.add_metric([*labels, *extra], row[field])
        yield from (nav, assets, flagged, ratio, bound, use, status)
