"""The embedded Redis of a data folder, on loopback behind a password.

It syncs once a second, since heartbeats alone are some twenty writes a second. A power cut takes it back that far,
and the roles make that up from the topics.
"""

import logging
import secrets
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

import redis

from streams.errors import UserError
from streams.transport.embedded import free_port, last_words, redis_program, tethered
from streams.transport.folder.layout import take, write_whole, writing_in

log = logging.getLogger("fundwatch.folder")

_HOME, _LOCK, _URL, _CONFIGURATION = "redis", "lock", "url", "valkey.conf"
_APPENDED = "appendonlydir/appendonly.aof.*.incr.aof"
_LOCK_SECONDS, _START_SECONDS, _STOP_SECONDS, _WATCH_SECONDS = 15, 120, 5, 1
_OPTIONS = """\
bind 127.0.0.1
port {port}
requirepass {password}
save ""
appendonly yes
appendfsync everysec
auto-aof-rewrite-min-size 32mb
loglevel warning
"""


@contextmanager
def redis_in(folder: Path, for_service: bool) -> Iterator[str]:
    """Yields its URL. A command shares a server that is running. The service stops one, and runs its own."""
    home = folder / _HOME
    with ExitStack() as stack:
        with writing_in(home):
            home.mkdir(0o700, exist_ok=True)
            # The server inherits the lock, so one that outlives us still keeps a second away from its files.
            lock = stack.enter_context((home / _LOCK).open("ab"))
            url = _share_or_take(home, lock, for_service) or stack.enter_context(_Server(home, lock).running())
        yield url


def _share_or_take(home: Path, lock: IO[bytes], for_service: bool) -> str | None:
    """The URL of a server to share, or None once the lock is ours. Its holder may be just starting or ending."""
    deadline = time.monotonic() + _LOCK_SECONDS
    while not take(lock):
        if time.monotonic() > deadline:
            raise UserError(f"a Redis that does not answer holds {home}; stop that valkey-server")
        with suppress(FileNotFoundError, redis.RedisError), _client(url := (home / _URL).read_text()) as client:
            if for_service:
                client.shutdown()
            else:
                client.exists("")  # Unlike a ping, it is answered on a full disk.
                return url
        time.sleep(0.1)
    return None


def _client(url: str) -> redis.Redis:
    return redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2, retry=None)


class _Server:
    def __init__(self, home: Path, lock: IO[bytes]) -> None:
        self._home, self._lock = home, lock
        port, password = free_port(), secrets.token_hex(24)
        self._url = f"redis://:{password}@127.0.0.1:{port}/0"
        # On the command line, any user could read the password.
        write_whole(home / _CONFIGURATION, _OPTIONS.format(port=port, password=password).encode())
        write_whole(home / _URL, self._url.encode())
        self._process: subprocess.Popen[bytes] | None = None

    @contextmanager
    def running(self) -> Iterator[str]:
        done = threading.Event()
        keeper = threading.Thread(target=self._keep_running, args=[done], daemon=True)
        try:
            self._start()
            keeper.start()
            yield self._url
        finally:
            done.set()
            if keeper.is_alive():
                keeper.join()
            self._stop()

    def _keep_running(self, done: threading.Event) -> None:
        while not done.wait(_WATCH_SECONDS):
            if self._process is None or self._process.poll() is not None:
                log.error("the embedded Redis has stopped; starting it again")
                try:
                    self._start()
                except (UserError, OSError) as error:
                    log.error("%s", error)

    def _start(self) -> None:
        failure = self._launch()
        if failure and "append only file" in failure.lower() and self._cut_torn_end():
            log.warning("the end of Redis's file was torn, and has been cut off; the journal makes it up")
            failure = self._launch()
        if failure:
            raise UserError(
                f"the embedded Redis did not start ({failure}); if {self._home} is damaged, restore the folder from "
                "a backup, or move that part away to have it rebuilt from the journal"
            )

    def _launch(self) -> str | None:
        """Returns why it did not start, if it did not."""
        self._stop()
        for leftover in self._home.glob("temp-*"):  # of a rewrite that a crash cut short
            leftover.unlink()
        command = [redis_program(), str(self._home / _CONFIGURATION), "--dir", str(self._home)]
        with tempfile.TemporaryFile() as output, _client(self._url) as client:
            self._process, deadline = tethered(command, output, self._lock), time.monotonic() + _START_SECONDS
            while self._process.poll() is None and time.monotonic() < deadline:
                with suppress(redis.RedisError):  # It listens while it is still loading.
                    client.ping()
                    return None
                time.sleep(0.02)
            self._stop()
            return last_words(output) or "no output"

    def _cut_torn_end(self) -> bool:
        """The server itself mends an end that is short, but not one of zeros. Under this name it is the repair tool."""
        # Given the manifest, the tool would stop at the base file, whose format it does not know.
        files = sorted(self._home.glob(_APPENDED), key=lambda file: int(file.name.split(".")[2]))
        command = ["valkey-check-aof", "--fix", *map(str, files[-1:])]
        return not subprocess.run(command, executable=redis_program(), input=b"y\n", capture_output=True).returncode

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with process, suppress(subprocess.TimeoutExpired):  # Leaving the block kills it.
                process.terminate()
                process.wait(_STOP_SECONDS)
