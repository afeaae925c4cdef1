"""What a release of format 1 leaves on the broker and in Redis, made without running it."""

import time

from processors.mandate import mandate_event
from streams.service import journal
from streams.service.connections import blocking_redis
from streams.service.sequencer.router import Router, read
from streams.transport import kafka
from tests.processors.desk import bond_fund, bundled
from tests.streams.service.harness import line


def leave(settings, records, alerts, checkpoints=()):
    """`records` is each partition's journal. All of it has been announced."""
    kafka.ensure_topics(settings)
    sender = kafka.Sender(settings)
    for alert in alerts:
        sender.send("alerts", line(**alert))
    with blocking_redis(settings) as redis:
        for partition, values in enumerate(records):
            for value in values:
                sender.send("journal", value, partition)
                sender.wait()
            state = {"announced": journal.decode(values[-1]).number, "alerts_offset": len(alerts)}
            state |= {"checkpoint": checkpoints[partition]} if checkpoints else {}
            redis.hset(settings.key("partition", partition), mapping=state)


def is_upgraded(settings):
    """Every partition has kept a checkpoint of today's format."""
    with blocking_redis(settings) as redis:
        patterns = [settings.key("partition", n, "kept", "*", journal.RULES) for n in range(settings.partitions)]
        return all(map(redis.keys, patterns))


def killed_while_rolling_a_repo(settings):
    """One partition, with no checkpoint. Returns the desk, to go on from.

    Today's rules give a warning on `bond_floor`, a breach of `issuer_cap` and a warning on `funding_due`. The topic has
    the first, and in place of the others an overdraft, as the earlier rules saw in borrowing that was due next day.
    """
    desk = bond_fund()
    desk.instrument("N1", "mtn")
    desk.entry("repo", direction="borrow", amount=12_000_000, rate="0.018", maturity="2025-03-04", venue="exchange")
    desk.buy("N1", 120_000)
    warning, breach, _ = desk.alerts
    overdraft = breach | {"id": "earlier", "limit": "overdraft", "group": None, "kind": "at_risk", "status": "at_risk"}
    router = Router(1)
    for data in (*(mandate_event(mandate, desk.engine.as_of) for mandate in bundled().values()), *desk.lines):
        router.route(journal.Origin("earlier"), data, read(data))
    batch = journal.Batch(1, 1, time.time(), {}, router.take_entries(), [0])
    leave(settings, [[journal.encode(batch)]], [warning, overdraft])
    return desk
