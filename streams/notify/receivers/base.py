"""What every receiver does: pick what goes next, send it, and say whether a failure may heal."""

import ssl
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import ClassVar, Literal, NamedTuple

import aiohttp

from streams.config.settings import Settings
from streams.notify.alert import Alert
from streams.notify.damping import Change, Told
from streams.notify.failures import UNTRUSTED, ContentRefused, DeliveryFailed
from streams.notify.routing import Route
from streams.notify.sieve import ANY_NUMBER
from streams.wording import phrases

_TIMEOUT = aiohttp.ClientTimeout(total=10)
_ANSWER_BYTES = 64 * 2**10
_LONGEST_WAIT_SECONDS = 3600
_BAD_CONTENT, _BAD_ADDRESS = (400, 413, 422), (401, 403, 404, 410)


class Batch(NamedTuple):
    """What one request carries."""

    alerts: Sequence[Alert]
    text: str = ""
    changes: Sequence[Change] = ()
    # `bare` stands in for refused alerts, `refresh` repeats states, and `stale` and `fresh` are about the price feed.
    form: Literal["full", "bare", "refresh", "stale", "fresh"] = "full"

    @property
    def items(self) -> int:
        """How many messages it could be split into."""
        return len(self.changes if self.text else self.alerts)


class Answer(NamedTuple):
    status: int
    body: bytes
    retry_after: float

    def check(self, bad_address: type[DeliveryFailed] = DeliveryFailed) -> None:
        if self.status in _BAD_CONTENT:
            raise ContentRefused(f"HTTP {self.status}: the content is refused")
        if self.status in _BAD_ADDRESS:
            raise bad_address(f"HTTP {self.status}: the URL or the secret is wrong, or no longer valid")
        if not 200 <= self.status < 300:
            raise DeliveryFailed(f"HTTP {self.status}", self.retry_after)


@dataclass(frozen=True)
class Receiver(ABC):
    name: str
    url: str = field(repr=False)
    secret: str | None = field(default=None, repr=False)
    language: str = "zh"
    routes: tuple[Route, ...] = (Route(),)
    console: str = Settings().console_address
    proxy: str | None = field(default=None, repr=False)
    authorities: str | None = field(default=None, repr=False)  # PEM, to trust in place of the system's

    type: ClassVar[str]
    schemes: ClassVar[tuple[str, ...]] = ("http", "https")
    takes_secret: ClassVar[bool] = True
    # From one answer to the next request. Even spacing keeps to a rate limit with no history to lose in a crash.
    spacing_seconds: ClassVar[float] = 0.0
    refresh_seconds: ClassVar[float | None] = None  # how often the state of each episode is sent again

    @property
    def destination(self) -> object:
        """No two receivers may have the same."""
        return self.url

    def can_show(self, alert: Alert) -> bool:
        """Anyone may write to the topic, and one odd record must not block the queue."""
        try:
            phrases.summary(fields := alert.fields(), self.language)
            phrases.details(fields, self.language)
        except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError):
            return False
        return True

    def next_batch(
        self, waiting: Iterable[Alert], told: Mapping[str, Told], now: float, most: int = ANY_NUMBER
    ) -> Batch:
        return Batch(list(islice(waiting, min(most, 50))))

    @abstractmethod
    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        """Raises DeliveryFailed."""

    async def post(
        self,
        session: aiohttp.ClientSession,
        url: str,
        body: bytes,
        headers: Mapping[str, str] | None = None,
        query: Mapping[str, str] | None = None,
    ) -> Answer:
        try:
            async with session.post(
                url,
                params=query,
                data=body,
                headers={"Content-Type": "application/json", **(headers or {})},
                timeout=_TIMEOUT,
                allow_redirects=False,
                proxy=self.proxy,
                ssl=trusting(self.authorities) if self.authorities else True,
            ) as response:
                if response.status == 407:
                    raise DeliveryFailed(_proxy_refusal(407))
                if self.proxy and response.url.scheme == "http" and response.status in (401, 403):
                    raise DeliveryFailed(f"HTTP {response.status}: the proxy or the receiver turns us away")
                answer = b""
                while len(answer) < _ANSWER_BYTES and (part := await response.content.read(_ANSWER_BYTES)):
                    answer += part
                wait = response.headers.get("Retry-After", "")
                return Answer(response.status, answer, min(int(wait), _LONGEST_WAIT_SECONDS) if wait.isdecimal() else 0)
        except aiohttp.ClientHttpProxyError as error:
            reason = _proxy_refusal(error.status)
        except aiohttp.ClientConnectorCertificateError:
            reason = UNTRUSTED
        except (aiohttp.ClientError, OSError, ValueError) as error:
            reason = f"no answer{' through the proxy' if self.proxy else ''}: {type(error).__name__}"
            if self.proxy and isinstance(error, aiohttp.ClientProxyConnectionError | aiohttp.ClientConnectorDNSError):
                reason = "cannot reach the proxy; check the setting `proxy`"
        # Raised out here, it has no link to the client's error, which names the URL.
        raise DeliveryFailed(reason)


def _proxy_refusal(status: int) -> str:
    wants_login = status in (401, 407)  # Some proxies answer a wrong password with 401.
    return f"HTTP {status}: the proxy {'wants another user or password' if wants_login else 'will not connect to it'}"


@lru_cache
def trusting(authorities: str | None) -> ssl.SSLContext:
    return ssl.create_default_context(cadata=authorities)
