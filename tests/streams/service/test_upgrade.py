"""The service takes over from a release of format 1, whose rules have since been corrected."""

from dataclasses import replace

import msgspec

from streams.service import journal
from streams.service.connections import blocking_redis
from streams.service.monitor.books import Books
from streams.service.monitor.corrections import LastWords
from streams.service.monitor.store import Checkpoint
from streams.transport.publishing import publish
from streams.wording import phrases
from tests.processors.desk import bond_fund
from tests.stored.fixture import FOLDER, PARTITIONS, Fixture
from tests.streams.service.earlier import is_upgraded, killed_while_rolling_a_repo, leave
from tests.streams.service.harness import eventually, line, read_topic


def news(alerts):
    return [(alert["limit"], alert["kind"]) for alert in alerts]


def episodes(funds):
    life = ("cause", "since", "deadline")
    rows = ((fund["fund"], row) for fund in funds for row in fund["limits"] if row["since"])
    return {(fund, f"{row['limit']} {row['group']}"): [row[name] for name in life] for fund, row in rows}


def test_after_a_clean_stop_breaches_keep_their_dates_and_what_opening_raises_goes_out_once(settings, start):
    stored, settings = Fixture.load(FOLDER / "format-1"), replace(settings, partitions=PARTITIONS)
    checkpoints = [msgspec.msgpack.decode(data, type=Checkpoint) for data in stored.monitors]
    engines = [Books(partition, checkpoint).engine for partition, checkpoint in enumerate(checkpoints)]
    raised = [alert for engine in engines for alert in engine.unsent]
    changed = {(alert["fund"], alert["limit"], alert["group"]) for alert in raised}
    # The fixture has only the ids of its alerts, so one for each row that was standing takes their place.
    standing = [a for engine in engines for f in engine.fund_ids() for a in LastWords([]).corrections(engine.report(f))]
    told = [alert for alert in standing if (alert["fund"], alert["limit"], alert["group"]) not in changed]
    records = [values[: checkpoint.offset] for values, checkpoint in zip(stored.journal, checkpoints, strict=True)]
    leave(settings, records, told, stored.monitors)

    for _ in range(2):
        worker = start(partitions=PARTITIONS, checkpoint_seconds=3600).ready()
        eventually(lambda: is_upgraded(settings), True)
        kept = episodes(worker.get("/api/v1/funds")["funds"])
        worker.kill()
    sent = [alert["id"] for alert in read_topic(settings, "alerts")[len(told) :] if alert["limit"] != "stale_price"]
    assert sorted(sent) == sorted(alert["id"] for alert in raised) != []
    funds = stored.expected["checkpoint"]["funds"]
    rows = {(fund, row): it for fund in funds for row, it in funds[fund].items() if isinstance(it, list)}
    before = {key: [cause, since, deadline] for key, (*_, cause, since, deadline) in rows.items() if since}
    lasting = before.keys() - {(fund, f"{limit} {group}") for fund, limit, group in changed}
    assert lasting and [kept.get(key) for key in lasting] == [before[key] for key in lasting]


def test_after_a_kill_receivers_are_told_where_the_corrected_rules_differ(settings, start, receiver):
    settings = replace(settings, partitions=1)
    desk = killed_while_rolling_a_repo(settings)
    worker = start(partitions=1, checkpoint_seconds=3600).ready()
    corrected = [("overdraft", "resolved"), ("issuer_cap", "breach"), ("funding_due", "warning")]
    eventually(lambda: news(receiver.alerts()[2:]), corrected)
    eventually(lambda: news(worker.alerts()), corrected)
    assert receiver.alerts()[3].keys() == desk.alerts[1].keys()
    assert phrases.headline(receiver.alerts()[3], "en") == phrases.headline(desk.alerts[1], "en")

    # With Redis gone, the earlier records are judged once more, and there is nothing left to correct.
    # Only the committed offset then says that they were announced, and it follows the corrections.
    key = (settings.topic("journal"), 0)
    eventually(lambda: journal.committed(settings, "monitor", [key]).get(key, 0) > 0, True)
    worker.kill()
    with blocking_redis(settings) as redis:
        redis.delete(*redis.keys(settings.key("*")))
    start(partitions=1, checkpoint_seconds=3600).ready()
    eventually(lambda: is_upgraded(settings), True)
    desk.sell("N1", 120_000)
    publish(settings, desk.lines[-1:])
    eventually(lambda: news(read_topic(settings, "alerts")[2:]), corrected + news(desk.alerts[3:]))
    assert {batch.version for batch in journal.read(settings, [0])} == {1, journal.VERSION}


def test_a_breach_that_the_earlier_rules_had_resolved_or_dated_otherwise_is_told_again():
    desk = bond_fund()
    desk.instrument("N1", "mtn")
    [breach] = [alert for alert in desk.buy("N1", 100_001) if alert["limit"] == "issuer_cap"]
    others = [alert for alert in desk.alerts if alert is not breach]

    def corrections(*alerts):
        messages = [b"junk", *(line(**alert) for alert in (*others, *alerts))]
        return list(LastWords(enumerate(messages)).corrections(desk.report()))

    assert corrections(breach) == corrections(breach, breach | {"kind": "worsened"}) == []
    for wrong in (breach | {"kind": "resolved", "status": "ok"}, breach | {"since": "2025-02-28"}):
        [again] = corrections(breach, wrong)
        assert (again["kind"], again["since"], again["id"] == breach["id"]) == ("breach", breach["since"], False)
        assert corrections(breach, wrong, again) == []
