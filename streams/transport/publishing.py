"""Publishes lines of events to the events topic, many to a message: by Kafka, or by a folder's service."""

import threading
from collections.abc import Callable, Iterable

from confluent_kafka import KafkaException

from processors.events import MAX_EVENT_BYTES
from streams.config.settings import Settings
from streams.errors import UserError
from streams.transport import api_client
from streams.transport.kafka import Sender, ensure_topics
from streams.transport.locating import located, serves_folder
from streams.transport.topics import MAX_MESSAGE_BYTES

_PACKED_BYTES = 128 * 2**10
_LOOK_SECONDS = 0.025  # A pack that is seen twice goes, so a line waits twice this at most.


def destination(settings: Settings) -> str:
    """Where `publish` sends, in words."""
    place = f"http://{located(settings).http}" if serves_folder(settings) else settings.kafka
    return f"{settings.topic('events')} at {place}"


def publish(settings: Settings, lines: Iterable[bytes], progress: Callable[[int], None] | None = None) -> int:
    """Sends JSON lines in order to the events topic and returns how many. Blank lines are left out.

    `lines` may be slow: none waits for the next. `progress` is told the number of lines acknowledged so far.
    """
    # A line that would not be taken is cut, and the service rejects it like any other bad input, so that the rest of
    # the file gets through. For a broker it stays past the core's limit.
    if serves_folder(settings):
        packer, longest = _Packer(_Poster(located(settings)), progress), MAX_EVENT_BYTES
    else:
        ensure_topics(settings)
        packer, longest = _Packer(Sender(settings), progress), MAX_MESSAGE_BYTES - 2**20
    finished = threading.Event()
    # This thread may be blocked in `lines`, so another sends what has gathered.
    threading.Thread(target=packer.send_idle_packs, args=(finished,), daemon=True).start()
    try:
        for whole in lines:
            line = whole.rstrip(b"\r\n")[:longest]
            if line.strip():
                packer.add(line)
    finally:
        finished.set()
    return packer.finish()


class _Poster:
    """Sends through the API, so that tokens apply and the service notes the author."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def send(self, _topic: str, value: bytes, done: Callable[[object], None]) -> None:
        api_client.post_events(self._settings, value)
        done(None)

    def wait(self) -> None:
        """Each `send` has waited."""


class _Packer:
    def __init__(self, sender: Sender | _Poster, progress: Callable[[int], None] | None) -> None:
        self._sender, self._progress = sender, progress
        self._lock = threading.Lock()
        self._pack: list[bytes] = []
        self._size = self._acknowledged = 0
        self._failure: Exception | None = None

    def add(self, line: bytes) -> None:
        with self._lock:
            if self._failure:
                raise self._failure
            if self._size + len(line) > _PACKED_BYTES:
                self._send()
            self._pack.append(line)
            self._size += len(line) + 1

    def send_idle_packs(self, finished: threading.Event) -> None:
        seen = None
        while not finished.wait(_LOOK_SECONDS):
            with self._lock:
                if self._pack is seen:
                    try:
                        self._send()
                        self._sender.wait()
                    except (UserError, KafkaException) as error:
                        self._failure = error  # Nothing may follow a lost line.
                        return
                seen = self._pack or None

    def finish(self) -> int:
        with self._lock:
            if self._failure:
                raise self._failure
            self._send()
            self._sender.wait()
            return self._acknowledged

    def _send(self) -> None:
        pack, self._pack, self._size = self._pack, [], 0
        count = len(pack)

        def done(_: object) -> None:
            self._acknowledged += count
            if self._progress is not None:
                self._progress(self._acknowledged)

        if pack:
            self._sender.send("events", b"\n".join(pack), done=done)
