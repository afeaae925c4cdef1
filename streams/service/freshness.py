"""How far results can be trusted. The roles leave heartbeats in Redis that expire, so silence reads as `stale`."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import msgspec

from streams.config.settings import Settings
from streams.errors import without_secrets

BEHIND_SECONDS = 2.0  # work that has waited longer than this is a backlog
DRIFT_SECONDS = 30.0  # how far a stored result may trail prices and trades that raised no alert

Freshness = Literal["live", "catching_up", "stale", "incomplete"]
_BEST_FIRST: tuple[Freshness, ...] = ("live", "catching_up", "stale", "incomplete")


class SequencerStatus(msgspec.Struct, frozen=True):
    caught_up: bool = False
    journal_ends: list[int] = []  # empty until it has reached the broker and recovered
    hindrance: str = ""  # why it cannot know that it has read every input, if it is not mere backlog
    date: dt.date | None = None  # the business date
    as_of: dt.datetime | None = None


class PartitionStatus(msgspec.Struct, frozen=True):
    caught_up: bool
    incomplete: bool  # events were lost or skipped, and not every book has been replaced since
    outdated: set[str]  # funds whose stored results are waiting for their turn to be refreshed
    doubtful: set[str] = set()  # the funds that make it incomplete


class ArchiverStatus(msgspec.Struct, frozen=True):
    caught_up: bool
    offsets: list[int]  # of the journal's partitions, up to which the archive is written; empty until it is open
    failure: str

    @staticmethod
    def key(settings: Settings) -> str:
        """Each database has its own, so that a second can be built beside the first."""
        return settings.key("archiver", without_secrets(settings.archive or ""))

    @property
    def freshness(self) -> Freshness:
        return "stale" if self.failure else "live" if self.caught_up else "catching_up"


@dataclass(frozen=True)
class Heartbeats:
    sequencer: SequencerStatus | None
    partitions: list[PartitionStatus | None]

    def of(self, partition: int, fund: str | None = None, stored: bool = True) -> Freshness:
        """Of a whole partition, or of one fund's stored or live result."""
        status = self.partitions[partition]
        if status is not None and (status.incomplete if fund is None else fund in status.doubtful):
            return "incomplete"
        if status is None or self.sequencer is None or not self.sequencer.journal_ends:
            return "stale"
        current = status.caught_up and self.sequencer.caught_up and not (stored and fund in status.outdated)
        return "live" if current else "catching_up"

    def overall(self) -> Freshness:
        waiting = any(status and status.outdated for status in self.partitions)
        return _worst([*map(self.of, range(len(self.partitions))), "catching_up" if waiting else "live"])


def _worst(values: Iterable[Freshness]) -> Freshness:
    return max(values, key=_BEST_FIRST.index)
