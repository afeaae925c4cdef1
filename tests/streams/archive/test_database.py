"""The tables, on both databases."""

from datetime import date

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from streams.archive import tables, writing
from streams.archive.database import Database
from streams.archive.reading import Archive
from streams.archive.wanted import Wanted
from streams.archive.writing import Progress, Rows
from streams.errors import Unreachable, UserError
from tests.postgresql import PASSWORD

NAMES = ["a\0b", "a\\0b", "a\\", "'); DROP TABLE alerts; --", "%", "Z", "z", "甲", "😀"]


@pytest.fixture
def url(new_database):
    return new_database()


@pytest.fixture
def database(url):
    database = Database(url)
    database.upgrade()
    yield database
    database.close()


def alerts_of(funds):
    rows = Rows()
    for fund in funds:
        rows.add(tables.ALERTS, fund, "2025-03-03", fund, {"fund": fund, "manager": fund})
    return rows


def test_the_migrations_make_the_tables_and_a_later_format_is_refused(database):
    database.upgrade()
    with database.transaction() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": False})
        assert compare_metadata(context, tables.METADATA) == []
        connection.execute(text("UPDATE alembic_version SET version_num = '99'"))
    with pytest.raises(UserError, match=r"has format 99, .* upgrade it"):
        database.upgrade()


@pytest.mark.parametrize("newest_first", [False, True])
def test_any_name_is_text_and_pages_miss_none(database, url, newest_first):
    writing.resume(database, "journal", 0)
    writing.write(database, 0, 0, Progress(1, None), alerts_of(NAMES))
    archive, paged, after = Archive(url), [], None
    while after or not paged:
        bodies, after = archive.page("alerts", Wanted(size=1, after=after, newest_first=newest_first))
        paged += bodies
    singly = [archive.page("alerts", Wanted((name,), name, date(2025, 3, 3)))[0] for name in NAMES]
    assert sorted(singly) == sorted([body] for body in paged) and len(set(paged)) == len(NAMES)
    archive.close()


def test_a_writer_that_has_fallen_behind_or_has_another_journal_writes_nothing(database, url):
    writing.resume(database, "journal", 0)
    writing.write(database, 0, 0, Progress(5, b"books"), alerts_of(["first"]))
    with pytest.raises(Unreachable, match="another writer"):
        writing.write(database, 0, 0, Progress(3, b"older books"), alerts_of(["second"]))
    with pytest.raises(UserError, match="of another journal"):
        writing.resume(database, "other", 0)
    assert writing.resume(database, "journal", 0) == (5, b"books")
    assert len(Archive(url).page("alerts", Wanted())[0]) == 1


def test_a_refusal_names_the_database_and_no_password(postgresql):
    url = postgresql.new_database().replace("word@", "words@")
    with pytest.raises(
        Unreachable, match=r"at postgresql://127.0.0.1:\d+/archive_\w+ fails: .*authentication"
    ) as error:
        Database(url).upgrade()
    assert PASSWORD[:9] not in str(error.value)
