"""Faults in lanes at once (sequencers, monitors, servers) while events flow. The seed fixes each lane's plan."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from random import Random

from streams.config.settings import Settings
from streams.transport import kafka
from tests.faults import verdict
from tests.faults.cluster import Cluster
from tests.faults.feed import MANAGERS, Feed
from tests.faults.prober import Prober
from tests.faults.stand_ins import StandIns
from tests.streams.service.harness import PATIENCE_SECONDS, Receiver, eventually

_STANDING = ("s1", "s2", "m1", "m2")
_KILLS_A_ROUND = 25  # every other fault comes once for each so many kills


class Campaign(ExitStack):
    def __init__(self, seed, directory, make_servers=StandIns):
        super().__init__()
        self._seed, self._directory, self._make_servers = seed, directory, make_servers
        self._done = Counter()

    def run(self, kills, takeovers=0):
        self._set_up()
        began = time.monotonic()
        rounds, of_monitors = max(1, kills // _KILLS_A_ROUND), kills * 2 // 5
        lanes = [
            ["kill_sequencer"] * (kills - of_monitors) + ["pause_sequencer", "drain_sequencer"] * rounds,
            ["kill_monitor"] * of_monitors + ["pause_monitor", "join_and_leave"] * rounds,
            *(list(faults) * rounds for faults in self.servers.LANES),
        ]
        self.feed.start()
        prober = Prober(self.feed, self.cluster)
        time.sleep(2)
        with ThreadPoolExecutor() as pool:
            rests = [1, 1, *[1 if rounds == 1 else self.servers.LONGEST_REST] * len(self.servers.LANES)]
            list(pool.map(self._play, range(len(lanes)), lanes, rests))
        checks = prober.stop()
        self.feed.stop()
        report = {"seed": self._seed, "seconds": round(time.monotonic() - began), "faults": dict(self._done)}
        report["checks"] = checks
        self._settle()
        if takeovers:
            report["takeover seconds"] = self._time_takeovers(takeovers)
        report |= verdict.check(self.settings, self.feed, self.cluster.workers["s1"], self.receiver)
        report["slowest SIGTERM seconds"] = round(max(self.cluster.drains), 1)
        assert checks["right"] and not checks["wrong"], report
        assert not self.cluster.crashes, (self.cluster.crashes, report)
        assert max(self.cluster.drains) < 10, report
        return report

    def _set_up(self):
        self.servers = self.enter_context(self._make_servers(self._directory))
        self.receiver = self.enter_context(Receiver())
        self.callback(self.receiver.shutdown)
        places = self.servers.settings | {"webhook": self.receiver.url}
        self.settings = Settings(**places, day_end="external", checkpoint_seconds=3, fetch_wait_ms=100)
        kafka.ensure_topics(self.settings)
        self.cluster = self.enter_context(closing(Cluster(self.settings, self._directory)))
        for name in _STANDING:
            self.cluster.start(name)
        self.feed = Feed(self.settings, self._seed)
        self.feed.open()
        self._settle()

    def _settle(self):
        for name in _STANDING:
            assert self.cluster.await_ready(name, PATIENCE_SECONDS), f"{name} is not ready"

    def _play(self, lane, faults, longest_rest):
        random = Random(f"{self._seed}/{lane}")
        for fault in random.sample(faults, len(faults)):
            time.sleep(random.uniform(0, longest_rest))
            with (self._directory / "faults.log").open("a") as log:
                print(time.strftime("%T"), fault, file=log)
            getattr(self if hasattr(self, fault) else self.servers, fault)(random)
            self._done[fault] += 1

    def _victim(self, random, name):
        """Mostly a worker that is at work, and sometimes one that is still starting or recovering."""
        if random.random() < 0.85:
            self.cluster.await_ready(name, 10)
        time.sleep(random.random())
        return name

    def kill_sequencer(self, random):
        self.cluster.kill(name := self._victim(random, self.cluster.active_sequencer()))
        self.cluster.start(name)
        time.sleep(3.5)

    def pause_sequencer(self, random):
        self.cluster.pause(self._victim(random, self.cluster.active_sequencer()), random.uniform(5, 9))

    def drain_sequencer(self, random):
        self.cluster.drain(name := self._victim(random, self.cluster.active_sequencer()))
        self.cluster.start(name)

    def kill_monitor(self, random):
        self.cluster.kill(name := self._victim(random, random.choice(["m1", "m2"])))
        self.cluster.start(name)
        time.sleep(3.5)

    def pause_monitor(self, random):
        self.cluster.pause(self._victim(random, random.choice(["m1", "m2"])), random.uniform(10, 13))

    def join_and_leave(self, random):
        self.cluster.start("m3")
        self.cluster.drain(self._victim(random, "m3"))

    def _time_takeovers(self, times):
        """From the signal until a new breach of every manager has reached the webhook, with no other fault."""
        cluster, seconds = self.cluster, {}
        for _ in range(times):
            for role in ("sequencer", "monitor"):
                for signal, stop in (("SIGKILL", cluster.kill), ("SIGTERM", cluster.drain)):
                    self._probe()
                    if role == "sequencer" and cluster.active_sequencer() == "s2":  # It is a notifier too.
                        cluster.drain("s2")
                        self._probe()
                        cluster.start("s2")
                        self._settle()
                    name, began = "s1" if role == "sequencer" else "m1", time.monotonic()
                    stop(name)
                    self._probe()
                    seconds.setdefault(f"{role} {signal}", []).append(round(time.monotonic() - began, 1))
                    cluster.start(name)
                    self._settle()
            for name, strike in self.servers.takeovers(self.settings).items():
                self._probe()
                began = strike()
                self._probe()
                seconds.setdefault(name, []).append(round(time.monotonic() - began, 1))
                self.servers.restore()
                self._settle()
        return seconds

    def _probe(self):
        funds = {f"P{len(self.feed.sent)}-{manager}": manager for manager in MANAGERS}
        self.feed.send("events", *[self.feed.fund(*fund) for fund in funds.items()])
        self.feed.send("events", *[self.feed.snapshot(fund, each_bond=150_000) for fund in funds])
        eventually(lambda: funds.keys() - {a["fund"] for a in self.receiver.alerts() if a["kind"] == "breach"}, set())
