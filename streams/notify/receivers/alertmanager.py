"""Prometheus Alertmanager. An episode fires under one set of labels until it is resolved."""

from datetime import UTC, datetime
from typing import Any

import aiohttp
import msgspec

from streams.notify.alert import Alert
from streams.notify.links import row_link
from streams.notify.messages import inert
from streams.notify.receivers.base import Batch, Receiver
from streams.wording import phrases

_PATH = "/api/v2/alerts"
# Long, so that a notifier that is down does not soon pass for a breach that has been cured.
_FIRING_SECONDS = 24 * 3600
_NOTICE_SECONDS = 3600  # No alert marks the end of a warning, an unknown or a waiting clock, so those lapse.


class Alertmanager(Receiver):
    type = "alertmanager"
    refresh_seconds = 60.0

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        # Within one request, order means nothing to Alertmanager.
        latest = {(alert.row, alert.of_episode): alert for alert in batch.alerts}
        body = msgspec.json.encode([self._posted(alert, now) for alert in latest.values()])
        address, mark, query = self.url.partition("?")
        url = address.rstrip("/").removesuffix(_PATH) + _PATH + mark + query
        headers = {"Authorization": f"Bearer {self.secret}"} if self.secret else {}
        (await self.post(session, url, body, headers)).check()

    def _posted(self, alert: Alert, now: float) -> dict[str, Any]:
        fields, episode = alert.fields(), alert.of_episode
        lasts = 0 if alert.kind == "resolved" else _FIRING_SECONDS if episode else _NOTICE_SECONDS
        labels = {
            "alertname": "FundLimitBreach" if episode else "FundLimitNotice",
            "severity": "critical" if episode else "warning",
            "manager": alert.manager,
            "fund": alert.fund,
            "family": fields.get("family"),
            "limit": alert.limit,
            "group": alert.group,
        }
        return {
            "labels": {name: value for name, value in labels.items() if value},
            "annotations": {
                "summary": inert(phrases.summary(fields, self.language)),
                "description": "\n".join(map(inert, phrases.details(fields, self.language))),
                "kind": alert.kind,
                "status": alert.status,
                "id": alert.id,
            },
            "generatorURL": row_link(self.console, alert),
            # Of the starts that it is given for one alert, Alertmanager keeps the earliest.
            "startsAt": datetime.fromtimestamp(now, UTC),
            "endsAt": datetime.fromtimestamp(now + lasts, UTC),
        }
