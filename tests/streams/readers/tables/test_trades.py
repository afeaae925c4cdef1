import datetime as dt

import pytest

from streams.errors import UserError
from streams.readers.tables.column_map import load_column_map
from tests.streams.readers.tables.reading import delimited, read, xlsx

FLAGS = {"fund": "F", "date": dt.date(2025, 3, 28)}
HEADER = "证券代码,买卖标志,成交数量,成交价格,成交金额"
STOCK, BOND = "600309,买入,100,10,1000", "240210.IB,买入,1000,103"


@pytest.mark.parametrize(
    ("more", "row", "expected"),
    [
        ("", "SH600309,卖出,-100,10,-1000", {"side": "sell", "quantity": "100", "instrument": "600309.SH"}),
        ("", "333,买入,1,10,1000", {"quantity": "100", "instrument": "000333.SZ"}),
        ("", f"{BOND},1030000", {"quantity": "10000"}),
        ("", f"{BOND},10300000", {"quantity": "100000"}),
        ("", f"{BOND},104250", {"price": "103", "accrued": "1.25"}),
        (",应计利息", f"{BOND},104250,1.25", {"price": "103", "accrued": "1.25"}),
        (",应计利息", f"{BOND},103000,1250", {"price": "103", "accrued": "1.25"}),
        (",应计利息,结算金额", f"{BOND},103000,1.25,103000", {"price": "101.75", "accrued": "1.25"}),
        (",清算速度", f"{BOND},103000,T+1", {"settle_date": "T+1"}),
        (",佣金,印花税,手续费", f"{STOCK},5,1,6", {"fee": "6"}),
        (",印花税,手续费", f"{STOCK},5,5", {"fee": "10"}),
        (",佣金,过户费,费用合计", f"{STOCK},5,1,6", {"fee": "6"}),
        (",状态,委托数量", f"{STOCK},已撤,500", {"quantity": "100"}),
        (",开平", "IF2506.CFX,卖,1,4000,1200000,平今", {"offset": "close", "instrument": "IF2506.CFE"}),
        (",市场,汇率", "700,买入,100,500,46000,港股通,0.92", {"price": "460", "instrument": "00700.HK"}),
        (
            "",
            "204001,融券回购,1000,1.85,100000",
            {"type": "repo", "direction": "lend", "rate": "0.0185", "maturity": "2025-03-31", "venue": "exchange"},
        ),
        ("", "R007,融资回购,,1.9,5000万", {"direction": "borrow", "amount": "50000000", "venue": "interbank"}),
    ],
)
def test_a_row(tmp_path, more, row, expected):
    result = read(tmp_path, f"{HEADER}{more}\n{row}\n", **FLAGS)
    assert result.problems == []
    [event] = result.events
    assert {name: event.get(name) for name in expected} == expected


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("600309,买入,100,10,1500", "is not quantity × price"),
        ("600309,对敲,100,10,1000", "unknown value"),
        ("600309,买入,-100,10,1000", "cannot be negative"),
        ("600309,,100,10,1000", "买卖标志: the cell is empty"),
        (",买入,100,10,1000", "证券代码: the cell is empty"),
        ("240210,买入,100,10,1000", "several markets"),
        ("T2506,买入,1,100,1000000", "opens or closes"),
        ("600309,买入,1,000,10,10000", "more cells than the header"),
        ("600309,买入,1e999999,10,1000", ""),
        ("600309", "the cell is empty"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, cause):
    result = read(tmp_path, f"{HEADER}\n{STOCK}\n\n{row}\n", **FLAGS)
    [problem] = result.problems
    assert problem.startswith("4: ") and cause in problem and len(result.events) == 1


def test_cancelled_and_unfilled_rows_are_counted(tmp_path):
    result = read(tmp_path, f"{HEADER},状态\n{STOCK},废单\n600309,买入,0,0,0,\n{STOCK},已成\n", **FLAGS)
    assert len(result.events) == 1
    assert result.notices == ["cancelled or unfilled rows are left out (2 rows, from this one)"]


def test_a_longer_export_in_another_form_keeps_the_earlier_ids(tmp_path):
    header, fill = [*HEADER.split(","), "成交时间"], [600309, "买入", 100, 10.0, 1000]
    rows = [[*fill, "09:35:10"], [*fill, "09:35:10"], [*fill, "09:35:40"], [*fill, "14:00:00"]]
    early = read(tmp_path, delimited([header, *rows[:2]]), **FLAGS).events
    late = read(tmp_path, xlsx([header, *rows[::-1]]), **FLAGS).events
    assert late[:2] == early
    assert len({event["id"] for event in late}) == 4


def test_ids_that_cannot_tell_fills_apart(tmp_path):
    header = f"{HEADER},成交编号"
    assert "rounded" in read(tmp_path, f"{header}\n{STOCK},1.23E+15\n", **FLAGS).problems[0]
    workbook = xlsx([header.split(","), [*STOCK.split(","), 2025032800000001]])
    assert "rounded" in read(tmp_path, workbook, **FLAGS).problems[0]
    assert "same id" in read(tmp_path, f"{header}\n{STOCK},7\n600309,买入,200,10,2000,7\n", **FLAGS).problems[0]


def test_titles_give_fund_and_date_and_signs_give_sides(tmp_path):
    table = "基金代码：123 成交日期：2025年3月27日\nSymbol,Qty,Price\n600309.XSHG,-5,10\n600309 SH,5,10\n"
    found = [(event["fund"], event["ts"][:10], event["side"]) for event in read(tmp_path, table).events]
    assert found == [("000123", "2025-03-27", "sell"), ("000123", "2025-03-27", "buy")]
    assert "buy or sell" in read(tmp_path, table.replace("-5", "5")).problems[0]


def test_a_column_map(tmp_path):
    path = tmp_path / "map.yaml"
    path.write_text(
        "columns: {券: instrument, 向: side, 量: quantity(手), 价: price}\nvalues: {side: {2: sell}}", "utf-8"
    )
    [event] = read(tmp_path, "券,向,量,价\n019547,2,5,100\n", columns=load_column_map(path), **FLAGS).events
    assert (event["instrument"], event["side"], event["quantity"]) == ("019547.SH", "sell", "50")
    path.write_text("量: quantiti", "utf-8")
    with pytest.raises(UserError, match="quantiti"):
        load_column_map(path)
