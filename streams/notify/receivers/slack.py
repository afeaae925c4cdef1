"""A Slack incoming webhook: 4,000 characters, one message a second."""

import aiohttp
import msgspec

from streams.notify.receivers.base import Batch, post
from streams.notify.receivers.chat import HOPELESS_STATUSES, Chat


class Slack(Chat):
    type = "slack"
    takes_secret = False
    spacing_seconds = 1.1

    def fits(self, text: str) -> bool:
        return len(text.encode("utf-16-le")) <= 2 * 4000  # A rare character may count as two.

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        body = {"text": batch.text, "mrkdwn": False, "unfurl_links": False}
        (await post(session, self.url, msgspec.json.encode(body))).check(HOPELESS_STATUSES)
