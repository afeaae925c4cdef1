"""Writes the fixture of the archive's current format: `.venv/bin/python -m tests.stored.make_archive`.

It holds the start of a stored journal, so that a later version can be seen to carry on from it. A released one is never
made again.
"""

import gzip
import tempfile
from pathlib import Path

from streams.archive import tables, writing
from streams.archive.database import Database
from streams.service import journal
from streams.service.archiver.recorder import State
from streams.service.archiver.track import Track
from tests.stored.fixture import FOLDER, Fixture

PARTITION = 0


def carry_on(file, records):
    """Archives those of the partition's records that the database does not have yet."""
    database = Database(f"sqlite:///{file}")
    database.upgrade()
    progress = writing.resume(database, "stored", PARTITION)
    track = Track(database, PARTITION, progress.batch, State.load(progress.checkpoint), False, {})
    for offset, value in enumerate(records):
        track.read(offset, value)
    track.write(checkpoint_seconds=0)
    database.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        carry_on(
            file := Path(folder, "archive"), Fixture.load(FOLDER / f"format-{journal.VERSION}").journal[PARTITION][:-3]
        )
        (FOLDER / f"archive-{tables.REVISION}.sqlite.gz").write_bytes(gzip.compress(file.read_bytes(), mtime=0))
