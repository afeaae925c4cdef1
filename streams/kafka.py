"""Kafka client configuration, the topics, and publishing files of events."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from confluent_kafka import Consumer, IsolationLevel, KafkaError, KafkaException, Message, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, OffsetSpec  # type: ignore[attr-defined]
from confluent_kafka.cimpl import NewTopic

from streams.errors import Unreachable, UserError
from streams.settings import Settings

INPUT_TOPICS = ("events", "trades", "prices")
# Room for the core's largest event (8 MiB) in a journal record, or in base64 in a rejection.
MAX_MESSAGE_BYTES = 12 * 2**20
CONNECT_SECONDS = 4.0
REQUEST_SECONDS = 15.0
_PACKED_BYTES = 128 * 2**10

# librdkafka logs every failed connection attempt. Callers report the failure once, in their own words.
_client_log = logging.getLogger("fundwatch.librdkafka")
_client_log.addHandler(logging.NullHandler())
_client_log.propagate = False


def _connection(settings: Settings) -> dict[str, Any]:
    return {
        "bootstrap.servers": settings.kafka,
        "client.id": settings.namespace,
        "socket.nagle.disable": True,
        "reconnect.backoff.max.ms": 1000,
        "logger": _client_log,
    }


def producer(settings: Settings) -> Producer:
    """A producer that keeps each partition's order through retries."""
    return Producer(
        _connection(settings)
        | {"enable.idempotence": True, "linger.ms": 0, "message.max.bytes": MAX_MESSAGE_BYTES}
        | {"message.timeout.ms": int(REQUEST_SECONDS * 1000)}
    )


def consumer(settings: Settings, role: str) -> Consumer:
    """A consumer to be given its partitions and offsets by hand. It reports reaching a partition's end."""
    return Consumer(
        _connection(settings)
        | {
            "group.id": settings.group(role),
            "enable.auto.commit": False,
            "enable.partition.eof": True,
            "auto.offset.reset": "earliest",
            "fetch.wait.max.ms": settings.fetch_wait_ms,
            "fetch.queue.backoff.ms": 10,
        }
    )


def faust_options(settings: Settings) -> dict[str, Any]:
    """The same connection, as settings of a Faust app."""
    return {
        "broker": [f"aiokafka://{address}" for address in settings.kafka.split(",")],
        "broker_client_id": settings.namespace,
        "broker_session_timeout": 6.0,  # the least that Apache Kafka allows by default
        "broker_heartbeat_interval": 1.0,
        "consumer_auto_offset_reset": "earliest",
        "consumer_max_fetch_size": MAX_MESSAGE_BYTES,
    }


def unreachable(settings: Settings) -> Unreachable:
    return Unreachable(f"cannot reach Kafka at {settings.kafka}; is it running? (--kafka or FUNDWATCH_KAFKA sets it)")


def ensure_topics(settings: Settings) -> dict[str, int]:
    """Creates the topics that are missing. Returns each topic's number of partitions, by its full name."""
    wanted = {settings.topic(name): 1 for name in (*INPUT_TOPICS, "alerts", "rejected")}
    wanted[settings.topic("journal")] = settings.partitions
    admin = AdminClient(_connection(settings))
    deadline = time.monotonic() + REQUEST_SECONDS
    while time.monotonic() < deadline:
        try:
            cluster = admin.list_topics(timeout=CONNECT_SECONDS)
        except KafkaException:
            raise unreachable(settings) from None
        found = {name: len(topic.partitions) for name, topic in cluster.topics.items() if topic.partitions}
        if wanted.keys() <= found.keys():
            return {name: found[name] for name in wanted}
        replicas = min(3, len(cluster.brokers))
        config = {"max.message.bytes": str(MAX_MESSAGE_BYTES)}
        missing = [NewTopic(name, wanted[name], replicas, config=config) for name in wanted if name not in found]
        for name, created in admin.create_topics(missing, request_timeout=REQUEST_SECONDS).items():
            try:
                created.result()
            except KafkaException as error:
                if error.args[0].code() != KafkaError.TOPIC_ALREADY_EXISTS:
                    raise UserError(f"cannot create {name} at {settings.kafka}: {error.args[0].str()}") from None
        time.sleep(0.05)
    raise UserError(f"Kafka at {settings.kafka} does not list the topics {settings.topic('*')} after creating them")


class EndOffsets:
    """Asks where partitions end, over a connection of its own, so as not to queue behind a waiting fetch."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._admin = AdminClient(_connection(settings))

    def of(self, partitions: Iterable[tuple[str, int]]) -> dict[tuple[str, int], int]:
        answers = self._admin.list_offsets(
            {TopicPartition(*key): OffsetSpec.latest() for key in partitions},  # type: ignore[no-untyped-call]
            isolation_level=IsolationLevel.READ_COMMITTED,
            request_timeout=CONNECT_SECONDS,
        )
        try:
            return {(key.topic, key.partition): answer.result().offset for key, answer in answers.items()}
        except KafkaException:
            raise unreachable(self._settings) from None


class Sender:
    """Sends messages and then waits until the broker has every one of them."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._producer = producer(settings)
        self._failure: KafkaError | None = None

    def send(self, topic: str, value: bytes, partition: int = 0, done: Callable[[Message], None] | None = None) -> None:
        def delivered(error: KafkaError | None, message: Message) -> None:
            if error is not None:
                self._failure = self._failure or error
            elif done is not None:
                done(message)

        if len(self._producer) >= 256:
            self.wait()
        self._producer.produce(self._settings.topic(topic), value, partition=partition, on_delivery=delivered)

    def wait(self) -> None:
        unsent = self._producer.flush(REQUEST_SECONDS + 1)
        failure, self._failure = self._failure, None
        if unsent or (failure is not None and failure.code() == KafkaError._MSG_TIMED_OUT):
            raise unreachable(self._settings)
        if failure is not None:
            raise UserError(f"Kafka at {self._settings.kafka} refused a message: {failure.str()}")


def publish(settings: Settings, lines: Iterable[bytes], progress: Callable[[int], None] | None = None) -> int:
    """Sends JSON lines in order to the events topic and returns how many. Blank lines are left out.

    `progress` is told the number of lines acknowledged so far.
    """
    ensure_topics(settings)
    sender = Sender(settings)
    acknowledged = 0

    def count(lines_in_message: int) -> Callable[[Message], None]:
        def done(_: Message) -> None:
            nonlocal acknowledged
            acknowledged += lines_in_message
            if progress is not None:
                progress(acknowledged)

        return done

    for pack in _packs(lines):
        sender.send("events", b"\n".join(pack), done=count(len(pack)))
    sender.wait()
    return acknowledged


def _packs(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    pack: list[bytes] = []
    size = 0
    for whole in lines:
        # A line that no broker would take is cut, still past the core's limit, so that the service rejects it
        # like any other bad input and the rest of the file gets through.
        line = whole.rstrip(b"\r\n")[: MAX_MESSAGE_BYTES - 2**20]
        if not line.strip():
            continue
        if pack and size + len(line) > _PACKED_BYTES:
            yield pack
            pack, size = [], 0
        pack.append(line)
        size += len(line) + 1
    if pack:
        yield pack
