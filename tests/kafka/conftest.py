import pytest

from tests.kafka.desk import Desk, Topics
from tests.streams.service.conftest import receiver, start

__all__ = ["receiver", "start"]


@pytest.fixture
def desk(settings, receiver):
    return Desk(settings, receiver)


@pytest.fixture
def topics(settings):
    return Topics(settings)
