"""Debian's PostgreSQL server, on loopback, in a folder of its own."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path

import psycopg

from streams.transport.embedded import free_port, tethered
from tests.programs import system_program
from tests.streams.service.harness import eventually

PASSWORD = "archive-p@ss/word"
_ENCODED = "archive-p%40ss%2Fword"


class PostgreSQL(ExitStack):
    def __init__(self):
        super().__init__()
        initdb = system_program(
            "postgresql", "initdb", *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")))
        )
        self._programs, self._port, self._process = Path(initdb).resolve().parent, free_port(), None
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        (self._folder / "password").write_text(PASSWORD)
        self._as_owner = []
        if os.getuid() == 0:  # It refuses to run as root.
            shutil.chown(self._folder, "nobody")
            self._as_owner = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]
        options = ["-U", "fundwatch", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--no-sync"]
        command = [initdb, "-D", self._folder / "data", f"--pwfile={self._folder}/password", *options]
        subprocess.run([*self._as_owner, *command], check=True, capture_output=True, cwd="/")
        self._log = self.enter_context((self._folder / "log").open("wb"))
        self.callback(self.stop)
        self.start()

    def start(self):
        options = ["-D", f"{self._folder}/data", "-h", "127.0.0.1", "-p", str(self._port), "-k", ""]
        self._process = tethered([*self._as_owner, str(self._programs / "postgres"), *options], self._log)
        eventually(self._answers, True)

    def stop(self):
        """It drops its connections."""
        if self._process:
            with self._process as process:
                process.send_signal(signal.SIGINT)
                process.wait()
            self._process = None

    def new_database(self):
        name = f"archive_{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, name):
        return f"postgresql://fundwatch:{_ENCODED}@127.0.0.1:{self._port}/{name}"

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self._url("postgres")):
            return True
        return False
