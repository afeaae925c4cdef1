"""A courier over a real broker and Redis, on a clock that the test moves."""

import asyncio
import json
import time
import uuid
from functools import cache

import aiohttp

from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.config.mandates import load_mandates
from streams.notify.receivers import TYPES
from streams.service.connections import async_redis
from streams.service.metrics import Metrics
from streams.service.notifier.courier import Courier
from streams.service.notifier.feed import Feed
from streams.service.notifier.status import Queues
from streams.service.notifier.store import Store
from streams.service.notifier.topic import AlertsTopic
from streams.transport import kafka
from tests.streams.notify.vendors import SECRET, Vendor
from tests.streams.service.harness import case

_STATUS = {"resolved": "ok", "worsened": "breach", "overdue": "breach"}


@cache
def real_alerts():
    engine, alerts = Engine(load_mandates()), []
    for line in case("random-1"):
        try:
            alerts += engine.apply(decode(line))
        except Rejected:
            continue
    return alerts


def alert(kind="breach", group="ISS1", value=0.1234, **changes):
    return (
        real_alerts()[0]
        | {"id": uuid.uuid4().hex, "kind": kind, "status": _STATUS.get(kind, kind), "overdue": kind == "overdue"}
        | {"fund": "F1", "fund_name": "申万菱信安泰景利纯债", "manager": "M1", "limit": "issuer_cap", "group": group}
        | {
            "title": {"zh": "单一公司证券比例", "en": "One issuer"},
            "clause": "三(一)2(3)",
            "group_name": "某某能源集团",
        }
        | {"value": value, "use": value / 0.1, "min": None, "max": 0.1, "bound": "≤ 10%", "room_in_unit": "-2340000.00"}
        | {"cause": "passive", "since": "2025-01-22", "deadline": "2025-02-13", "days_left": 10}
        | changes
    )


class Rig:
    def __init__(self, settings):
        kafka.ensure_topics(settings)
        self.settings, self.now, self.vendors = settings, time.time(), []
        self._runner = asyncio.Runner()
        self.wait = self._runner.run
        self._sender = kafka.Sender(settings)
        self.redis = async_redis(settings)
        self.queues = Queues(settings, self.redis)
        self.session = self.wait(self._session())

    async def _session(self):
        return aiohttp.ClientSession()

    def close(self):
        self.wait(self.session.close())
        self.wait(self.redis.aclose())
        self._runner.close()
        for vendor in self.vendors:
            vendor.shutdown()
            vendor.server_close()

    def room(self, kind, **options):
        self.vendors.append(vendor := Vendor(kind, lambda: self.now))
        self.start(TYPES[kind]("room", vendor.url, SECRET, **options))
        return vendor

    def start(self, receiver=None):
        """As a new process would: with nothing in memory."""
        self.topic = AlertsTopic(self.settings)
        self.wait(self.topic.find_end())
        store = Store(self.settings, self.redis, "room")
        self.courier = Courier(
            receiver or self.courier.receiver,
            store,
            Feed(self.settings, self.redis, store),
            self.topic,
            self.session,
            Metrics(self.settings),
            lambda: self.now,
        )
        self.wait(self.courier.open())

    def publish(self, *alerts):
        for each in alerts:
            value = each if isinstance(each, bytes) else json.dumps(each).encode()
            self._sender.send("alerts", value, done=lambda sent: self.topic.arrived(sent.offset(), sent.value()))
        self._sender.wait()

    def run(self, seconds, least_step=0.001):
        end = self.now + seconds
        while self.now < end:
            pause = self.wait(self.courier.step())
            self.now += max(pause, least_step) if pause else 0

    def lose_redis(self):
        self.wait(self.courier.save_bookmarks())
        self.wait(self.redis.delete(*self.wait(self.redis.keys(self.settings.key("*")))))

    def failed(self):
        return self.wait(self.queues.failed("room"))
