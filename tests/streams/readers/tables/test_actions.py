import datetime as dt

import pytest

from tests.streams.readers.tables.reading import booked, events_of, read

DAY = dt.date(2025, 3, 27)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("instrument,ex_date,pay_date,cash,ratio", "0.5,0.25"),
        ("证券代码,除权除息日,派息日,每股派息(税前),每股送转", "0.5,0.25"),
        ("股票代码,除息日,现金红利发放日,每10股派息(元),每10股送转", "5,2.5"),
        ("代码,除权日,派息日,每十股派现,每十股送股,每十股转增,名称,币种", "5元,1,1.5股,万华化学,人民币"),
        ("代码,除权日,派息日,派息(元/10股),送转(每10股),每股转增", "5,2.5,0.15"),
    ],
)
def test_each_header_gives_the_same_action(tmp_path, header, row):
    result = read(tmp_path, f"{header}\n600309,20250328,2025/3/31,{row}\n", date=DAY)
    assert result.problems == result.notices == []
    assert result.events == [
        {"type": "corporate_action", "ts": "2025-03-27T00:00:00+08:00", "id": "600309.SH:2025-03-28", "undated": True}
        | {"instrument": "600309.SH", "ex_date": "2025-03-28", "pay_date": "2025-03-31", "cash": "0.5", "ratio": "0.25"}
    ]


def test_a_table_sent_twice_pays_once(tmp_path):
    actions = events_of(
        tmp_path, "代码,除权除息日,派息日,每10股派息,每10股送转\n600309,20250328,20250331,5,2.5\n", date=DAY
    )
    held = {"positions": [{"instrument": "600309.SH", "quantity": 1000, "price": 10}]}
    engine = booked(
        {"type": "instrument", "ts": "2025-03-27T09:00:00", "id": "600309.SH", "kind": "stock"},
        {"type": "snapshot", "ts": "2025-03-27T23:59:59", "fund": "F", "prior_nav": 10000, "cash": 0} | held,
        *actions,
        *actions,
        {"type": "day_start", "ts": "2025-03-31T08:00:00"},
    )
    assert engine.report("F")["cash"] == "500.00"
    assert engine.funds["F"].ledger.book.quantity("600309.SH", "long") == 1250_00
    withdrawn = events_of(tmp_path, "代码,除权除息日,每股派息\n600309,20250328,0\n", date=dt.date(2025, 3, 31))
    assert booked(*withdrawn, engine=engine).report("F")["cash"] == "0.00"


def test_plans_with_no_date_or_no_amount_are_left_out(tmp_path):
    result = read(tmp_path, "代码,除息日,每股派息\n600309,--,0.5\n000333,20250328,--\n600000,20250328,0.1\n")
    assert [event["instrument"] for event in result.events] == ["600000.SH"]
    assert "no ex date" in result.notices[0] and "neither cash nor new shares" in result.notices[1]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("代码,除息日,每股派息,送股比例\n600309,20250328,1,3\n", "1: '送股比例' may be for one share or for ten"),
        ("代码,名称,除息日\n600309,万华化学,20250328\n", "1: no column gives the cash or the new shares"),
        ("代码,除息日,每股派息,收盘价\n600309,20250328,1,68\n", "1: the table could hold corporate actions or prices"),
        ("代码,除息日,每股派息,发行人\n600309,20250328,1,甲\n", "corporate actions or instruments"),
        ("代码,除息日,每股派息,每10股派息\n600309,20250328,1,1\n", "2: 每股派息: it does not agree"),
        ("代码,除息日,每股送转,每股送股,每股转增\n600309,20250328,1,0.2,0.3\n", "2: 送股 and 转增 give 0.5"),
        ("代码,除息日,每股派息,每股送转\n600309,20250328,1,\n600309,20250328,,1\n", "3: row 2 gives this action"),
        ("代码,除息日,派息日,每股派息\n600309,20250328,20250327,1\n", "2: `pay_date` 2025-03-27 is before"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, table, cause):
    [problem] = read(tmp_path, table).problems
    assert cause in problem


def test_an_ex_date_alone_leaves_a_table_of_instruments_as_it_is(tmp_path):
    result = read(tmp_path, "代码,发行人,除息日\n600309,甲,20250328\n")
    assert [event["type"] for event in result.events] == ["instrument"]
    assert result.notices == ["columns not read: 除息日; see --columns"]
