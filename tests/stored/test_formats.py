"""Checkpoints and journals that earlier versions wrote still open, give the same results, and can be continued."""

import json
from typing import get_args

import msgspec
import pytest

from processors.events import Event
from streams.service import journal
from streams.service.monitor import store
from streams.service.monitor.books import Books
from streams.service.sequencer import lease
from streams.service.sequencer.router import Router, read
from tests.stored.corrections import assert_alerts, assert_figures, corrections
from tests.stored.fixture import FOLDER, PARTITIONS, Fixture


@pytest.fixture(params=range(1, journal.VERSION + 1))
def folder(request):
    return FOLDER / f"format-{request.param}"


@pytest.fixture
def stored(folder):
    return Fixture.load(folder)


@pytest.fixture
def expect(folder, stored):
    def check(stage, books, alerts):
        expected, changes = stored.expected["journal" if stage == "resumed" else stage], corrections(folder, stage)
        sent_before = () if stage == "journal" else stored.expected["checkpoint"]["alerts"]
        assert_figures(books, expected["funds"], changes)
        assert_alerts(alerts, set(expected["alerts"]).difference(sent_before), changes)

    return check


def restored(stored):
    checkpoints = [msgspec.msgpack.decode(data, type=store.Checkpoint) for data in stored.monitors]
    return [Books(partition, it) for partition, it in enumerate(checkpoints)], [it.offset for it in checkpoints]


def play(stored, books, offsets):
    parts = zip(books, stored.journal, offsets, strict=True)
    outcomes = [held.apply(journal.decode(data), {}) for held, records, offset in parts for data in records[offset:]]
    return [alert for outcome in outcomes for alert in outcome.alerts]


def test_the_journal_gives_its_results_from_the_start(stored, expect):
    books = [Books(partition) for partition in range(PARTITIONS)]
    expect("journal", books, play(stored, books, [0] * PARTITIONS))


def test_the_checkpoints_open_and_carry_on(stored, expect):
    books, offsets = restored(stored)
    expect("checkpoint", books, [])

    alerts = play(stored, books, offsets)
    expect("resumed", books, alerts)

    sequencer = msgspec.msgpack.decode(stored.sequencer, type=lease.Checkpoint)
    router = Router(PARTITIONS, sequencer.router)
    for data in stored.journal[0][sequencer.journal_ends[0] :]:
        router.recall(last := journal.decode(data))
    for data in stored.unsent:
        router.route(journal.Origin("fundwatch.events"), data, read(data))
    batch = journal.Batch(journal.VERSION, last.number + 1, last.written_at, {}, router.take_entries())
    raised = [alert for held in books for alert in held.apply(batch, {}).alerts]
    assert raised
    expect("continued", books, alerts + raised)


def test_an_opened_checkpoint_can_be_saved_and_opened_again(stored, expect):
    books, offsets = restored(stored)
    stored.monitors = [journal.encode(held.dump(offset)) for held, offset in zip(books, offsets, strict=True)]
    books, offsets = restored(stored)
    expect("resumed", books, play(stored, books, offsets))


def test_the_current_checkpoint_has_taken_in_every_type_of_event():
    stored = Fixture.load(FOLDER / f"format-{journal.VERSION}")
    batches = map(journal.decode, stored.journal[0][: restored(stored)[1][0]])
    entries = [entry for batch in batches for entry in batch.entries if not entry.rejection and not entry.change]
    accepted = {json.loads(entry.data)["type"] for entry in entries}
    assert accepted == {kind.__struct_config__.tag for kind in get_args(Event)}


def test_a_change_that_was_waiting_still_waits_and_a_retired_fund_stays_retired():
    stored = Fixture.load(FOLDER / "format-2")
    router = Router(PARTITIONS, msgspec.msgpack.decode(stored.sequencer, type=lease.Checkpoint).router)
    assert [(it.event.id, it.shown["by"]) for it in router.proposals.pending.values()] == [("waiting", "desk")]
    assert router.directory.retired == {fund for held in restored(stored)[0] for fund in held.engine.directory.retired}
    assert router.directory.retired == {"GONE"}
