"""A Slack incoming webhook: 4,000 characters, one message a second."""

import aiohttp
import msgspec

from streams.notify.failures import Refused
from streams.notify.receivers.base import Batch
from streams.notify.receivers.chat import Chat


class Slack(Chat):
    type = "slack"
    takes_secret = False
    spacing_seconds = 1.1

    def fits(self, text: str) -> bool:
        return len(text.encode("utf-16-le")) <= 2 * 4000  # A rare character may count as two.

    def link(self, url: str) -> str:
        return super().link(url.replace("&", "&amp;"))

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        body = {"text": batch.text, "mrkdwn": False, "unfurl_links": False}
        (await self.post(session, self.url, msgspec.json.encode(body))).check(Refused)
