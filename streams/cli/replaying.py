"""Files through the core with no broker, for `replay`, `judge`, `check` and `report`."""

from collections.abc import Iterable
from datetime import UTC, datetime
from operator import itemgetter
from pathlib import Path
from typing import Any

from processors.books.changes import Change
from processors.duties.describing import current_instructions
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import Event, decode
from processors.limits.alerts import Alert
from streams.cli import EXIT_BAD_INPUT, EXIT_BREACH
from streams.cli.progress import progress
from streams.cli.records import tell
from streams.config.holidays import holiday_events
from streams.config.mandates import load_mandates
from streams.config.memory import collect_rarely
from streams.readers import Record
from streams.wording.formatting import Row


class InstructionLog:
    """Every instruction of a replay, as it last stood. A fund's report lists only the current ones."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._seen = engine, dict[tuple[str, str, str], Row]()
        engine.observer = self

    def judged(self, change: Change, alerts: list[Alert]) -> None:
        if change.phase == "close":
            self._note()

    def applied(self, event: Event) -> None:
        pass

    def all(self) -> list[Row]:
        self._note()
        return sorted(self._seen.values(), key=itemgetter("fund", "ts"))

    def _note(self) -> None:
        for desk in self._engine.desks.values():
            self._seen.update(((it["fund"], it["ts"][:10], it["id"]), it) for it in current_instructions(desk))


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
