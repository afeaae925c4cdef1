"""What every receiver does: pick what goes next, send it, and say whether a failure may heal."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import ClassVar, NamedTuple

import aiohttp

from streams.notify.alert import Alert
from streams.notify.damping import Change, Told
from streams.notify.routing import Route
from streams.wording import phrases

_TIMEOUT = aiohttp.ClientTimeout(total=10)
_ANSWER_BYTES = 64 * 2**10
_LONGEST_WAIT_SECONDS = 3600


class DeliveryFailed(Exception):
    """Its message holds only our own words and numbers: a URL is a secret, and an answer may repeat it."""

    def __init__(self, reason: str, retry: bool = True, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.retry = retry
        self.wait = wait  # the least pause that the receiver asks for


class Batch(NamedTuple):
    """What one request carries."""

    alerts: Sequence[Alert]
    text: str = ""
    changes: Sequence[Change] = ()


class Answer(NamedTuple):
    status: int
    body: bytes
    retry_after: float

    def check(self, hopeless: Iterable[int] = ()) -> None:
        if not 200 <= self.status < 300:
            raise DeliveryFailed(f"HTTP {self.status}", self.status not in hopeless, self.retry_after)


@dataclass(frozen=True)
class Receiver(ABC):
    name: str
    url: str = field(repr=False)
    secret: str | None = field(default=None, repr=False)
    language: str = "zh"
    routes: tuple[Route, ...] = (Route(),)

    type: ClassVar[str]
    takes_secret: ClassVar[bool] = True
    # From one answer to the next request. Even spacing keeps to a rate limit with no history to lose in a crash.
    spacing_seconds: ClassVar[float] = 0.0
    refresh_seconds: ClassVar[float | None] = None  # how often open episodes are sent again

    def can_show(self, alert: Alert) -> bool:
        """Anyone may write to the topic, and one odd record must not block the queue."""
        try:
            phrases.summary(fields := alert.fields(), self.language)
            phrases.details(fields, self.language)
        except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError):
            return False
        return True

    def next_batch(self, waiting: Iterable[Alert], told: Mapping[str, Told], now: float) -> Batch:
        return Batch(list(islice(waiting, 50)))

    @abstractmethod
    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        """Raises DeliveryFailed."""


async def post(
    session: aiohttp.ClientSession,
    url: str,
    body: bytes,
    headers: Mapping[str, str] | None = None,
    query: Mapping[str, str] | None = None,
) -> Answer:
    headers = {"Content-Type": "application/json", **(headers or {})}
    try:
        async with session.post(
            url, params=query, data=body, headers=headers, timeout=_TIMEOUT, allow_redirects=False
        ) as response:
            answer = b""
            while len(answer) < _ANSWER_BYTES and (part := await response.content.read(_ANSWER_BYTES)):
                answer += part
            wait = response.headers.get("Retry-After", "")
            return Answer(response.status, answer, min(int(wait), _LONGEST_WAIT_SECONDS) if wait.isdecimal() else 0)
    except (aiohttp.ClientError, OSError, ValueError) as error:
        reason = f"no answer: {type(error).__name__}"
    # Raised out here, it has no link to the client's error, which names the URL.
    raise DeliveryFailed(reason)
