"""The faults of three Apache Kafka brokers and of Redis under Sentinel, for the fault test."""

import time
from contextlib import ExitStack
from functools import partial

from tests.kafka.apache import CONTROLLER, ApacheKafka
from tests.kafka.sentinel import Sentinel, client
from tests.kafka.server import Server


class RealServers(ExitStack):
    LANES = (
        ("broker_kill", "broker_freeze", "broker_restart", "controller_restart"),
        ("redis_failover", "redis_kill", "redis_freeze", "redis_empty"),
    )
    LONGEST_REST = 25

    def __init__(self, directory):
        super().__init__()
        self._kafka = self.enter_context(ApacheKafka(directory, brokers=3))
        self._redis = self.enter_context(Sentinel(directory))
        self.settings = {"kafka": self._kafka.address} | self._redis.settings

    def restore(self):
        self._kafka.restore()
        self._redis.restore()

    def takeovers(self, settings):
        """Each begins a fault and returns when that was."""

        def strike(find, fault):
            server, began = find(), time.monotonic()
            fault(server)
            return began

        def leader():
            return self._kafka.nodes[self._kafka.leader(settings.topic("journal"))]

        found = {"journal's leader": leader, "Redis primary": lambda: self._redis.primary}
        found["controller"] = lambda: self._kafka.nodes[CONTROLLER]
        faults = {"SIGKILL": Server.kill, "SIGSTOP": Server.freeze, "SIGTERM": Server.stop}
        return {f"{name} {word}": partial(strike, found[name], faults[word]) for name in found for word in faults}

    def broker_kill(self, random):
        self._kafka_outage(random, random.choice(self._kafka.brokers), Server.kill)

    def broker_freeze(self, random):
        self._kafka_outage(random, random.choice(self._kafka.brokers), Server.freeze)

    def broker_restart(self, random):
        self._kafka_outage(random, random.choice(self._kafka.brokers), Server.stop)

    def controller_restart(self, random):
        self._kafka_outage(random, CONTROLLER, random.choice([Server.kill, Server.stop]))

    def redis_failover(self, random):
        self._redis_outage(random, None)

    def redis_kill(self, random):
        self._redis_outage(random, Server.kill)

    def redis_freeze(self, random):
        self._redis_outage(random, Server.freeze)

    def redis_empty(self, random):
        client(self._redis.primary).flushall()

    def _kafka_outage(self, random, node, fault):
        """Some end before Kafka replaces a leader, which takes about 10 s, and some after."""
        fault(self._kafka.nodes[node])
        time.sleep(random.uniform(2, 20))
        self._kafka.restore()

    def _redis_outage(self, random, fault):
        self._redis.fail_over(fault)
        time.sleep(random.uniform(0, 4))
        self._redis.restore()
