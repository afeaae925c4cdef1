"""The plain JSON receiver: POSTs {"alerts": […]}, signed if there is a secret."""

import hashlib
import hmac
from collections.abc import Sequence

import aiohttp

SIGNATURE_HEADER = "X-Fundwatch-Signature"
_TIMEOUT = aiohttp.ClientTimeout(total=10)


class DeliveryFailed(Exception):
    """Its message never holds the URL, which is often a secret."""


class Webhook:
    name = "webhook"

    def __init__(self, session: aiohttp.ClientSession, url: str, secret: str | None) -> None:
        self._session = session
        self._url = url
        self._secret = secret

    async def send(self, alerts: Sequence[bytes]) -> None:
        body = b'{"alerts":[%s]}' % b",".join(alerts)
        headers = {"Content-Type": "application/json"}
        if self._secret:
            headers[SIGNATURE_HEADER] = "sha256=" + hmac.new(self._secret.encode(), body, hashlib.sha256).hexdigest()
        try:
            async with self._session.post(
                self._url, data=body, headers=headers, timeout=_TIMEOUT, allow_redirects=False
            ) as response:
                if not 200 <= response.status < 300:
                    raise DeliveryFailed(f"HTTP {response.status}")
        except (aiohttp.ClientError, TimeoutError) as error:
            raise DeliveryFailed(type(error).__name__) from None
