"""The faults of the embedded broker and Redis."""

import time
from contextlib import ExitStack

from tests.faults.servers import Broker, Redis


class StandIns(ExitStack):
    LANES = (("redis_restart", "redis_older", "redis_empty", "broker_cut", "broker_freeze"),)
    LONGEST_REST = 20

    def __init__(self, directory):
        super().__init__()
        self.broker = self.enter_context(Broker())
        self.redis = self.enter_context(Redis(directory))
        self.settings = {"kafka": self.broker.address, "redis": self.redis.url}

    def takeovers(self, settings):
        return {}

    def redis_restart(self, random):
        self.redis.save()
        self._redis_outage(random)

    def redis_older(self, random):
        self.redis.save()
        time.sleep(random.uniform(4, 6))
        self._redis_outage(random)

    def redis_empty(self, random):
        self.redis.lose_dump()
        self._redis_outage(random)

    def _redis_outage(self, random):
        self.redis.kill()
        time.sleep(random.uniform(0, 4))
        self.redis.start()
        time.sleep(2)

    def broker_cut(self, random):
        self._broker_outage(random, self.broker.cut)

    def broker_freeze(self, random):
        self._broker_outage(random, self.broker.freeze)

    def _broker_outage(self, random, begin):
        begin()
        time.sleep(random.uniform(2, 8))
        self.broker.restore()
        time.sleep(2)
