"""Files through the core with no broker, for `replay`, `judge`, `check` and `report`."""

from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.cli import EXIT_BAD_INPUT, EXIT_BREACH
from streams.cli.progress import progress
from streams.cli.records import tell
from streams.config.holidays import holiday_events
from streams.config.mandates import load_mandates
from streams.config.memory import collect_rarely
from streams.readers import Record
from streams.wording.formatting import Row


def new_engine(mandates: Path | None, holidays: Path | None) -> Engine:
    engine = Engine(load_mandates(mandates))
    for year in holiday_events(holidays, datetime.now(UTC)) if holidays else ():
        engine.apply(decode(year))
    return engine


def apply_records(engine: Engine, records: Iterable[Record]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Returns the alerts and the rejections."""
    collect_rarely()
    alerts: list[dict[str, Any]] = []
    rejected: list[dict[str, Any]] = []
    apply = engine.apply
    count = 0
    with progress("replayed", lambda: count):
        for record in records:
            if record.notice is not None:
                tell(record)
                continue
            count += 1
            reason = record.problem
            if reason is None:
                try:
                    alerts += apply(decode(record.data))
                    continue
                except Rejected as error:
                    reason = str(error)
            rejected.append({"source": record.source, "line": record.line, "reason": reason})
    return alerts, rejected


def exit_status(funds: Iterable[Row], rejected: list[dict[str, Any]]) -> int:
    if rejected:
        return EXIT_BAD_INPUT
    return EXIT_BREACH if any(row["status"] == "breach" for fund in funds for row in fund["limits"]) else 0
