"""Kills a folder's service at random moments while it takes events. For a long run:

python -m tests.streams.folder.crashes KILLS SEED
"""

import os
import signal
import sys
import tempfile
import threading
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count
from json import loads
from pathlib import Path
from random import Random

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.transport import api_client, kafka
from tests.faults.feed import BONDS, FUNDS, Feed
from tests.streams.demo.test_demo import descendants, living_processes
from tests.streams.service.harness import Receiver, Worker, eventually, ids, replay


class Desk(Feed):
    """Posts to whichever service is running on the folder, and remembers what was acknowledged."""

    def __init__(self, folder, webhook, seed=0):
        self.settings = Settings(data=folder, webhook=webhook, day_end="external", partitions=2, checkpoint_seconds=1)
        self.sent, self.worker = [], None
        self._random, self._now, self._heavy = Random(seed), datetime(2025, 3, 3, 9, 30), set()

    def start(self, **changes):
        self.settings = replace(self.settings, **changes)
        self.worker = Worker(self.settings, [])
        return self.worker

    def send(self, _topic, *lines):
        api_client.post_events(self.worker.settings, b"\n".join(lines))
        self.sent += lines

    def flush(self):
        """Each `send` has waited."""

    def alerting(self):
        """A trade that starts a breach or ends one, with some prices."""
        place = (self._random.choice(sorted(FUNDS)), self._random.choice(BONDS))
        self._heavy ^= {place}
        prices = [self.event("price", instrument=bond, price=self._random.randint(99, 101)) for bond in BONDS]
        return [self.trade(*place, "buy" if place in self._heavy else "sell", 20_000), *prices]

    def settle(self, receiver):
        """Waits until the service and the webhook have all that a replay gives, and returns the ids sent twice."""
        expected = replay(self.sent)
        self.worker.ready().agrees_with(expected)
        eventually(lambda: sorted(set(ids(receiver.alerts()))), expected.alert_ids)
        eventually(lambda: self.worker.get("/api/v1/receivers")["receivers"][0]["waiting"], 0)
        return [name for name, times in Counter(ids(receiver.alerts())).items() if times > 1]

    def kill(self, children_too):
        children = descendants(self.worker.process.pid, living_processes()) if children_too else ()
        self.worker.process.kill()
        for child in children:
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
        self.worker.process.wait()


def crash(desk, receiver, kills, random):
    """The service is running and has its funds."""
    for number in range(kills):
        killer = threading.Timer(random.uniform(0, 1.5), desk.kill, [number % 2])
        for step in count():
            try:
                desk.send("events", *(lines := desk.alerting()))
            except Unreachable:
                break
            if not step:
                killer.start()
        killer.join()
        desk.start()
        eventually(lambda: desk.worker.request("/healthz")[0], 200)  # The next kill may come while it recovers.
        # The request that got no answer is there whole, or not at all.
        if any(lines[0] in value for _, value in kafka.messages(desk.settings, "events", 0, 0)):
            desk.sent += lines

    repeated = set(desk.settle(receiver))
    assert (
        ids(loads(value) for _, value in kafka.messages(desk.settings, "alerts", 0, 0)) == replay(desk.sent).alert_ids
    )
    # Each kill can catch one request under way, which is then made again.
    requests = [set(ids(loads(body)["alerts"])) for _, body in receiver.accepted]
    made_again = [each for at, each in enumerate(requests) if any(each & repeated & other for other in requests[:at])]
    assert len(made_again) <= kills
    return len(made_again)


def main(kills, seed):
    with tempfile.TemporaryDirectory() as folder, Receiver() as receiver:
        desk = Desk(Path(folder), receiver.url, seed)
        try:
            desk.start().ready()
            desk.open()
            again = crash(desk, receiver, kills, Random(seed))
        finally:
            desk.worker.stop()
        alerts = len(set(ids(receiver.alerts())))
        print(f"{kills} kills, {len(desk.sent):,} events and {alerts:,} alerts; {again} requests were made again")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
