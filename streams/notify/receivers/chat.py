"""What the receivers that people read share: damping, digests, and errors that come as a code in the body."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import ClassVar

import msgspec

from streams.notify.alert import Alert
from streams.notify.damping import Told, due_changes
from streams.notify.failures import ContentRefused, DeliveryFailed, Refused
from streams.notify.links import row_link
from streams.notify.messages import Paragraph, compose, compose_bare
from streams.notify.receivers.base import Answer, Batch, Receiver
from streams.notify.sieve import ANY_NUMBER
from streams.wording.catalogue import say


class Chat(Receiver):
    markdown: ClassVar[bool] = False
    line_break: ClassVar[str] = "\n"
    # Error codes. One that is in none of these is tried again.
    busy: ClassVar[Mapping[int, float]] = {}  # with the seconds to stay away
    bad_content: ClassVar[Mapping[int, str]] = {}
    bad_address: ClassVar[Mapping[int, str]] = {}

    @abstractmethod
    def fits(self, text: str) -> bool: ...

    def next_batch(
        self, waiting: Iterable[Alert], told: Mapping[str, Told], now: float, most: int = ANY_NUMBER
    ) -> Batch:
        due = due_changes(waiting, told, now)
        if not due:
            return Batch([])
        bare = due[0].refused
        changes = [change for change in due if change.refused == bare][:most]
        if bare:
            message, count = compose_bare(changes, self.language)
        else:
            message, count = compose(
                changes,
                self.language,
                lambda message: self.fits(self.text(message)),
                lambda alert: self.link(row_link(self.console, alert)),
            )
        alerts = [alert for change in changes[:count] for alert in change.alerts]
        return Batch(alerts, self.text(message), changes[:count], "bare" if bare else "full")

    def link(self, url: str) -> str:
        label = say("details", self.language)
        return f"[{label}]({url})" if self.markdown else f"{label} {url}"

    def text(self, message: list[Paragraph]) -> str:
        bold = "**" if self.markdown else ""
        return "\n\n".join(self.line_break.join([bold + heading + bold, *lines]) for heading, lines in message)

    def check(self, answer: Answer, field: str) -> None:
        """Only a code of 0 is success: a proxy's own page comes with HTTP 200 too."""
        try:
            code = msgspec.json.decode(answer.body)[field]
        except (ValueError, LookupError, TypeError, RecursionError):
            code = None
        if not isinstance(code, int):
            answer.check(Refused)
            raise DeliveryFailed(f"HTTP {answer.status} with no {field}; is this a {self.type} URL?")
        if code in self.bad_content:
            raise ContentRefused(f"{field} {code}: {self.bad_content[code]}")
        if code in self.bad_address:
            raise Refused(f"{field} {code}: {self.bad_address[code]}")
        if code in self.busy:
            raise DeliveryFailed(f"{field} {code}: too many messages", wait=self.busy[code])
        if code:
            raise DeliveryFailed(f"{field} {code}")
        answer.check()
