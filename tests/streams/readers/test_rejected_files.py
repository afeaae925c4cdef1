"""A file whose fund's events are rejected leaves the business date alone, and one that is accepted loses nothing."""

import datetime as dt
import json

import openpyxl
import pytest

from processors import checkpoint
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.config.mandates import load_mandates
from streams.readers import ReadOptions, read_files
from streams.service.journal import Origin
from streams.service.sequencer.router import Router
from tests.places import SAMPLES
from tests.processors.desk import J

SHEET = SAMPLES / "valuation-flat.csv"  # of 27 March
DAY_BEFORE, DAY = dt.date(2025, 3, 26), dt.date(2025, 3, 27)
STOCK = "600309.SH"


def opening():
    terms = {"manager": "M", "custodian": "C", "mandate": J, "effective_date": "2020-01-01"}
    held = [{"instrument": STOCK, "quantity": 1000, "price": 70}]
    events = [
        {"type": "fund", "fund": "F"} | terms,
        {"type": "instrument", "id": STOCK, "kind": "stock", "issuer": "W", "suspended": True},
        {"type": "snapshot", "fund": "F", "prior_nav": 100_000, "cash": 30_000, "positions": held},
    ]
    return [json.dumps(event | {"ts": f"{DAY_BEFORE}T15:00:00"}).encode() for event in events]


def lines(*paths, **options):
    return [record.data for record in read_files(map(str, paths), ReadOptions(**options)) if record.data]


def replay(events, engine=None):
    engine, alerts, rejected = engine or Engine(load_mandates()), [], 0
    for data in events:
        try:
            alerts += engine.apply(decode(data))
        except Rejected:
            rejected += 1
    return engine, alerts, rejected


@pytest.fixture
def trade_workbook(tmp_path):
    """Instruments, a rate and prices, each of which comes before the trade."""
    book = openpyxl.Workbook()
    for rows in (
        [["证券代码", "证券类型", "发行人"], [STOCK, "股票", "万华"]],
        [["日期", "币种", "汇率"], ["2025-03-27", "HKD", 0.92]],
        [["日期", "时间", "证券代码", "收盘价"], ["2025-03-27", "09:25:00", STOCK, 71]],
        [["成交日期", "证券代码", "买卖方向", "成交数量", "成交价格"], ["2025-03-27", STOCK, "买入", 100, 71]],
    ):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "day.xlsx")
    return tmp_path / "day.xlsx"


@pytest.fixture(params=["sheet", "trades"])
def file(request):
    return SHEET if request.param == "sheet" else request.getfixturevalue("trade_workbook")


def test_a_file_of_an_unknown_fund_changes_nothing(file):
    engine, _, _ = replay(opening())
    before = engine.report("F")
    _, alerts, rejected = replay(lines(file, fund="misspelt", date=DAY), engine)
    assert (engine.date, engine.report("F"), alerts, rejected) == (DAY_BEFORE, before, [], 1)


def test_nor_does_it_give_an_empty_service_a_date(file):
    assert replay(lines(file, fund="F", date=DAY))[0].date is None


def test_an_accepted_file_gives_what_plain_events_would_even_across_a_checkpoint(file):
    events = lines(file, fund="F", date=DAY)
    plain = [json.dumps(json.loads(data) | {"companion": None}).encode() for data in events]
    expected, expected_alerts, _ = replay(opening() + plain)
    engine, alerts, _ = replay(opening() + events[:-1])
    engine, later_alerts, rejected = replay(events[-1:], checkpoint.load(checkpoint.dump(engine)))
    assert (engine.report("F"), alerts + later_alerts, rejected) == (expected.report("F"), expected_alerts, 0)
    assert engine.market.listing(STOCK).record.stamps == expected.market.listing(STOCK).record.stamps


def test_a_table_after_a_rejected_sheet_counts_at_once_and_leaves_the_date(tmp_path):
    (tmp_path / "issuers.csv").write_text(f"证券代码,证券类型,发行人\n{STOCK},股票,万华\n")
    engine, _, _ = replay(opening() + lines(SHEET, tmp_path / "issuers.csv", fund="misspelt"))
    assert (engine.date, engine.as_of.date()) == (DAY_BEFORE, DAY_BEFORE)
    assert engine.market.listing(STOCK).terms["issuer"] == "万华"


def test_an_instrument_that_only_a_rejected_sheet_named_is_still_new():
    facts = {"type": "instrument", "ts": f"{DAY_BEFORE}T16:00:00", "id": "240210.IB", "rating": "AAA"}
    events = lines(SHEET, fund="misspelt")
    assert any(b"240210.IB" in data for data in events)
    assert replay([*opening(), *events, json.dumps(facts).encode()])[2] == 2


def test_the_sequencer_starts_no_day_for_it(file):
    router = Router(2)
    router.directory.mandates |= load_mandates()
    *companions, own = lines(file, fund="misspelt", date=DAY)
    for data in [*opening(), *companions, own]:
        router.route(Origin("test"), data, decode(data))
    assert not any(router.closes_day(decode(data)) for data in companions)
    assert (router.directory.date, router.state().as_of.date()) == (DAY_BEFORE, DAY_BEFORE)
    assert [entry.data for entry in router.take_entries() if entry.rejection] == [own]
