"""What 200 funds cost a scrape: `python -m benchmarks.scrape`. The time is the most that it can hold up an agent."""

import statistics
import time

from benchmarks.workload import Workload, lines
from processors.engine import Engine
from processors.events import decode
from streams.config.mandates import load_mandates
from streams.config.settings import Settings
from streams.service import fund_series
from streams.service.metrics import WORST_GROUPS, Metrics


def main() -> None:
    engine = Engine(load_mandates())
    for data in lines(Workload(volatile=True).opening()):
        engine.apply(decode(data))
    briefs = [engine.report(fund, WORST_GROUPS) for fund in engine.fund_ids()]
    started = time.thread_time()
    series = [fund_series.render(brief) for brief in briefs]
    print(f"{(time.thread_time() - started) / len(series) * 1000:.2f} ms to render a changed fund")
    metrics, spent = Metrics(Settings()), []
    metrics.show_funds(lambda: series)
    for _ in range(50):
        started = time.thread_time()
        text = metrics.render()
        spent.append((time.thread_time() - started) * 1000)
    count = sum(not line.startswith(b"#") for line in text.splitlines())
    print(f"{len(series)} funds, {count:,} series, {len(text) / 1e6:.1f} MB")
    print(f"a scrape takes {statistics.median(spent):.1f} ms of processor time, and {max(spent):.1f} ms at worst")


if __name__ == "__main__":
    main()
