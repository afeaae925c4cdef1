"""A WeCom (企业微信) group robot: 4,096 bytes of markdown, 20 messages a minute."""

from types import MappingProxyType

import aiohttp
import msgspec

from streams.notify.receivers.base import Batch
from streams.notify.receivers.chat import Chat


class WeCom(Chat):
    type = "wecom"
    takes_secret = False
    spacing_seconds = 3.2
    markdown = True
    busy = MappingProxyType({45009: 60})
    bad_content = MappingProxyType({40058: "the message is too long"})
    bad_address = MappingProxyType({93000: "the URL is not a robot's"})

    def fits(self, text: str) -> bool:
        return len(text.encode()) <= 4096

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        body = {"msgtype": "markdown", "markdown": {"content": batch.text}}
        self.check(await self.post(session, self.url, msgspec.json.encode(body)), "errcode")
