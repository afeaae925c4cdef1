"""Sends the day to the service scene by scene, and collects what comes back through the webhook."""

import time
from typing import Any, NamedTuple

import msgspec

from processors.engine import Engine
from processors.events import decode
from streams.config.mandates import load_mandates
from streams.demo.day import Scene
from streams.demo.stack import Stack
from streams.demo.webhook import Webhook
from streams.transport import api_client
from streams.transport.kafka import Sender


class Delivery(NamedTuple):
    alert: dict[str, Any]  # as the webhook received it
    seconds: float  # from sending the scene


class Player:
    """An offline replay runs beside the service. It says which alerts to wait for, so that a lost one is noticed."""

    def __init__(self, stack: Stack, webhook: Webhook) -> None:
        self._stack = stack
        self._receipts = webhook.receipts
        self._sender = Sender(stack.settings)
        self._replay = Engine(load_mandates())

    def play(self, scene: Scene) -> list[Delivery]:
        lines = [msgspec.json.encode(event) for event in scene.events]
        due = [alert["id"] for line in lines for alert in self._replay.apply(decode(line))]
        sent_at = time.monotonic()
        self._sender.send("events", b"\n".join(lines))
        self._sender.wait()
        self._stack.wait_until(
            lambda: all(alert_id in self._receipts for alert_id in due), f"the webhook had every alert of {scene.time}"
        )
        return [Delivery(self._receipts[alert_id].alert, self._receipts[alert_id].at - sent_at) for alert_id in due]

    def fund(self, name: str) -> dict[str, Any]:
        """As the API has it, once that has caught up with the scenes played."""
        wanted = self._replay.report(name)

        def served() -> dict[str, Any]:
            return next((fund for fund in self._served() if fund["fund"] == name), {})

        self._stack.wait_until(
            lambda: all(served().get(part) == wanted[part] for part in ("cash", "instructions")),
            f"the API showed the cash and instructions of {name}",
        )
        return served()

    def closing_results(self) -> list[dict[str, Any]]:
        """The API's funds, once they have caught up with the alerts."""
        wanted = _findings([self._replay.report(fund) for fund in self._replay.fund_ids()])
        self._stack.wait_until(lambda: _findings(self._served()) == wanted, "the API showed the closing results")
        return self._served()

    def _served(self) -> list[dict[str, Any]]:
        funds: list[dict[str, Any]] = api_client.get(self._stack.settings, "/api/v1/funds")["funds"]
        return funds


def _findings(funds: list[dict[str, Any]]) -> set[tuple[object, ...]]:
    # Watches may follow the service's clock, which a replay does not have.
    return {
        (fund["fund"], fund["nav"], row["limit"], row["group"], row["status"], row["overdue"])
        for fund in funds
        for row in fund["limits"]
        if row["status"] != "ok" and row["category"] != "watch"
    }
