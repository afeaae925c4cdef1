import subprocess
from datetime import datetime

from prometheus_client.parser import text_string_to_metric_families

from processors.engine import Engine
from processors.events import decode
from streams.service import duty_series, fund_series
from streams.service.metrics import WORST_GROUPS
from tests.processors.desk import F, bond_fund, bundled
from tests.programs import system_program
from tests.streams.report.quarter_end import instruct, quarter_end


def scrape(engine, fund="F1"):
    return fund_series.join([fund_series.render(engine.report(fund, WORST_GROUPS))])


def series(text):
    """By name, and then by the values of the labels that say which of a fund's it is."""
    found = {}
    for sample in (each for family in text_string_to_metric_families(text.decode()) for each in family.samples):
        which = " ".join(value for name, value in sample.labels.items() if name not in ("manager", "fund", "family"))
        found.setdefault(sample.name.removeprefix("fundwatch_"), {})[which] = sample.value
    return found


def test_the_day_is_counted_and_the_series_of_limits_hold_only_limits():
    engine = Engine(bundled())
    for line in quarter_end().lines[:-2]:
        engine.apply(decode(line))
    found = series(text := scrape(engine))
    subprocess.run([system_program("promtool"), "check", "metrics"], input=text, check=True)

    def above_zero(name):
        return {which: value for which, value in found[name].items() if value}

    assert above_zero("fund_instructions") == {"execute": 3, "hold": 1, "refuse": 1}
    assert above_zero("fund_instructions_yuan") == {"execute": 1234867.89, "hold": 20_000_000, "refuse": 5000.01}
    assert found["fund_duties_open"] == {"overdue": 1, "today": 1, "this_week": 3, "later": 1}
    assert [found["duty_open"][f"execution {due}"] for due in ("overdue", "today", "this_week", "later")] == [
        1,
        0,
        1,
        1,
    ]
    assert above_zero("duty_findings") == {"cash_difference breach": 1}
    deadlines = found["duty_next_deadline_timestamp_seconds"]
    for duty, moment in (("execution", "04-01T23:59:59"), ("net_receipt", "04-02T15:00")):
        assert deadlines[duty] == datetime.fromisoformat(f"2025-{moment}+08:00").timestamp()
    assert found["fund_free_cash_yuan"] == {"": 8998699.99}
    assert (above_zero("fund_cash_in_yuan"), above_zero("fund_cash_out_yuan")) == ({"2": 300000.03}, {})
    assert above_zero("fund_cash_instructed_yuan") == {"0": 1000000.01, "1": 100, "4": 200}
    assert list(found["fund_cash_projected_yuan"].values()) == [10_000_000] * 2 + [10300000.03] * 4

    assert (above_zero("fund_rows"), found["fund_overdue_rows"]) == ({"breach": 1}, {"": 0})
    duties = {row["limit"] for row in engine.report("F1")["limits"] if "family" in row}
    assert not {which.split()[0] for name in found if name.startswith("limit_") for which in found[name]} & duties
    assert not series(scrape(engine, "F2")).keys() & duty_series.GAUGES.keys()


def test_more_instructions_bring_no_new_series_and_a_waived_clock_is_not_counted():
    desk = bond_fund(F, duties=["instructions"])
    desk.entry("authority", senders=[{"sender": "张三"}])
    desk.entry("balance", cash=10**6)
    instruct(desk, "first", 1)
    before = series(scrape(desk.engine))
    for number in range(200):
        instruct(desk, f"I{number}", 1, sender="李四" if number % 2 else "张三")
    desk.entry("waiver", limit="execution", group="first", until="2025-03-31", reason="另行约定")
    after = series(scrape(desk.engine))
    assert {name: list(each) for name, each in after.items()} == {name: list(each) for name, each in before.items()}
    assert (after["fund_duties_open"]["today"], after["fund_omitted_rows"]) == (100, {"": 0})
