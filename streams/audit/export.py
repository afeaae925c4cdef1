"""The journal as events that `fundwatch replay` can read."""

from collections.abc import Iterator

from streams.config.settings import Settings
from streams.readers.jsonl import as_line
from streams.service import journal
from streams.transport import kafka


class Export:
    def __init__(self, settings: Settings) -> None:
        self.events = 0
        self.whole = True  # until a batch is found to be missing
        self._settings = settings
        self._partitions = kafka.existing_partitions(settings, "journal")

    def lines(self) -> Iterator[bytes]:
        last = 0
        for batch in journal.read(self._settings, [0] * self._partitions):
            self.whole, last = self.whole and batch.number == last + 1, batch.number
            for entry in batch.entries:
                # Replay has no clock, so it would accept some of what the sequencer refused. Nor has it other
                # partitions to tell of a new date.
                if entry.rejection is None and entry.change is None and entry.origin.source != "day_start":
                    self.events += 1
                    yield as_line(entry.data)
        # Partition 0 alone holds every event.
        self.whole = self.whole and not kafka.first_offset(self._settings, "journal")
