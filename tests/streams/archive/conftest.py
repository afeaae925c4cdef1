import uuid

import pytest

from tests.postgresql import PostgreSQL
from tests.streams.service.conftest import receiver, start  # noqa: F401


@pytest.fixture(scope="package")
def postgresql():
    with PostgreSQL() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def new_database(request, tmp_path):
    """Gives the URL of another empty database each time that it is called."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgresql").new_database
    return lambda: f"sqlite:///{tmp_path}/档案 {uuid.uuid4().hex}.sqlite"
