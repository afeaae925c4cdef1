from contextlib import closing

import pytest

from benchmarks import rig
from streams.transport.embedded import _listening
from tests.faults import servers


@pytest.mark.parametrize("broker", ["Tansu", "noida-db"])
def test_a_rig_that_fails_to_start_stops_its_servers(broker, monkeypatch):
    def fail(_):
        raise ZeroDivisionError

    monkeypatch.setattr(rig.kafka, "ensure_topics", fail)
    failing = rig.Rig(broker)
    with pytest.raises(ZeroDivisionError), failing:
        pass
    ports = [failing.settings.kafka.rpartition(":")[2], failing.settings.redis.rpartition(":")[2].removesuffix("/0")]
    with closing(failing):  # Should the test fail, it leaves nothing behind either.
        assert [port for port in ports if _listening(int(port))] == []


def test_a_broker_that_never_listens_is_stopped(tmp_path, monkeypatch):
    started = []

    def fail(broker):
        started.append(broker)
        raise ZeroDivisionError

    monkeypatch.setattr(servers.DiskBroker, "_listening", fail)
    with pytest.raises(ZeroDivisionError):
        servers.DiskBroker(tmp_path)
    with started[0] as broker:
        assert broker.process.poll() is not None
