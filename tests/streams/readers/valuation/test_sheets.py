import json
from datetime import date
from decimal import Decimal as D
from random import Random

import pytest

from processors.engine import Engine
from processors.events import decode
from streams.config.mandates import load_mandates
from streams.readers import read_files
from streams.readers.record import ReadOptions
from tests.places import SAMPLES
from tests.streams.readers.valuation.layouts import POSITIONS, make_sheet, save

FLAT, DOTTED = SAMPLES / "valuation-flat.csv", SAMPLES / "valuation-dotted.xlsx"
MANDATES = load_mandates()


def load(path, **options):
    records = list(read_files([str(path)], ReadOptions(fund="F", **options)))
    assert [record.problem for record in records if record.problem] == []
    engine = Engine(MANDATES)
    terms = {"manager": "M", "custodian": "C", "mandate": "swsmu-jingli", "effective_date": "2020-01-06"}
    engine.apply(decode(json.dumps({"type": "fund", "ts": "2025-03-27T09:00:00", "fund": "F"} | terms).encode()))
    events = [record.data for record in records if record.data]
    for event in events:
        engine.apply(decode(event))
    return engine, json.loads(events[-1]), "\n".join(record.notice for record in records if record.notice)


def edited(tmp_path, old, new):
    text = FLAT.read_text("gbk")
    assert old in text
    (tmp_path / "edited.csv").write_text(text.replace(old, new), "utf-8")
    return tmp_path / "edited.csv"


@pytest.mark.parametrize("path", [FLAT, DOTTED])
def test_the_samples_give_their_own_figures(path):
    engine, snapshot, _ = load(path)
    report = engine.report("F")
    assert (report["total_assets"], report["nav"], report["cash"]) == ("121953500.00", "101900000.00", "6000000.00")
    assert snapshot["ts"] == "2025-03-27T23:59:59+08:00"
    assert [
        (p["instrument"], D(p["quantity"]), D(p["price"]), p.get("accrued"), p.get("side"))
        for p in snapshot["positions"]
    ] == [
        ("600309.SH", 100_000, D("68.53"), None, None),
        ("240210.IB", 1_000_000, 103, "1.25", None),
        ("T2506.CFE", 5, D("107.5"), None, "short"),
    ]
    rows = {row["limit"]: row for row in report["limits"]}
    assert rows["repo_cap"]["numerator"] == "20000000.00"
    assert rows["repo_term"]["status"] == "unknown"


def test_a_repo_with_no_maturity_stays_on_the_book():
    engine, _, _ = load(FLAT)
    engine.apply(decode(b'{"type": "day_start", "ts": "2025-04-30T09:00:00"}'))
    assert engine.report("F")["cash"] == "6000000.00"
    assert engine.funds["F"].ledger.book.balances["borrowing"] == -20_000_000_00


@pytest.mark.parametrize("seed", range(30))
def test_every_layout_gives_the_same_book(seed, tmp_path):
    sheet, assets, nav = make_sheet(Random(seed))
    engine, snapshot, notices = load(save(sheet, tmp_path / f"sheet.{('csv', 'xlsx', 'xls')[seed % 3]}"))
    report, book = engine.report("F"), engine.funds["F"].ledger.book
    assert (D(report["total_assets"]), D(report["nav"]), report["cash"]) == (assets, nav, "6000000.01")
    assert (report["date"], report["prior_nav"]) == ("2025-03-27", "70000000.00")
    held = {(h.listing.id, h.side): (D(h.quantity) / 100, D(h.value) / 100) for h in book.holdings.values()}
    [swap] = (key for key in held if key[0].endswith(":收益互换"))
    assert held.pop(swap) == (1, 0)
    assert held == {(code, side or "long"): figures for (code, side), figures in POSITIONS.items()}
    kinds = [engine.market.listing(code).kind for code in ("102480123.IB", "019547.SH", "10008888.SH", "XT0001")]
    assert kinds == ["mtn", "treasury", "option", None]
    assert [(r["direction"], r["venue"], r["amount"], r.get("accrued")) for r in snapshot["repos"]] == [
        ("lend", "exchange", "3000000.00", None),
        ("borrow", "interbank", "20000000.00", "3000.33"),
    ]
    assert [(each["amount"], each["accrued"]) for each in snapshot["deposits"]] == [("5000000.00", "1234.56")]
    assert (snapshot["shares"], snapshot["class_nav"]["C"]) == ("60000000.00", "1000.00")
    assert snapshot["subscription_receivable"] == "70000.00"
    assert [words for words in ("收益互换", "某信托", "locked_until") if words not in notices] == []
    assert notices.count("no known kind") == 2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('68.53,"6,853,000.00"', '68.53,"6,853,000.01"', "11020101 上交所A股成本 (row 13) shows 6,853,000.00"),
        ("101,900,000.00", "101,900,000.01", "NAV 101,900,000.00 against 101,900,000.01 in row 37"),
        ("类合计:", "", "no figure for 资产类合计"),
        ("68.53", "六十八", "the price of 11020101600309"),
        ("11020101600309", "1.10201E+13", "Excel has cut the account code"),
        ("20250327", "", "give --date"),
        ("20250327", "03/04/2025", "give --date"),
        ("市值,", "市值(万元),", "not in yuan"),
        ("单位净值：1.0190", "单位：万元", "in 万元, not in yuan"),
    ],
)
def test_a_sheet_that_is_wrong_gives_its_cause_and_no_events(tmp_path, old, new, cause):
    (record,) = read_files([str(edited(tmp_path, old, new))], ReadOptions(fund="F"))
    assert cause in record.problem


def test_a_date_can_be_given(tmp_path):
    _, snapshot, _ = load(edited(tmp_path, "20250327", ""), date=date(2025, 3, 28))
    assert snapshot["ts"].startswith("2025-03-28")


def test_the_service_takes_a_snapshot_of_today_but_not_of_tomorrow():
    from streams.service.journal import Origin
    from streams.service.sequencer.router import Router

    terms = {"manager": "M", "custodian": "C", "mandate": "none", "effective_date": "2020-01-06"}
    fund = json.dumps({"type": "fund", "ts": "2025-03-26T18:00:00", "fund": "F"} | terms).encode()
    sheet = [record.data for record in read_files([str(FLAT)], ReadOptions(fund="F")) if record.data]
    for day, accepted in ((27, True), (26, False)):
        router, now = Router(1), decode(fund).ts.replace(day=day)
        for data in (fund, *sheet):
            router.route(Origin("test"), data, decode(data), now)
        rejections = [entry.rejection for entry in router.take_entries()]
        assert not any(rejections) if accepted else "too far ahead" in rejections[-1]


def test_rows_under_a_security_and_a_future_with_a_gain(tmp_path):
    (tmp_path / "sheet.csv").write_text(
        """估值日期:2025-03-27
科目代码,科目名称,数量,成本,行情,市值
1103,债券投资,,,,1005
1103.B1001,银行间同业存单,,,,1005
1103.B1001.112403001.IB,24工行CD001,10,,99,1005
1103.B1001.112403001.IB.01,成本,,980,,980
1103.B1001.112403001.IB.02,应计利息,,15,,15
1103.B1001.112403001.IB.03,公允价值变动,,11,,11
1103.B1001.112403001.IB.04,减值准备,,-1,,-1
3003,证券清算款,,,,-10000
3102,衍生工具,,,,10000
3102.01.01.T2506 CFX,T2506,1,1065000,107.5,1075000
3102.01.02,冲抵初始合约价值,,-1065000,,-1065000
9001,资产合计,,,,11005
9002,资产净值,,,,1005
""",
        "utf-8",
    )
    engine, snapshot, notices = load(tmp_path / "sheet.csv")
    assert snapshot["positions"] == [
        {"instrument": "112403001.IB", "quantity": "10.00", "price": "99", "accrued": "1.5"},
        {"instrument": "T2506.CFE", "quantity": "1.00", "price": "107.5", "side": "long"},
    ]
    assert engine.market.listing("112403001.IB").kind == "ncd"
    assert "no known kind" not in notices
