"""A local stand-in for the user's webhook, which keeps what it receives."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from time import monotonic
from typing import Any, NamedTuple


class Receipt(NamedTuple):
    alert: dict[str, Any]
    at: float  # on the monotonic clock


@dataclass(frozen=True)
class Webhook:
    url: str
    receipts: dict[str, Receipt] = field(default_factory=dict)  # by alert id, because delivery is at least once


@contextmanager
def local_webhook() -> Iterator[Webhook]:
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            try:
                for alert in json.loads(self.rfile.read(int(self.headers["Content-Length"])))["alerts"]:
                    webhook.receipts.setdefault(alert["id"], Receipt(alert, monotonic()))
            except (ValueError, KeyError, TypeError):
                self.send_error(400, "expected a list of alerts")
            else:
                self.send_response(204)
                self.end_headers()

        def log_message(self, format: str, *args: Any) -> None:
            """Receipts are shown by the player, in the order of the story."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        webhook = Webhook(f"http://127.0.0.1:{server.server_port}/alerts")
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield webhook
        finally:
            server.shutdown()
