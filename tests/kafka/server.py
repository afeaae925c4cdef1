"""A server on loopback that a test can kill, freeze and bring back."""

import signal
import socket
import time
from contextlib import suppress

from streams.transport.embedded import tethered

START_SECONDS = 180


class Server:
    def __init__(self, command, port, log):
        self.port, self._command, self._log, self._process = port, [str(word) for word in command], log, None

    @property
    def is_running(self):
        return self._process is not None and self._process.poll() is None

    def revive(self):
        """Thaws it, or starts it."""
        if self.is_running:
            self._process.send_signal(signal.SIGCONT)
        else:
            self.kill()
            with self._log.open("ab") as log:
                self._process = tethered(self._command, log)

    def await_listening(self):
        deadline = time.monotonic() + START_SECONDS
        while self.is_running and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1):
                return
            time.sleep(0.1)
        raise AssertionError(f"the server did not start:\n{self._log.read_text()[-3000:]}")

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def kill(self):
        self._end(signal.SIGKILL)

    def stop(self):
        self._end(signal.SIGTERM)

    def _end(self, number):
        if self._process is not None:
            with self._process as process:
                process.send_signal(number)
                process.wait(START_SECONDS)
            self._process = None
