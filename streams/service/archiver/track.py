"""One partition on its way into the archive."""

import time
from contextlib import suppress

from streams.archive import writing
from streams.archive.database import Database
from streams.archive.writing import Progress, Rows
from streams.errors import Unreachable
from streams.service import journal
from streams.service.archiver.recorder import Recorder, State
from streams.service.monitor.books import Tainted

_CHECKPOINT_SHARE = 0.02  # of its time, at most


class Track:
    """`written` is the last batch that the archive has. `is_adopted` says that `state` is a monitor's."""

    def __init__(
        self,
        database: Database,
        partition: int,
        written: int,
        state: State | None,
        is_adopted: bool,
        faults: dict[str, str],
    ) -> None:
        self.offset, self.written = state.books.offset if state else 0, written
        self._database, self._partition, self._faults = database, partition, faults
        self._recorder = Recorder(partition, state)
        self._rows = self._recorder.opening() if is_adopted else Rows()
        self._saved = None if is_adopted else self.offset
        self._saved_at, self._saving_took = 0.0 if is_adopted else time.monotonic(), 0.0

    def read(self, offset: int, value: bytes) -> None:
        if offset < self.offset:
            return
        if offset > self.offset:
            raise Unreachable(f"partition {self._partition} of the journal has expired before it was archived")
        with suppress(journal.Unreadable):  # The next batch shows the hole.
            batch = journal.decode(value)
            try:
                rows = self._recorder.record(batch, self._faults) if batch.number > self._recorder.batch else Rows()
            except Tainted as fault:
                self._faults[fault.entry] = str(fault)
                raise
            if batch.number > self.written:
                self._rows.update(rows)
        self.offset = offset + 1

    def write(self, checkpoint_seconds: float) -> None:
        """A crash before this loses nothing: the same batches give the same rows."""
        began, checkpoint = time.monotonic(), None
        rest = max(checkpoint_seconds, self._saving_took / _CHECKPOINT_SHARE)
        if self._saved != self.offset and (self._saved is None or began - self._saved_at > rest):
            checkpoint = journal.encode(self._recorder.state(self.offset))
            self._saved, self._saved_at, self._saving_took = self.offset, began, time.monotonic() - began
        if checkpoint or self._rows.by_table:
            now = Progress(max(self.written, self._recorder.batch), checkpoint)
            writing.write(self._database, self._partition, self.written, now, self._rows)
            self.written, self._rows = now.batch, Rows()
