"""What the chat rooms share: damping, digests, and errors that come as a code in the body."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import ClassVar

import msgspec

from streams.notify.alert import Alert
from streams.notify.damping import Told, due_changes
from streams.notify.messages import Paragraph, compose
from streams.notify.receivers.base import Answer, Batch, DeliveryFailed, Receiver

HOPELESS_STATUSES = (400, 401, 403, 404, 410, 413)


class Chat(Receiver):
    bold: ClassVar[str] = ""
    line_break: ClassVar[str] = "\n"
    # Error codes. One that is in neither is tried again.
    busy: ClassVar[Mapping[int, float]] = {}  # with the seconds to stay away
    hopeless: ClassVar[Mapping[int, str]] = {}

    @abstractmethod
    def fits(self, text: str) -> bool: ...

    def next_batch(self, waiting: Iterable[Alert], told: Mapping[str, Told], now: float) -> Batch:
        changes = due_changes(waiting, told, now)
        if not changes:
            return Batch([])
        message, count = compose(changes, self.language, lambda message: self.fits(self._text(message)))
        return Batch(
            [alert for change in changes[:count] for alert in change.alerts], self._text(message), changes[:count]
        )

    def check(self, answer: Answer, field: str) -> None:
        """Only a code of 0 is success: a proxy's own page comes with HTTP 200 too."""
        try:
            code = msgspec.json.decode(answer.body)[field]
        except (ValueError, LookupError, TypeError, RecursionError):
            code = None
        if not isinstance(code, int):
            answer.check(HOPELESS_STATUSES)
            raise DeliveryFailed(f"HTTP {answer.status} with no {field}; is this a {self.type} URL?")
        if code in self.hopeless:
            raise DeliveryFailed(f"{field} {code}: {self.hopeless[code]}", retry=False)
        if code in self.busy:
            raise DeliveryFailed(f"{field} {code}: too many messages", wait=self.busy[code])
        if code:
            raise DeliveryFailed(f"{field} {code}")
        answer.check()

    def _text(self, message: list[Paragraph]) -> str:
        return "\n\n".join(
            self.line_break.join([self.bold + heading + self.bold, *lines]) for heading, lines in message
        )
