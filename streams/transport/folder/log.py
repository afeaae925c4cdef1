"""The topics and committed offsets of a data folder, in one SQLite file. A write returns once it is on the disk."""

import sqlite3
import threading
import time
import uuid
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from streams.errors import Unreachable

FILE = "topics.sqlite"
POLL_SECONDS = 0.25  # Only readers in the writer's process are woken. Others look this often.

Key = tuple[str, int]  # a topic's full name, and a partition

_READ_BYTES, _READ_RECORDS = 2**20, 500
_EXPIRED_AT_ONCE = 200
_TABLES = (
    "topics (name TEXT PRIMARY KEY, id TEXT NOT NULL, partitions INTEGER NOT NULL)",
    "messages (topic TEXT, part INTEGER, at INTEGER, time_ms INTEGER, value BLOB, PRIMARY KEY (topic, part, at))",
    "committed (reader TEXT, topic TEXT, part INTEGER, at INTEGER, PRIMARY KEY (reader, topic, part)) WITHOUT ROWID",
)
_PRAGMAS = (
    "synchronous = FULL",
    "fullfsync = ON",  # On macOS a plain fsync leaves the data in the drive's cache.
    "secure_delete = OFF",
    f"journal_size_limit = {32 * 2**20}",
)
_IN_PARTITION = "FROM messages WHERE topic = ? AND part = ?"

_open: WeakValueDictionary[Path, "Log"] = WeakValueDictionary()
_opening = threading.Lock()


class Record(NamedTuple):
    offset: int
    time_ms: int
    value: bytes


def log_in(folder: Path) -> "Log":
    """The process has one for each folder, so that its writers can wake its readers."""
    with _opening:
        if (found := _open.get(folder)) is None:
            found = _open[folder] = Log(folder)
        return found


def create(folder: Path) -> None:
    try:
        with closing(sqlite3.connect(folder / FILE, isolation_level=None)) as database:
            for pragma in (*_PRAGMAS, "journal_mode = WAL"):
                database.execute(f"PRAGMA {pragma}")
            for table in _TABLES:
                database.execute(f"CREATE TABLE IF NOT EXISTS {table}")
    except sqlite3.Error as error:
        raise Unreachable(f"cannot write {folder / FILE}: {error}") from None


class Log:
    """Any thread may use it. Every failure is Unreachable."""

    def __init__(self, folder: Path) -> None:
        self._listeners: dict[Callable[[], object], str | None] = {}
        self._listening = threading.Lock()
        # Two, so that no reader waits for the disk to sync.
        self._reader, self._writer = _Connection(folder / FILE, "read"), _Connection(folder / FILE, "write")

    def topics(self) -> dict[str, tuple[str, int]]:
        """Each one's id and number of partitions."""
        with self._reader.held() as database:
            return {name: (id_, count) for name, id_, count in database.execute("SELECT * FROM topics")}

    def add_topics(self, partitions: Mapping[str, int]) -> None:
        """Those that exist stay as they are."""
        rows = [(name, uuid.uuid4().hex, count) for name, count in partitions.items()]
        with self._transaction() as database:
            database.executemany("INSERT OR IGNORE INTO topics VALUES (?, ?, ?)", rows)

    def append(self, messages: Sequence[tuple[Key, bytes]]) -> list[Record]:
        """All or none."""
        packed, records = [zlib.compress(value, 1) for _, value in messages], []
        with self._transaction() as database:
            now = time.time_ns() // 10**6
            for (key, value), data in zip(messages, packed, strict=True):
                records.append(record := Record(_end(database, key), now, value))
                database.execute("INSERT INTO messages VALUES (?, ?, ?, ?, ?)", (*key, record.offset, now, data))
        with self._listening:
            for listener, wanted in self._listeners.items():
                if wanted is None or any(topic == wanted for (topic, _), _ in messages):
                    listener()
        return records

    @contextmanager
    def calling(self, listener: Callable[[], object], topic: str | None = None) -> Iterator[None]:
        """Calls it, in the writer's thread, after each append to that topic or to any."""
        with self._listening:
            self._listeners[listener] = topic
        try:
            yield
        finally:
            with self._listening:
                del self._listeners[listener]

    def read(self, key: Key, offset: int) -> tuple[list[Record], int]:
        """Some records, from `offset` or the oldest that is kept, and the partition's end."""
        records, size = [], 0
        with self._reader.held() as database:
            if offset >= (end := _end(database, key)):
                return [], end
            query = f"SELECT at, time_ms, value {_IN_PARTITION} AND at >= ? AND at < ? ORDER BY at LIMIT ?"
            with closing(database.execute(query, (*key, offset, end, _READ_RECORDS))) as rows:
                for at, time_ms, data in rows:
                    records.append(Record(at, time_ms, _unpacked(data)))
                    if (size := size + len(records[-1].value)) >= _READ_BYTES:
                        break
        return records, end

    def start(self, key: Key) -> int:
        with self._reader.held() as database:
            return int(database.execute(f"SELECT min(at) {_IN_PARTITION}", key).fetchone()[0] or 0)

    def ends(self, keys: Iterable[Key]) -> dict[Key, int]:
        with self._reader.held() as database:
            return {key: _end(database, key) for key in keys}

    def commit(self, reader: str, offsets: Mapping[Key, int]) -> None:
        rows = [(reader, *key, offset) for key, offset in offsets.items()]
        with self._transaction() as database:
            database.executemany("INSERT OR REPLACE INTO committed VALUES (?, ?, ?, ?)", rows)

    def committed(self, reader: str) -> dict[Key, int]:
        with self._reader.held() as database:
            rows = database.execute("SELECT topic, part, at FROM committed WHERE reader = ?", [reader])
            return {(topic, partition): offset for topic, partition, offset in rows}

    def expire(self, key: Key, done: int, age_ms: float) -> bool:
        """Drops a few of the records that are that much older than the last before offset `done`. True if any went.

        Age is not measured from now, so a long stop costs nothing, and a partition's last record always stays.
        """
        with self._reader.held() as database:
            last = database.execute(f"SELECT time_ms {_IN_PARTITION} AND at = ?", (*key, done - 1)).fetchone()
            query = f"SELECT at, time_ms {_IN_PARTITION} ORDER BY at LIMIT ?"
            oldest = database.execute(query, (*key, _EXPIRED_AT_ONCE)).fetchall() if last else []
        if expired := list(takewhile(lambda row: row[1] < last[0] - age_ms, oldest)):
            with self._transaction() as database:
                database.execute(f"DELETE {_IN_PARTITION} AND at <= ?", (*key, expired[-1][0]))
        return bool(expired)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._writer.held() as database, database:
            database.execute("BEGIN IMMEDIATE")
            yield database


class _Connection:
    def __init__(self, file: Path, verb: str) -> None:
        self._file, self._verb = file, verb
        self._lock = threading.Lock()
        self._database: sqlite3.Connection | None = None

    def __del__(self) -> None:
        if self._database is not None:
            self._database.close()

    @contextmanager
    def held(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock:
                self._database = self._database or self._connect()
                yield self._database
        except sqlite3.Error as error:
            raise Unreachable(f"cannot {self._verb} {self._file}: {error}") from None

    def _connect(self) -> sqlite3.Connection:
        address = f"{self._file.absolute().as_uri()}?mode=rw"  # A file that has gone must not come back empty.
        database = sqlite3.connect(address, uri=True, timeout=10, isolation_level=None, check_same_thread=False)
        for pragma in _PRAGMAS:
            database.execute(f"PRAGMA {pragma}")
        return database


def _end(database: sqlite3.Connection, key: Key) -> int:
    (last,) = database.execute(f"SELECT max(at) {_IN_PARTITION}", key).fetchone()
    return 0 if last is None else int(last) + 1


def _unpacked(data: bytes) -> bytes:
    try:
        return zlib.decompress(data)
    except zlib.error:  # Each reader reports a record that it cannot decode, and goes on.
        return data
