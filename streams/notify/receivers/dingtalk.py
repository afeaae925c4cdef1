"""A DingTalk (钉钉) robot: 20,000 bytes, and 20 messages a minute, past which it is blocked for ten minutes."""

import base64
import hmac
from types import MappingProxyType

import aiohttp
import msgspec

from streams.notify.receivers.base import Batch
from streams.notify.receivers.chat import Chat


class DingTalk(Chat):
    type = "dingtalk"
    spacing_seconds = 3.2
    markdown = True
    line_break = "\n\n"  # Its markdown joins lines that have no blank one between them.
    busy = MappingProxyType({130101: 600, 410100: 600})
    bad_content = MappingProxyType(
        {460101: "the message is too long"} | dict.fromkeys(range(430101, 430105), "the content is refused")
    )
    bad_address = MappingProxyType(
        {310000: "wrong secret, keyword or source address"}
        | dict.fromkeys((400013, 400101, 400102, 400105, 400106), "the room or the robot is gone, or of the wrong type")
    )

    def fits(self, text: str) -> bool:
        return len(msgspec.json.encode(text)) <= 19_000  # The rest is for the title and the envelope.

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        title = batch.text.partition("\n")[0].strip("*")[:60]
        body = {"msgtype": "markdown", "markdown": {"title": title, "text": batch.text}, "at": {"isAtAll": False}}
        query = {}
        if self.secret:
            timestamp = str(int(now * 1000))
            digest = hmac.digest(self.secret.encode(), f"{timestamp}\n{self.secret}".encode(), "sha256")
            query = {"timestamp": timestamp, "sign": base64.b64encode(digest).decode()}
        self.check(await self.post(session, self.url, msgspec.json.encode(body), query=query), "errcode")
