"""How each topic is created, and what is wrong with a journal that someone else created."""

import math
from collections.abc import Mapping

from streams.config.settings import Settings

INPUT_TOPICS = ("events", "trades", "prices")
# Room for the core's largest event (8 MiB) in a journal record, or in base64 in a rejection.
MAX_MESSAGE_BYTES = 12 * 2**20
_DAY_MS = 86_400_000


def replicas(settings: Settings, brokers: int) -> int:
    return settings.replicas or min(3, brokers)


def configuration(settings: Settings, topic: str, copies: int) -> dict[str, str]:
    # Alerts and rejections last as long as the journal, so that an audit has both sides.
    days = settings.input_retention_days if topic in INPUT_TOPICS else settings.journal_retention_days
    return {
        "max.message.bytes": str(MAX_MESSAGE_BYTES),
        "cleanup.policy": "delete",
        "retention.ms": "-1" if math.isinf(days) else str(round(days * _DAY_MS)),
        "retention.bytes": "-1",
        "min.insync.replicas": str(settings.min_insync_replicas or (2 if copies >= 3 else 1)),
        "unclean.leader.election.enable": "false",
    }


def journal_warnings(settings: Settings, found: Mapping[str, str | None]) -> list[str]:
    """`found` is the journal's configuration, as far as the broker tells it."""
    problems = []
    days = int(found.get("retention.ms") or -1) / _DAY_MS
    if 0 <= days < settings.journal_retention_days - 1 / _DAY_MS:
        wanted = configuration(settings, "journal", 1)["retention.ms"]
        problems.append(f"keeps records for {days:g} days, less than journal_retention_days; set retention.ms={wanted}")
    if (size := int(found.get("retention.bytes") or -1)) >= 0:
        problems.append(f"drops records past {size:,} bytes a partition; set retention.bytes=-1")
    if "compact" in (found.get("cleanup.policy") or ""):
        problems.append("is compacted; set cleanup.policy=delete")
    consequence = "What it drops can be neither audited nor rebuilt from."
    return [f"{settings.topic('journal')} {problem}. {consequence}" for problem in problems]
