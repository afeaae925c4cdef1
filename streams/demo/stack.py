"""The demo's servers: the embedded broker and Redis, and the real service as a child process."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from streams.config.settings import Settings
from streams.errors import Unreachable, UserError
from streams.transport import api_client
from streams.transport.embedded import embedded_broker, embedded_redis, free_port, last_words
from streams.transport.folder.layout import archive_url

_PATIENCE_SECONDS = 90


@dataclass(frozen=True)
class Stack:
    settings: Settings
    service: subprocess.Popen[bytes]
    log: IO[bytes]

    def wait_until(self, happened: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not happened():
            if self.service.poll() is not None:
                raise self._failure(f"the service stopped before {what}")
            if time.monotonic() > deadline:
                raise self._failure(f"{_PATIENCE_SECONDS} s passed before {what}")
            time.sleep(0.02)

    def serve_forever(self) -> None:
        self.service.wait()
        raise self._failure("the service stopped")

    def is_ready(self) -> bool:
        try:
            return api_client.request(self.settings, "/readyz")[0] == 200
        except Unreachable:
            return False

    def _failure(self, problem: str) -> UserError:
        return UserError(f"{problem}; its log ends: {last_words(self.log) or '(empty)'}")


@contextmanager
def running_stack(webhook: str, port: int | None = None) -> Iterator[Stack]:
    http = _http_address(port)
    with (
        embedded_broker() as kafka,
        embedded_redis() as redis,
        tempfile.TemporaryFile("a+b") as log,
        tempfile.TemporaryDirectory(prefix="fundwatch-demo-", ignore_cleanup_errors=True) as folder,
    ):
        settings = Settings(kafka=kafka, redis=redis, http=http, webhook=webhook, day_end="external")
        flags = ["--kafka", kafka, "--redis", redis, "--http", settings.http, "--webhook", webhook]
        # The user's own settings must not send made-up alerts to a real channel.
        variables = {name: value for name, value in os.environ.items() if not name.startswith("FUNDWATCH_")}
        with subprocess.Popen(
            # -P: a `streams` folder in the user's working directory is not ours.
            [sys.executable, "-P", "-m", "streams.cli.tethered", "run", *flags, "--day-end", settings.day_end],
            env=variables | {"FUNDWATCH_ARCHIVE": archive_url(Path(folder))},
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,  # Ctrl-C is for the demo, which stops things in order
        ) as service:
            stack = Stack(settings, service, log)
            stack.wait_until(stack.is_ready, "it was ready")
            yield stack


def _http_address(wanted: int | None) -> str:
    """Unless told otherwise, the usual address if it is free, so that `fundwatch status` needs no flag."""
    host, usual = Settings().http_address
    port = wanted or usual
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        if wanted:
            raise UserError(f"cannot listen on {host}:{port}: {os.strerror(error.errno or 0)} (--port)") from None
        port = free_port()
    return f"{host}:{port}"
