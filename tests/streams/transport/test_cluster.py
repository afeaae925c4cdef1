"""Asking the brokers how topics stand."""

import gc
import weakref

import pytest

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.transport import kafka
from streams.transport.cluster import Cluster
from streams.transport.embedded import free_port


def test_an_outage_leaves_no_clients_for_the_cycle_collector(monkeypatch):
    clients, make = weakref.WeakSet(), kafka.admin

    def noting(settings):
        clients.add(client := make(settings))
        return client

    monkeypatch.setattr(kafka, "admin", noting)
    monkeypatch.setattr(kafka, "CONNECT_SECONDS", 0.1)
    cluster = Cluster(Settings(kafka=f"127.0.0.1:{free_port()}"))
    questions = {cluster.ends: [("a", 0), ("b", 0)], cluster.describe: ["a", "b"], cluster.configuration: "a"}
    gc.disable()
    try:
        for ask, subject in questions.items():
            with pytest.raises(Unreachable, match="cannot reach Kafka"):
                ask(subject)
        assert len(clients) == 1
    finally:
        gc.enable()
