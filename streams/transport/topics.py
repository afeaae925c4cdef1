"""How each topic is created, and what is wrong with one that someone else created."""

import math
from collections.abc import Mapping

from streams.config.settings import Settings

INPUT_TOPICS = ("events", "trades", "prices")
DEAL_TOPICS = ("events", "trades")
ALL_TOPICS = (*INPUT_TOPICS, "journal", "alerts", "rejected")
# Room for the core's largest event (8 MiB) in a journal record, or in base64 in a rejection.
MAX_MESSAGE_BYTES = 12 * 2**20
DAY_MS = 86_400_000


def replicas(settings: Settings, brokers: int) -> int:
    return settings.replicas or min(3, brokers)


def retention_days(settings: Settings, topic: str) -> float:
    # Alerts and rejections last as long as the journal, so that an audit has both sides.
    return settings.input_retention_days if topic in INPUT_TOPICS else settings.journal_retention_days


def configuration(settings: Settings, topic: str, copies: int) -> dict[str, str]:
    days = retention_days(settings, topic)
    return {
        "max.message.bytes": str(MAX_MESSAGE_BYTES),
        "cleanup.policy": "delete",
        "retention.ms": "-1" if math.isinf(days) else str(round(days * DAY_MS)),
        "retention.bytes": "-1",
        "min.insync.replicas": str(settings.min_insync_replicas or (2 if copies >= 3 else 1)),
        "unclean.leader.election.enable": "false",
    }


def is_compacted(found: Mapping[str, str | None]) -> bool:
    return "compact" in (found.get("cleanup.policy") or "")


def warnings(settings: Settings, topic: str, found: Mapping[str, str | None]) -> list[str]:
    """`found` is the topic's configuration, as far as the broker tells it."""
    problems = _journal_problems(settings, found) if topic == "journal" else []
    if not found:
        problems.append("does not show its configuration, so it goes unchecked; allow DescribeConfigs")
    if (size := int(found.get("max.message.bytes") or MAX_MESSAGE_BYTES)) < MAX_MESSAGE_BYTES and topic != "alerts":
        problems.append(
            f"takes messages of up to {size:,} bytes, too few for the largest events; "
            f"set max.message.bytes={MAX_MESSAGE_BYTES}"
        )
    if is_compacted(found) and topic != "prices":
        harm = (
            "deals that share a key can be dropped unread" if topic in INPUT_TOPICS else "its records may never expire"
        )
        problems.append(f"is compacted, so {harm}; set cleanup.policy=delete")
    return [f"{settings.topic(topic)} {problem}" for problem in problems]


def _journal_problems(settings: Settings, found: Mapping[str, str | None]) -> list[str]:
    problems = []
    days = int(found.get("retention.ms") or -1) / DAY_MS
    if 0 <= days < settings.journal_retention_days - 1 / DAY_MS:
        wanted = configuration(settings, "journal", 1)["retention.ms"]
        problems.append(f"keeps records for {days:g} days, less than journal_retention_days; set retention.ms={wanted}")
    if (size := int(found.get("retention.bytes") or -1)) >= 0:
        problems.append(f"drops records past {size:,} bytes a partition; set retention.bytes=-1")
    return [f"{problem}. What it drops can be neither audited nor rebuilt from." for problem in problems]
