"""A change that could ease a fund's limits waits for a second person, however it came."""

import json
from datetime import datetime
from importlib.resources import files

import msgspec
import pytest

from processors.values.calendar import SHANGHAI
from streams.audit.export import Export
from streams.service import journal
from streams.service.changes import Verdict
from streams.service.monitor.books import Books
from streams.service.sequencer import proposals
from streams.service.sequencer.router import Router, RouterState, read
from streams.transport.publishing import publish
from tests.processors.desk import A, J, bundled
from tests.processors.limits.test_outcomes import in_breach, loosened
from tests.streams.service.api.office import call
from tests.streams.service.harness import eventually, ids, line, replay

TS = "2025-03-03T14:00:00"
WAIVER = {"type": "waiver", "id": "W1", "fund": "F1", "limit": "issuer_cap", "until": "2025-03-31", "reason": "批复"}
EASINGS = {
    "waived": WAIVER,
    "limit_changed": {"type": "mandate", "definition": loosened()},
    "limit_changed by another mandate": {"type": "fund", "fund": "F1", "mandate": "none"},
    "limit_changed by a new build-up": {"type": "fund", "fund": "F1", "effective_date": "2025-03-01"},
    "retired": {"type": "fund", "fund": "F1", "retired": True},
}


class Office:
    """A sequencer's Router and a monitor's books, with no servers between them."""

    def __init__(self):
        self.router, self.books, self.batches = Router(1, four_eyes=True), Books(0), []
        self.send(type="mandate", definition=bundled()[J].definition)
        for data in in_breach().lines:
            self.router.route(journal.Origin("events"), data, read(data))
        self.write()

    def send(self, **fields):
        data = line(**{"ts": TS} | fields)
        self.router.route(journal.Origin("events"), data, read(data))
        return self.write()

    def decide(self, decision, by):
        name, now = next(iter(self.router.proposals.pending)), datetime(2025, 3, 3, 15, tzinfo=SHANGHAI)
        self.router.decide(Verdict(now, name, decision, by))
        return self.write()

    def write(self):
        batch = journal.Batch(journal.VERSION, len(self.batches) + 1, 0.0, {}, self.router.take_entries())
        self.router.proposals.date(batch.written_at)
        self.batches.append(journal.decode(journal.encode(batch)))
        outcome = self.books.apply(self.batches[-1], {})
        resolved = [it for it in outcome.alerts if (it["kind"], it["limit"]) == ("resolved", "issuer_cap")]
        return [(it["outcome"], it["decision"]) for it in resolved] + [reason for _, reason in outcome.rejections]


@pytest.mark.parametrize("outcome", EASINGS)
@pytest.mark.parametrize("restart", ["from a checkpoint", "from the journal"])
def test_it_takes_effect_only_when_someone_else_approves(outcome, restart):
    office = Office()
    assert office.send(**EASINGS[outcome] | {"by": "Desk", "reason": "批复", "approved_by": "nobody"}) == []
    before = office.router.proposals.pending
    if restart == "from a checkpoint":
        office.router = Router(1, msgspec.msgpack.decode(journal.encode(office.router.state()), type=RouterState))
    else:
        office.router = Router(1, four_eyes=True)
        for batch in office.batches:
            office.router.recall(batch)
    assert office.router.proposals.pending == before
    assert office.decide("approve", " desk") == []
    decision = {"by": "Desk", "reason": "批复", "approved_by": "head"}
    assert office.decide("approve", "head") == [(outcome.split()[0], decision)]
    assert not office.router.proposals.pending


def test_what_was_declined_is_not_asked_again_when_its_file_is_sent_again():
    office = Office()
    assert office.send(**WAIVER) + office.send(**WAIVER) == []
    assert len(office.router.proposals.pending) == 1
    assert office.decide("decline", "head") + office.send(**WAIVER) == []
    assert not office.router.proposals.pending


def test_a_waiver_that_was_cancelled_while_it_waited_does_nothing():
    office = Office()
    assert office.send(**WAIVER) + office.send(type="cancel", id="C", fund="F1", ref="W1") == []
    assert office.decide("approve", "head") == []


def test_what_eases_nothing_does_not_wait_and_what_is_wrong_is_rejected_at_once(monkeypatch):
    office, terms = Office(), {"manager": "M1", "custodian": "C1", "effective_date": "2023-01-03"}
    office.send(type="mandate", definition=bundled()[J].definition)
    office.send(type="mandate", definition=bundled()[A].definition)
    office.send(type="fund", fund="F1", mandate=J, vehicle="open_fund", name="new name", **terms)
    office.send(type="fund", fund="F2", mandate=A, **terms)
    assert (office.router.proposals.pending, office.books.engine.fund_ids()) == ({}, ["F1", "F2"])
    assert office.send(**WAIVER | {"limit": "none"}) == ["mandate swsmu-jingli has no limit 'none'"]
    assert "unknown mandate" in office.send(type="fund", fund="F1", mandate="other")[0]
    monkeypatch.setattr(proposals, "MOST_PENDING", 1)
    assert "waiting for approval already" in (office.send(**WAIVER) + office.send(**WAIVER | {"id": "W2"}))[0]
    (name,) = office.router.proposals.pending
    assert office.send(type="approval", change=name, decision="approve", by="head") == [
        "type: unknown value 'approval'"
    ]


def test_tokens_files_and_kafka(settings, start, tmp_path):
    rights = {"desk": "approve", "head": "approve", "clerk": "write"}
    token = {name: f"{name}-0123456789abcdef" for name in (*rights, "other")}
    entries = [{"name": name, "token": token[name], "rights": rights[name]} for name in rights]
    entries.append({"name": "other", "token": token["other"], "rights": "approve", "managers": ["M2"]})
    (tmp_path / "tokens.yaml").write_text(json.dumps(entries))
    (folder := tmp_path / "mandates").mkdir()
    own = {"tokens": tmp_path / "tokens.yaml", "mandates": folder, "archive": f"sqlite:///{tmp_path}/archive.sqlite"}
    worker = start(four_eyes=True, partitions=2, **own).ready()

    def ask(path, body=None, by="head", **headers):
        return call(worker, f"/api/v1/{path}", body, token[by], **headers)

    def pending(by="head"):
        return [(it["type"], it["by"]) for it in ask("approvals", by=by)[1]["pending"]]

    def decide(decision, by):
        return ask(f"approvals/{ask('approvals')[1]['pending'][0]['id']}", {"decision": decision}, by)[0]

    def status():
        rows = ask("funds/F1")[1].get("limits", [])
        return next((row["status"] for row in rows if row["group"] == "ACME" and row["limit"] == "issuer_cap"), None)

    publish(settings, [*in_breach().lines, line(ts=TS, **WAIVER)])
    eventually(lambda: (pending(), status()), ([("waiver", None)], "breach"))
    assert (decide("approve", "clerk"), decide("approve", "other"), pending("other")) == (403, 404, [])
    assert (decide("decline", "head"), pending()) == (200, [])

    text = files("processors.mandate").joinpath(f"bundled/{J}.yaml").read_text()
    (folder / f"{J}.yaml").write_text(text.replace("三(一)2(3), max: 10%", "三(一)2(3), max: 20%"))
    eventually(pending, [("mandate", None)])
    (altered,) = ask("approvals")[1]["pending"][0]["differences"]
    assert (altered["after"], altered["terms"]) == ("≤ 20%", [{"key": "max", "before": "10%", "after": "20%"}])
    assert decide("decline", "head") == 200

    forged = line(ts=TS, **WAIVER | {"id": "W2", "by": "someone else"})
    assert ask("events", forged, "desk", Content_Type="application/x-ndjson") == (202, {"accepted": 1})
    eventually(pending, [("waiver", "desk")])
    assert (decide("approve", "desk"), status(), ask("attention")[1]["pending"]) == (403, "breach", 1)
    assert decide("approve", "head") == 200
    eventually(status, "exempt")

    def recorded():
        return [(it["type"], it["state"], it["by"], it["decided_by"]) for it in ask("changes")[1]["changes"]][1:]

    declined = [("waiver", "declined", None, "head"), ("mandate", "declined", None, "head")]
    eventually(
        lambda: sorted(recorded(), key=str), sorted([*declined, ("waiver", "in_force", "desk", "head")], key=str)
    )
    eventually(lambda: ids(ask("alerts")[1]["alerts"]), replay(Export(settings).lines()).alert_ids)
