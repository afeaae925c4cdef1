"""Every partition is sent every price. Those in one process decode each only once."""

from processors.events import QUOTES, Event, decode

_KEPT_BYTES = 2**21


class SharedQuotes:
    def __init__(self) -> None:
        self._events: dict[bytes, Event] = {}
        self._size = 0

    def decode(self, line: bytes) -> Event:
        event = self._events.get(line)
        if event is None:
            event = decode(line)
            if isinstance(event, QUOTES):  # No Engine keeps or changes these.
                if self._size > _KEPT_BYTES:
                    self._events, self._size = {}, 0
                self._events[line] = event
                self._size += len(line)
        return event
