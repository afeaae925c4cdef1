"""A sheet among the trade files and tables of the days around it."""

import datetime as dt

import pytest

from tests.streams.readers.tables.reading import booked, events_of, read

THURSDAY = {"fund": "F", "date": dt.date(2025, 3, 27)}
HEADER = "估值日期:2025-03-27\n科目代码,科目名称,数量,市价,市值\n"
OPENING = {"type": "snapshot", "ts": "2025-03-26T23:59:59", "fund": "F", "prior_nav": 10**7, "cash": 10**7}
# 100 days of 3.65% are 1 yuan on each 张.
COUPON = "代码,类型,票面利率,每年付息次数,起息日,到期日\n240210.IB,国开债,3.65%,1,20241217,20341217\n"
LUMPED = f"""{HEADER}1002,银行存款,,,900000
1103,债券投资,,,1000000
110369,银行间政策性金融债,,,1000000
11036901240210,24国开10,10000,100,1000000
1204,应收利息,,,10000
资产类合计,,,,1910000
基金资产净值,,,,1910000
"""
TRADES = """证券代码,委托方向,成交数量,成交价格,成交金额,限售截止日
600309,买入,10000,60,600000,20250927
600309,买入,5000,60,300000,
R007,融资回购,,1.825,2000000,
204001,融券回购,,2,7300000,
"""
EVENING = f"""{HEADER}1002,银行存款,,,12000000
1102,股票投资,,,900000
110201,上交所A股,,,300000
11020101600309,万华化学,5000,60,300000
110202,上交所流通受限股票,,,600000
11020201600309,万华化学,10000,60,600000
1202,买入返售金融资产,,,7300000
120201,上交所质押式回购,,,7300000
2202,卖出回购金融资产款,,,2000000
220202,银行间质押式卖出回购,,,2000000
3003,证券清算款,,,-8200000
资产类合计,,,,20200000
基金资产净值,,,,10000000
"""


def report_on(day, engine):
    return booked({"type": "day_start", "ts": f"{day}T08:00:00"}, engine=engine).report("F")


def row_of(engine, limit):
    return next(row for row in engine.report("F")["limits"] if row["limit"] == limit)


@pytest.mark.parametrize("files", [(COUPON, LUMPED), (LUMPED, COUPON)], ids=["terms first", "sheet first"])
def test_interest_in_one_receivable_is_not_worked_out_a_second_time(tmp_path, files):
    engine = booked(*(event for file in files for event in events_of(tmp_path, file, **THURSDAY)))
    assert engine.report("F")["nav"] == "1910000.00"
    # Before fees, a day's interest is all that is new.
    assert report_on("2025-03-28", engine)["total_assets"] == "1910100.00"


def test_a_bond_with_no_interest_of_its_own_says_so(tmp_path):
    [position] = events_of(tmp_path, LUMPED, fund="F")[-1]["positions"]
    assert position["accrued"] == "0"


def test_a_holding_valued_at_zero_is_unknown_rather_than_cheap(tmp_path):
    sheet = LUMPED.replace("10000,100,1000000", "10000,0,0").replace(",1000000", ",0").replace("1910000", "910000")
    result = read(tmp_path, sheet, fund="F")
    assert result.events[-1]["positions"][0]["price"] == "0"
    assert any("240210.IB (row 6) is valued at zero" in notice for notice in result.notices)
    assert row_of(booked(*result.events), "reference_data")["missing"] == ["price of 240210.IB"]


@pytest.fixture
def evening(tmp_path):
    """One engine that has had the day's trades, and another that has also had the evening's sheet."""
    day = [
        OPENING,
        *(event for file in ("代码,类型\n600309,股票\n", TRADES) for event in events_of(tmp_path, file, **THURSDAY)),
    ]
    return booked(*day), booked(*day, *events_of(tmp_path, EVENING, fund="F"))


def test_the_evenings_sheet_keeps_the_dates_of_the_days_deals(evening):
    without, with_sheet = evening
    lacking = [fact for row in with_sheet.report("F")["limits"] for fact in row["missing"]]
    assert lacking and not [fact for fact in lacking if "#" in fact or fact.startswith(("term", "maturity"))]
    cash = {"2025-03-27": "12000000.00", "2025-03-28": "3800000.00", "2025-03-31": "11101200.00"}
    for day, expected in (cash | {"2025-04-03": "9100500.00"}).items():
        assert report_on(day, with_sheet)["cash"] == report_on(day, without)["cash"] == expected


def test_a_locked_line_is_locked_by_the_trade_that_bought_it(evening, tmp_path):
    assert evening[1].funds["F"].ledger.book.lots["long:600309.SH"].locks == [(dt.date(2025, 9, 27), 10000_00)]
    assert any(
        "Its 10,000 count as free unless the trade" in each for each in read(tmp_path, EVENING, fund="F").notices
    )
