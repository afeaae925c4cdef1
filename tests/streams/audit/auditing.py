"""Runs the commands on a history, or on a copy that has been tampered with."""

import json
from dataclasses import replace

from click.testing import CliRunner

from streams.cli import main
from streams.transport import kafka
from tests.streams.service.harness import environment


def fundwatch(settings, *words):
    return CliRunner().invoke(main, [str(word) for word in words], env=environment(settings))


def audit(settings, *words):
    run = fundwatch(settings, "audit", "--format=json", *words)
    assert run.exit_code in (0, 1), run.output
    return run.exit_code, json.loads(run.stdout)


def copied(history, settings, **topics):
    """The same history in another namespace, with these topics' messages instead of their own."""
    settings = replace(settings, partitions=history.partitions)
    kafka.ensure_topics(settings)
    sender = kafka.Sender(settings)
    for topic, partition in (*(("journal", n) for n in range(history.partitions)), ("alerts", 0), ("rejected", 0)):
        for value in topics.get(topic) or [value for _, value in kafka.messages(history, topic, partition, 0)]:
            sender.send(topic, value, partition)
    sender.wait()
    return settings
