"""A Feishu (飞书) bot: 20 KB, 100 messages a minute and 5 a second."""

import base64
import hmac
from types import MappingProxyType

import aiohttp
import msgspec

from streams.notify.receivers.base import Batch
from streams.notify.receivers.chat import Chat


class Feishu(Chat):
    type = "feishu"
    spacing_seconds = 0.65
    busy = MappingProxyType({11232: 10})
    bad_content = MappingProxyType({9499: "a bad request"})
    bad_address = MappingProxyType(
        {
            19001: "the URL is not a bot's",
            19021: "wrong secret or clock",
            19022: "the source address is not allowed",
            19024: "wrong keyword",
        }
    )

    def fits(self, text: str) -> bool:
        return len(msgspec.json.encode(text)) <= 19_000  # The rest is for the signature and the envelope.

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        body = {"msg_type": "text", "content": {"text": batch.text}}
        if self.secret:
            digest = hmac.digest(f"{int(now)}\n{self.secret}".encode(), b"", "sha256")
            body |= {"timestamp": str(int(now)), "sign": base64.b64encode(digest).decode()}
        self.check(await self.post(session, self.url, msgspec.json.encode(body)), "code")
