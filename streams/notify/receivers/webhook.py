"""Plain JSON: POSTs {"alerts": […], "links": {…}} with every alert, in order, signed if there is a secret."""

import hmac

import aiohttp
import msgspec

from streams.notify.alert import Alert
from streams.notify.links import row_link
from streams.notify.receivers.base import Batch, Receiver


class Webhook(Receiver):
    type = "json"

    def can_show(self, alert: Alert) -> bool:
        return True

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        links = {alert.id: row_link(self.console, alert) for alert in batch.alerts}
        body = msgspec.json.encode({"alerts": [msgspec.Raw(alert.json) for alert in batch.alerts], "links": links})
        headers = {}
        if self.secret:
            headers["X-Fundwatch-Signature"] = "sha256=" + hmac.digest(self.secret.encode(), body, "sha256").hex()
        # A wrong URL or secret is waited out, so that the alerts stay in order.
        (await self.post(session, self.url, body, headers)).check()
