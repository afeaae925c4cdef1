"""What the sequencer keeps in Redis, behind the lease that makes it the only active one."""

import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import msgspec

from streams.config.settings import Settings
from streams.service import journal
from streams.service.changes import Verdict
from streams.service.connections import OUTAGES, Fenced, blocking_redis
from streams.service.freshness import BEHIND_SECONDS, SequencerStatus
from streams.service.sequencer.proposals import Proposals
from streams.service.sequencer.router import RouterState

LEASE_MS = 3000
_KEEPING_SECONDS = 0.5
_LONGEST_WAIT_SECONDS = 20  # longer than any call to Kafka may take

# The lease only says when a standby may take over. `holder` guards Redis, and the journal guards itself.
_ACQUIRE = """
if redis.call('HGET', KEYS[1], 'holder') ~= ARGV[1] and redis.call('EXISTS', KEYS[2]) == 1 then return 0 end
redis.call('HSET', KEYS[1], 'holder', ARGV[1])
redis.call('SET', KEYS[2], ARGV[2], 'PX', ARGV[3])
return 1
"""
_WRITE = """
if redis.call('HGET', KEYS[1], 'holder') ~= ARGV[1] then return 0 end
if ARGV[4] then redis.call('HSET', KEYS[1], ARGV[4], ARGV[5]) end
redis.call('SET', KEYS[2], ARGV[2], 'PX', ARGV[3])
return 1
"""


class Checkpoint(msgspec.Struct):
    version: int
    batch: int
    positions: journal.Positions
    journal_ends: list[int]  # later batches lie at or after these offsets
    router: RouterState
    previous: list[int] = []  # the last batch that each partition was sent
    topic_ids: dict[str, str] = {}  # of the inputs
    journal_id: str | None = None


class Lease:
    def __init__(self, settings: Settings) -> None:
        self.status = SequencerStatus()
        self._redis = blocking_redis(settings)
        self._keys = [settings.key("sequencer"), settings.key("sequencer", "status")]
        self._wanted = settings.key("mandates-wanted")
        self._funds = settings.key("funds")
        self._verdicts = settings.key("verdicts")
        self._holder = uuid.uuid4().hex
        self._renewed_at = 0.0
        self._under_sentinel = bool(settings.redis_sentinels)
        self._acquire = self._redis.register_script(_ACQUIRE)
        self._write = self._redis.register_script(_WRITE)

    def acquire(self) -> bool:
        self.status = SequencerStatus()
        return bool(self._acquire(self._keys, [self._holder, msgspec.json.encode(self.status), LEASE_MS]))

    def reconnect(self) -> None:
        """The connections may lead to a former primary."""
        self._redis.connection_pool.disconnect()

    def renew(self) -> None:
        self._fenced(LEASE_MS, self.status)
        self._renewed_at = time.monotonic()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keeps the lease while its holder waits for Kafka, and gives it up at the end.

        A standby would only wait likewise, and the two could take it from each other for ever.
        """
        self._renewed_at, done = time.monotonic(), threading.Event()
        keeper = threading.Thread(target=self._keep, args=[done], daemon=True)
        keeper.start()
        try:
            yield
        finally:
            done.set()
            keeper.join()
            with suppress(Fenced, *OUTAGES):
                self._fenced(1, SequencerStatus())

    def save_checkpoint(self, checkpoint: Checkpoint) -> None:
        self._fenced(LEASE_MS, self.status, "checkpoint", journal.encode(checkpoint))

    def load(self) -> Checkpoint | None:
        """Raises Unreadable or ValueError if it is damaged."""
        if not (data := self._redis.hget(self._keys[0], "checkpoint")):
            return None
        journal.check_version(data, "the sequencer's checkpoint")
        return msgspec.msgpack.decode(data, type=Checkpoint)

    def mandates_wanted(self) -> bool:
        """True once after a monitor has found a hole in the journal."""
        return bool(self._redis.delete(self._wanted))

    def verdicts(self) -> list[Verdict]:
        """Those that the API has taken and that the journal does not have yet."""
        return [msgspec.json.decode(data, type=Verdict) for data in self._redis.hvals(self._verdicts)]

    def confirm(self, verdict: Verdict, counted: bool) -> None:
        answer, data = f"{self._verdicts}:{verdict.change}", msgspec.json.encode(verdict) if counted else b""
        self._redis.pipeline().set(answer, data, ex=60, nx=not counted).hdel(self._verdicts, verdict.change).execute()

    def show_pending(self, proposals: Proposals) -> None:
        shown = [proposal.shown for proposal in proposals.pending.values()]
        self._fenced(LEASE_MS, self.status, "pending", msgspec.json.encode(shown))

    def monitored_funds(self) -> dict[str, int]:
        """Each fund that has a stored result, with its partition."""
        return {fund.decode(): int(home) for fund, home in self._redis.hgetall(self._funds).items()}

    def _keep(self, done: threading.Event) -> None:
        while not done.wait(_KEEPING_SECONDS):
            with suppress(Fenced, *OUTAGES):
                if BEHIND_SECONDS < time.monotonic() - self._renewed_at < _LONGEST_WAIT_SECONDS:
                    self.status = SequencerStatus()  # Meanwhile, results read `stale`.
                    self._fenced(LEASE_MS, self.status)
                if self._under_sentinel:
                    self._redis.connection_pool.get_master_address()  # It leaves a former primary.

    def _fenced(self, lease_ms: int, status: SequencerStatus, *field_and_value: str | bytes) -> None:
        if not self._write(self._keys, [self._holder, msgspec.json.encode(status), lease_ms, *field_and_value]):
            raise Fenced("another sequencer has taken over, or Redis has lost its data")
