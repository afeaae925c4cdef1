from contextlib import closing

import pytest

from tests.streams.notify.rig import Rig


@pytest.fixture
def rig(settings):
    with closing(Rig(settings)) as made:
        yield made
