import subprocess
from datetime import datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from processors.engine import Engine
from processors.events import decode
from processors.values.calendar import Calendar
from streams.config.mandates import load_mandates
from streams.service import fund_series
from streams.service.metrics import WORST_GROUPS
from streams.service.sequencer.schedule import calendar_end, in_trading_hours
from streams.transport.publishing import publish
from tests.programs import system_program
from tests.streams.scenes import WATCHES, morning_after_repo
from tests.streams.service.harness import eventually, line

TS = "2025-03-03T10:00:00+08:00"
ODD = '基金 "A"\\n\\"} 1 <b>'


def opening(fund, quantities, cash, manager="M1"):
    """One bond at 100 yuan for each quantity, each from its own issuer."""
    facts = {"kind": "corporate", "maturity": "2030-01-01", "issue_size": 10**9}
    bonds = [line(type="instrument", ts=TS, id=f"B{n}", issuer=f"I{n}", **facts) for n in range(len(quantities))]
    terms = {"manager": manager, "custodian": "C", "mandate": "swsmu-jingli", "effective_date": "2020-01-01"}
    positions = [{"instrument": f"B{n}", "quantity": each, "price": "100"} for n, each in enumerate(quantities)]
    book = line(type="snapshot", ts=TS, fund=fund, prior_nav=10**6, cash=cash, positions=positions)
    return [*bonds, line(type="fund", ts=TS, fund=fund, **terms), book]


def brief(lines):
    engine = Engine(load_mandates())
    for data in lines:
        engine.apply(decode(data))
    return engine.report(*engine.fund_ids(), WORST_GROUPS)


def samples(fund, name, **labels):
    text = fund_series.join([fund_series.render(fund)]).decode()
    found = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    return [each for each in found if each.name == f"fundwatch_{name}" and labels.items() <= each.labels.items()]


def test_hundreds_of_breaches_stay_within_the_budget_and_are_counted():
    quantities = range(2000, 2300)
    fund = brief(opening("F", quantities, 10**6 - 100 * sum(quantities)))

    shown = samples(fund, "limit_status", limit="issuer_cap")
    assert [each.labels["group"] for each in shown] == ["I299", "I298", "I297", "I296", "I295"]
    assert samples(fund, "fund_rows", status="breach")[0].value >= 300
    assert samples(fund, "fund_omitted_rows")[0].value == 295
    assert {each.labels["limit"] for each in samples(fund, "limit_status")} == {r["limit"] for r in fund["limits"]}
    assert samples(fund, "limit_deadline_sessions", group="I299", limit="issuer_cap")[0].value == 10


def test_a_mandate_with_very_many_limits_keeps_the_worst_row_of_each():
    fund = brief(opening("F", [2000], 800_000))
    (row,) = [row for row in fund["limits"] if row["limit"] == "issuer_cap"]
    fund["limits"] = [row | {"limit": f"L{n}", "group": f"G{m}", "use": 2 + m} for n in range(100) for m in range(4)]

    assert len(samples(fund, "limit_status")) == 150
    assert len(samples(fund, "limit_status", group="G3")) == 100
    assert samples(fund, "fund_omitted_rows")[0].value == 250


def test_hundreds_of_suspect_and_matured_holdings_stay_within_the_budget():
    names = [f"B{n}" for n in range(300)]
    matured = [line(type="instrument", ts=TS, id=name, maturity="2025-03-01") for name in names]
    quotes = line(type="prices", ts=TS.replace("T10", "T11"), quotes=[{"instrument": it, "price": 1} for it in names])
    fund = brief([*opening("F", [30] * 300, 100_000), *matured, quotes])

    assert [len(samples(fund, "limit_status", limit=name)) for name in ("past_maturity", "suspect_price")] == [5, 5]
    assert samples(fund, "fund_rows", status="warning")[0].value >= 600
    assert samples(fund, "fund_omitted_rows")[0].value == 590


def test_a_fund_that_is_rolling_its_repo_gives_valid_series():
    fund = brief(morning_after_repo().lines)
    assert {each.labels["limit"] for each in samples(fund, "limit_status", status="warning")} >= WATCHES
    assert samples(fund, "fund_leverage_ratio")[0].value > 1
    text = fund_series.join([fund_series.render(fund)])
    subprocess.run([system_program("promtool"), "check", "metrics"], input=text, check=True)


def test_text_in_labels_stays_text():
    fund = brief(opening(ODD, [2000], 800_000)) | {"name": "two\nlines\\"}
    (info,) = samples(fund, "fund_info")
    assert (info.labels["fund"], info.labels["name"]) == (ODD, "two\nlines\\")
    text = fund_series.join([fund_series.render(fund)])
    subprocess.run([system_program("promtool"), "check", "metrics"], input=text, check=True)


def test_a_fund_without_a_snapshot_says_so():
    fund = brief(opening("F", [], 0)[:-1])
    assert samples(fund, "fund_has_book")[0].value == 0
    assert not samples(fund, "fund_nav_yuan")


@pytest.mark.parametrize(
    ("moment", "trading"),
    [
        ("2024-10-08T01:30+00:00", True),
        ("2024-10-08T09:29+08:00", False),
        ("2024-10-08T12:00+08:00", False),
        ("2024-10-08T14:59+08:00", True),
        ("2024-10-08T15:00+08:00", False),
        ("2024-10-07T10:00+08:00", False),  # a holiday Monday
        ("2024-10-12T10:00+08:00", False),  # a Saturday on which offices work
    ],
)
def test_trading_hours_follow_the_calendar(moment, trading):
    assert in_trading_hours(datetime.fromisoformat(moment), Calendar()) is trading


def test_the_calendar_ends_at_its_first_unknown_year():
    calendar, now = Calendar(), datetime.fromisoformat("2090-06-01T00:00+08:00")
    assert calendar_end(now, calendar) < now
    calendar.set_year(2090, [], [], [])
    calendar.set_year(2092, [], [], [])
    assert calendar_end(now, calendar).isoformat() == "2091-01-01T00:00:00+08:00"


def test_series_go_with_a_sold_holding_and_with_a_partition(start, settings):
    first = start(partitions=2).ready()
    publish(first.settings, [*opening("F", [2000], 800_000), *opening("G", [2000], 800_000, manager="M2")])
    eventually(lambda: first.metric("fundwatch_limit_status", limit="issuer_cap", group="I0"), 2)
    assert first.metric("fundwatch_alert_latency_seconds_count") == first.metric("fundwatch_alerts_total") > 0

    sale = {"id": "T", "fund": "F", "instrument": "B0", "side": "sell", "quantity": 2000, "price": "100"}
    publish(first.settings, [line(type="trade", ts="2025-03-03T10:01:00+08:00", **sale)])
    eventually(lambda: first.metric("fundwatch_limit_status", fund="F", group="I0"), 0)

    second = start("monitor", partitions=2)
    eventually(lambda: [each.metric("fundwatch_fund_info") for each in (first, second)], [1, 1])
    assert [each.metric("fundwatch_fund_info", fund="F") for each in (first, second)] in ([0, 1], [1, 0])
    assert first.request("/metrics")[1].count(b"\nfundwatch_incomplete{") == 1
