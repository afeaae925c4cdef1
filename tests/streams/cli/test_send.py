"""`fundwatch send` on a pipe that stays open."""

import subprocess
import threading
import time

import pytest

from streams.errors import Unreachable
from streams.transport import kafka
from streams.transport.publishing import publish
from tests.streams.cli.command import FUNDWATCH, environment

LINES = [b'{"type": "day_start", "ts": "2025-03-0%dT09:00:00"}' % day for day in (3, 4, 5)]


def messages(settings):
    return [value for _, value in kafka.messages(settings, "events", 0, 0)]


def test_each_line_of_a_slow_pipe_is_sent_before_the_next_comes(settings):
    kafka.ensure_topics(settings)
    command = [*FUNDWATCH, "send", "-", "--kafka", settings.kafka, "--namespace", settings.namespace]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment()) as process:
        for count, line in enumerate(LINES, 1):
            process.stdin.write(line + b"\n")
            process.stdin.flush()
            deadline = time.monotonic() + 30
            while messages(settings) != LINES[:count]:
                assert time.monotonic() < deadline, f"line {count} is being held"
        output, _ = process.communicate()
    assert (process.returncode, output.split()[:3]) == (0, [b"Sent", b"3", b"events"])


def test_lines_that_are_at_hand_share_messages_and_keep_their_order(settings):
    lines = [b'{"number": %d}' % number for number in range(50_000)]
    assert publish(settings, lines) == len(lines)
    sent = messages(settings)
    assert b"\n".join(sent).split(b"\n") == lines
    assert 1 < len(sent) < 50


def test_nothing_follows_a_line_that_was_lost_while_the_feed_was_quiet(settings, monkeypatch):
    sent, lost = [], threading.Event()

    def wait(_):
        lost.set()
        raise Unreachable("the broker has gone")

    def feed():
        yield LINES[0]
        lost.wait(30)
        yield from LINES[1:]

    monkeypatch.setattr(kafka.Sender, "send", lambda _, topic, value, done: sent.append(value))
    monkeypatch.setattr(kafka.Sender, "wait", wait)
    with pytest.raises(Unreachable, match="has gone"):
        publish(settings, feed())
    assert sent == LINES[:1]
