"""Asks the brokers how topics stand: where partitions end, what they are, and how they are configured."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from confluent_kafka import IsolationLevel, KafkaError, KafkaException, TopicCollection, TopicPartition
from confluent_kafka.admin import ConfigResource, OffsetSpec  # type: ignore[attr-defined]

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.transport import kafka, topics
from streams.transport.folder.log import Key as Key
from streams.transport.folder.log import log_in

_EARLIEST, _LATEST = OffsetSpec.earliest(), OffsetSpec.latest()  # type: ignore[no-untyped-call]
_UNTOLD = (KafkaError.TOPIC_AUTHORIZATION_FAILED, KafkaError._UNSUPPORTED_FEATURE)


@dataclass(frozen=True)
class Topic:
    id: str | None  # A topic that is deleted and created again gets another. Some stand-in brokers give none.
    partitions: int
    replicas: int
    fewest_in_sync: int


def ids_of(described: Mapping[str, Topic]) -> dict[str, str]:
    return {name: topic.id for name, topic in described.items() if topic.id}


class Cluster:
    """It has a connection of its own, so as not to queue behind a waiting fetch. Every failure is Unreachable."""

    def __new__(cls, settings: Settings) -> "Cluster":
        return super().__new__(_Folder if settings.data else cls)

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._admin = kafka.admin(settings)

    def ends(self, partitions: Iterable[Key]) -> dict[Key, int]:
        """Past everything that has been acknowledged, whether or not it can be read yet."""
        return self._offsets(partitions, _LATEST, IsolationLevel.READ_UNCOMMITTED)

    def readable_ends(self, partitions: Iterable[Key]) -> dict[Key, int]:
        """These stop where an open transaction begins."""
        return self._offsets(partitions, _LATEST, IsolationLevel.READ_COMMITTED)

    def start(self, key: Key) -> int:
        """The oldest offset that has not expired."""
        return self._offsets([key], _EARLIEST, IsolationLevel.READ_UNCOMMITTED)[key]

    def describe(self, names: Iterable[str]) -> dict[str, Topic]:
        with self._asking() as admin:
            answers = admin.describe_topics(TopicCollection(list(names)), request_timeout=kafka.CONNECT_SECONDS)
            return {name: _topic(answer.result()) for name, answer in answers.items()}

    def configuration(self, name: str) -> dict[str, str | None]:
        """Empty if this user may not see it."""
        resource = ConfigResource(ConfigResource.Type.TOPIC, name)
        with self._asking() as admin:
            answer = admin.describe_configs([resource], request_timeout=kafka.CONNECT_SECONDS)[resource]
            if isinstance(error := answer.exception(), KafkaException) and error.args[0].code() in _UNTOLD:
                return {}
            return {name: entry.value for name, entry in answer.result().items()}

    def shortage(self, described: Mapping[str, Topic]) -> str | None:
        """With too few replicas Kafka shows nothing new, though a leader alone may go on acknowledging it."""
        for name, topic in described.items():
            if topic.fewest_in_sync < topic.replicas:
                needed = int(self.configuration(name).get("min.insync.replicas") or 1)
                if topic.fewest_in_sync < needed:
                    return f"{name} has fewer replicas in sync than min.insync.replicas"
        return None

    def warnings(self) -> list[str]:
        """What is wrong with topics that someone else created."""
        found = []
        for topic in topics.ALL_TOPICS:
            try:
                found += topics.warnings(self._settings, topic, self.configuration(self._settings.topic(topic)))
            except Unreachable as error:
                return [*found, f"cannot check how the topics are configured: {error}"]
        return found

    def _offsets(self, partitions: Iterable[Key], which: Any, isolation: IsolationLevel) -> dict[Key, int]:
        if not (asked := {TopicPartition(*key): which for key in partitions}):
            return {}
        with self._asking() as admin:
            answers = admin.list_offsets(asked, isolation_level=isolation, request_timeout=kafka.CONNECT_SECONDS)
            found = {(key.topic, key.partition): answer.result().offset for key, answer in answers.items()}
            for (topic, partition), offset in found.items():
                if offset < 0:  # librdkafka's way of saying that the leader is dead
                    reason = f"the leader of {topic}/{partition} does not answer"
                    raise KafkaException(KafkaError(KafkaError.LEADER_NOT_AVAILABLE, reason))
            return found

    @contextmanager
    def _asking(self) -> Iterator[Any]:
        admin = self._admin
        try:
            yield admin
        except KafkaException as error:
            admin.poll(0)  # Hears of any refusal.
            error.__traceback__ = None  # A cycle through it would keep the client and its threads alive.
            if admin is self._admin:  # It would go on asking a dead leader for minutes.
                self._admin = kafka.admin(self._settings)
            raise kafka.unreachable(self._settings, error.args[0].str()) from None


class _Folder(Cluster):
    """A data folder has one copy of each topic, no open transactions, and nothing that could be configured amiss."""

    def __init__(self, settings: Settings) -> None:
        assert settings.data is not None
        self._log = log_in(settings.data)

    def ends(self, partitions: Iterable[Key]) -> dict[Key, int]:
        return self._log.ends(partitions)

    def readable_ends(self, partitions: Iterable[Key]) -> dict[Key, int]:
        return self._log.ends(partitions)

    def start(self, key: Key) -> int:
        return self._log.start(key)

    def describe(self, names: Iterable[str]) -> dict[str, Topic]:
        found = self._log.topics()
        return {name: Topic(*found[name], replicas=1, fewest_in_sync=1) for name in names}

    def configuration(self, name: str) -> dict[str, str | None]:
        return {}

    def warnings(self) -> list[str]:
        return []


def _topic(described: Any) -> Topic:
    identity, partitions = described.topic_id, described.partitions
    has_id = identity.get_most_significant_bits() or identity.get_least_significant_bits()
    replicas = min((len(partition.replicas) for partition in partitions), default=0)
    in_sync = min((len(partition.isr) for partition in partitions), default=0)
    return Topic(str(identity) if has_id else None, len(partitions), replicas, in_sync)
