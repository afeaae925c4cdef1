"""Opens SQLite or PostgreSQL, and puts any failure of it in one line that holds no password."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import SQLAlchemyError

from streams.archive.tables import REVISION
from streams.errors import Unreachable, UserError, without_secrets

# A server that has gone must be noticed in seconds. The URL's own options win.
_POSTGRESQL = {"connect_timeout": "4", "tcp_user_timeout": "15000", "keepalives_idle": "10", "client_encoding": "utf8"}


class Database:
    """It connects when it is first used, and again after any failure."""

    def __init__(self, url: str) -> None:
        self.address, parsed = without_secrets(url), make_url(url)
        if parsed.get_backend_name() == "sqlite":
            self._engine = create_engine(parsed, connect_args={"timeout": 10}, hide_parameters=True)
            event.listen(self._engine, "connect", _prepare_sqlite)
            event.listen(self._engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
        else:
            parsed = parsed.set(drivername="postgresql+psycopg", query=_POSTGRESQL | dict(parsed.query))
            self._engine = create_engine(parsed, pool_pre_ping=True, hide_parameters=True)

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except SQLAlchemyError as error:
            self.close()
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            raise Unreachable(f"the archive at {self.address} fails: {cause}") from None

    def upgrade(self) -> None:
        """Creates the tables, or brings an earlier release's up to date, in one transaction."""
        with self.transaction() as connection:
            begun = inspect(connection).has_table("alembic_version")
            found = connection.scalar(text("SELECT version_num FROM alembic_version")) if begun else "0"
            if found == REVISION:
                return
            if not str(found).isdigit() or int(found) > int(REVISION):
                raise UserError(
                    f"the archive at {self.address} has format {found}, and this fundwatch reads formats up to "
                    f"{REVISION}; upgrade it"
                )
            from alembic import command, config  # Slow to import, and seldom needed.

            steps = config.Config(attributes={"connection": connection})
            steps.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
            command.upgrade(steps, REVISION)

    def close(self) -> None:
        self._engine.dispose()


def _prepare_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # The driver would leave reads and new tables out of its own transactions.
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
