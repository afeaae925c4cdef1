"""`fundwatch run` whose own ticks tell the time that is written in a file."""

import sys
from datetime import datetime
from pathlib import Path

from streams.cli import main
from streams.service.sequencer.schedule import Schedule

clock, due = Path(sys.argv.pop(1)), Schedule.due


def due_by_the_file(schedule, _, *more):
    schedule._started = now = datetime.fromisoformat(clock.read_text())
    return due(schedule, now, *more)


Schedule.due = due_by_the_file
main()
