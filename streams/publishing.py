"""Publishes lines of events to the events topic, many to a message."""

from collections.abc import Callable, Iterable, Iterator

from confluent_kafka import Message

from streams.kafka import Sender, ensure_topics
from streams.settings import Settings
from streams.topics import MAX_MESSAGE_BYTES

_PACKED_BYTES = 128 * 2**10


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
