"""Plain JSON: POSTs {"alerts": […]} with every alert, in order, signed if there is a secret."""

import hmac

import aiohttp

from streams.notify.alert import Alert
from streams.notify.receivers.base import Batch, Receiver, post


class Webhook(Receiver):
    type = "json"

    def can_show(self, alert: Alert) -> bool:
        return True

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        body = b'{"alerts":[%s]}' % b",".join(alert.json for alert in batch.alerts)
        headers = {}
        if self.secret:
            headers["X-Fundwatch-Signature"] = "sha256=" + hmac.digest(self.secret.encode(), body, "sha256").hex()
        # No answer is hopeless: setting an alert aside would break the order.
        (await post(session, self.url, body, headers)).check()
