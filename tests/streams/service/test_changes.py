"""Mandates and holidays change under a running service."""

from datetime import UTC, datetime

from processors.engine import Engine
from processors.events import decode
from processors.mandate import mandate_event
from streams.config.mandates import Library
from streams.service import journal
from streams.transport.publishing import publish
from tests.processors.desk import bond_fund
from tests.streams.service.harness import eventually, ids

STRICTER = "id: swsmu-jingli\nname: ours\nextends: swsmu-jingli\nlimits:\n  bond_floor: {{min: {}%}}\n"


def test_changes_take_effect_without_a_restart_and_replay_the_same(settings, start, tmp_path):
    folder, holidays, sent = tmp_path / "mandates", tmp_path / "holidays.txt", tmp_path / "sent.yaml"
    folder.mkdir()
    holidays.write_text("")
    worker = start(mandates=folder, holidays=holidays, partitions=1).ready()
    publish(settings, bond_fund(day="2024-12-23").lines)

    def floor():
        rows = [row for fund in worker.get("/api/v1/funds")["funds"] for row in fund["limits"]]
        return [(row["min"], row["status"], row["deadline"]) for row in rows if row["limit"] == "bond_floor"]

    eventually(floor, [(0.8, "ok", None)])
    (folder / "ours.yaml").write_text(STRICTER.format(95))
    eventually(floor, [(0.95, "breach", "2025-01-07")])
    holidays.write_text("2025-01-02..2025-01-03\n")
    eventually(floor, [(0.95, "breach", "2025-01-09")])

    sent.write_text(STRICTER.format(70))
    publish(settings, [mandate_event(Library().find(str(sent)), datetime.now(UTC))])
    eventually(floor, [(0.7, "ok", None)])
    assert worker.stop() == 0
    worker = start(mandates=folder, holidays=holidays, partitions=1).ready()

    # The restart did not put the file's mandate back, and the journal alone gives the same alerts.
    engine = Engine({})
    entries = [entry for batch in journal.read(settings, [0]) for entry in batch.entries]
    alerts = [alert for entry in entries for alert in engine.apply(decode(entry.data))]
    assert [alert["kind"] for alert in alerts] == ["breach", "resolved"]
    eventually(lambda: ids(worker.alerts()), ids(alerts))
