"""Workers die and Redis forgets, and the result stays the same."""

from streams import kafka
from streams.mandates import load_mandates
from streams.service import journal
from streams.service.connections import blocking_redis
from tests.service.harness import case, eventually, ids, replay


def test_a_kill_and_a_restart_give_the_same_result(settings, start, receiver):
    lines = case("random-3")
    expected = replay(lines)
    redis = blocking_redis(settings)
    first = start(checkpoint_seconds=0.5).ready()
    kafka.publish(settings, lines[:120])
    first.agrees_with(replay(lines[:120]))
    eventually(lambda: redis.hexists(settings.key("partition", 0), "checkpoint"), True)
    kafka.publish(settings, lines[120:200])
    first.kill()
    kafka.publish(settings, lines[200:])

    second = start().ready()

    second.agrees_with(expected)
    eventually(lambda: set(ids(receiver.alerts())), set(expected.alert_ids))
    entries = [entry for batch in journal.read(settings, [0] * settings.partitions) for entry in batch.entries]
    assert [entry.data for entry in entries if entry.origin.source == settings.topic("events")] == lines
    mandates = [entry.data for entry in entries if entry.data.startswith(b'{"type":"mandate"')]
    assert len(mandates) == len(set(mandates)) == len(load_mandates())


def test_roles_run_apart_rebuild_an_emptied_redis_and_say_when_results_are_stale(settings, start):
    lines = case("random-1")
    sequencer, monitor = start("sequencer").ready(), start("monitor").ready()
    kafka.publish(settings, lines[:150])
    sequencer.agrees_with(replay(lines[:150]))  # Any worker answers, even one that holds no book.

    redis = blocking_redis(settings)
    redis.delete(*redis.keys(settings.key("*")))
    kafka.publish(settings, lines[150:])

    expected = replay(lines)
    sequencer.agrees_with(expected)
    route = f"/api/v1/funds/{next(iter(expected.books))}"
    eventually(lambda: sequencer.get(route)["freshness"], "live")
    assert monitor.stop() == 0
    assert sequencer.get(route)["freshness"] == "stale"
