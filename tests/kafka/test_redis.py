"""Redis fails over, behind one address and under Sentinel."""

from dataclasses import replace

import pytest

from streams.errors import Unreachable
from streams.service.connections import check_redis
from tests.faults.servers import Relay
from tests.kafka.sentinel import PASSWORD, Pair, Sentinel, client
from tests.kafka.server import Server
from tests.streams.service.harness import eventually


def test_a_former_primary_that_keeps_its_connections_is_left(desk, start, tmp_path):
    with Pair(tmp_path) as pair, Relay(pair.servers[0].port) as address:
        options = {"redis": f"redis://{address.address}/0", "redis_password": PASSWORD}
        start("monitor", "notifier", **options)
        desk.open(start("sequencer", **options))  # Its API only reads, and asks the monitor through Redis.
        old, new = map(client, pair.servers)
        new.replicaof("NO", "ONE")
        with Relay() as nowhere:  # It follows no one, so what it holds goes out of date.
            nowhere.cut()
            old.replicaof("127.0.0.1", nowhere.port)
            address.behind = pair.servers[1].port
            desk.send(desk.purchase(110_000))
            desk.never_passes_until("refuse")
            eventually(lambda: desk.has_heard_of("F1"), True)
            desk.agrees()


def test_sentinel_is_followed_through_failovers(desk, start, tmp_path):
    with Sentinel(tmp_path) as redis:
        start("monitor", "notifier", **redis.settings)
        desk.open(start("sequencer", **redis.settings))
        assert client(redis.primary).info("keyspace").keys() == {"db3"}
        for fault, fund in ((Server.kill, "F1"), (Server.freeze, "F2")):
            redis.restore()
            redis.fail_over(fault)
            desk.send(desk.purchase(110_000, fund))
            eventually(lambda fund=fund: desk.has_heard_of(fund), True)
            eventually(lambda fund=fund: desk.check(1, fund)["verdict"], "refuse")
            desk.agrees()

        for mistake in ({"redis_sentinel_name": "other"}, {"redis_sentinel_password": "wrong-s3cret"}):
            with pytest.raises(Unreachable, match=r"no sentinel at .* names a primary") as raised:
                check_redis(replace(desk.settings, **redis.settings | mistake))
            assert "s3cret" not in str(raised.value)


def test_a_redis_that_may_evict_is_warned_of(settings, start, tmp_path, capfd):
    with Pair(tmp_path) as pair:
        options = {"redis": f"redis://127.0.0.1:{pair.servers[0].port}/0", "redis_password": PASSWORD}
        assert check_redis(replace(settings, **options)) == []
        client(pair.servers[0]).config_set("maxmemory-policy", "allkeys-lru")
        start("sequencer", **options).ready()
        assert "WARNING fundwatch: Redis has maxmemory-policy allkeys-lru" in capfd.readouterr().err
