"""Tables as Wind exports them, and those whose kind is not certain."""

import datetime as dt
import json

import pytest
from click.testing import CliRunner

from streams.cli import main
from tests.places import CASES
from tests.streams.cli.command import fundwatch
from tests.streams.readers.tables.reading import delimited, events_of, read, xlsx

WIND = [
    line.split(",")
    for line in (
        "证券代码↑,债务主体中文名称,Wind债券一级分类,Wind债券二级分类,起息日期,到期日期,票面利率(发行时)\n[单位] %,"
        "票面利率(当期)\n[单位] %,每年付息次数,息票品种,发行总额\n[单位] 亿元",
        "240299.IB,示例银行,金融债,政策银行债,2024-01-10,2029-01-10,2.6,2.4,1,附息,50",
        "012580999.IB,示例集团,短期融资券,超短期融资债券,2025-01-10,2025-07-09,1.9,1.9,,到期一次还本付息,5",
        "032580999.IB,示例集团,定向工具,定向工具,2025-01-10,0,3,3,1,附息,5",
        "数据来源：Wind",
    )
]


@pytest.mark.parametrize("save", [xlsx, delimited])
def test_a_bond_list_from_wind(tmp_path, save):
    result = read(tmp_path, save(WIND))
    terms = ("kind", "issuer", "coupon_rate", "coupon_frequency", "issue_size", "maturity")
    assert [tuple(map(event.get, terms)) for event in result.events] == [
        ("policy_bank", "示例银行", "0.024", 1, "50000000", "2029-01-10"),
        ("commercial_paper", "示例集团", "0.019", 0, "5000000", "2025-07-09"),
        (None, "示例集团", "0.03", 1, "5000000", None),
    ]
    assert result.problems == [] and any("no kind stands for 定向工具" in notice for notice in result.notices)


def test_wind_dates_and_describes_a_price_in_its_header(tmp_path):
    header = "收盘价\n[交易日期] 2025-03-27\n[债券价格类型] 全价\n[单位] 元"
    [event] = events_of(
        tmp_path, xlsx([["证券代码", header, "应计利息\n[交易日期] 2025-03-27"], ["240299.IB", 101.5, 0.5]])
    )
    assert (event["ts"][:10], event["quotes"]) == (
        "2025-03-27",
        [{"instrument": "240299.IB", "price": "101", "accrued": "0.5"}],
    )


def test_a_price_table_gives_its_facts_too(tmp_path):
    table = "证券代码,估值日期,估值净价,发行人,债券类型\n240299.IB,20250327,101,示例银行,政金债\n"
    table += "240298.IB,20250327,99,示例,怪债\n"
    result = read(tmp_path, table)
    facts, prices = result.events
    assert (facts["issuer"], len(prices["quotes"]), result.problems) == ("示例银行", 2, [])
    assert any("facts beside a price are left out" in notice and "怪债" in notice for notice in result.notices)


def test_facts_with_no_kind_do_not_get_a_price_table_rejected(tmp_path):
    result = read(tmp_path, "证券代码,估值日期,估值净价,发行人\n240299.IB,20250327,101,示例银行\n")
    assert [event["type"] for event in result.events] == ["prices"]
    assert any("no column gives `kind`" in notice for notice in result.notices)


def test_a_price_beside_the_date_of_some_news_is_not_a_quote(tmp_path):
    result = read(tmp_path, (CASES / "files/02-bond-list-as-prices/bonds.csv").read_bytes())
    assert {event["type"] for event in result.events} == {"instrument"}
    assert any("收盘价(净价)" in notice for notice in result.notices)


def test_bars_become_the_prices_of_the_instrument_that_a_flag_names():
    bars = CASES / "files/20-no-code-column/bars.csv"
    assert "--instrument" in fundwatch("import", bars).stderr
    events = map(json.loads, fundwatch("import", bars, "--instrument", "T2506").stdout.splitlines())
    assert [(event["ts"][11:16], event["quotes"]) for event in events] == [
        ("09:30", [{"instrument": "T2506.CFE", "price": "107.75"}]),
        ("09:35", [{"instrument": "T2506.CFE", "price": "107.8"}]),
    ]


REPOS = [["证券代码", "证券名称", "到期日期", "融出资金"], ["000007", "R007", "2025-03-31", 1500000]]


@pytest.mark.parametrize(
    ("table", "looks_like", "settled_by"),
    [
        (delimited(REPOS), "list of repos", "买卖方向"),
        ("合约,数量,价格,持仓市值\nT2506,-3,107,-3210000\n", "list of positions", "`ignore`"),
        ("合约,买卖,手数,开仓价,成交价\nT2506,买,2,107.8,107.6\n", "list of positions", "`ignore`"),
        ("代码,成交价,成交量\n600111,10,100\n", "looks like trades", "if these are prices"),
        ("代码,名称,成交数量,成交金额\n600111,示例,100,1000\n", "trades or prices", "`side`"),
        ("代码,收盘价(后复权)\n600111,310\n", "adjusted for dividends", "不复权"),
        ("日期,证券名称,成交数量,成交价格\n20250327,示例,100,10\n", "table of trades", "`instrument` (证券代码)"),
        ("日期,证券代码,涨跌幅\n20250327,600111,1\n", "table of prices", "`price` (收盘价)"),
    ],
)
def test_a_table_of_uncertain_kind_is_not_guessed(tmp_path, table, looks_like, settled_by):
    result = read(tmp_path, table, fund="F", date=dt.date(2025, 3, 27))
    [problem] = result.problems
    assert looks_like in problem and settled_by in problem and result.events == []


def book(cash, title="示例基金估值表"):
    rows = [["1002", "银行存款", cash], ["资产类合计:", "", cash], ["负债类合计:", "", 0], ["基金资产净值:", "", cash]]
    return [[title], ["估值日期：2025-03-27"], ["科目代码", "科目名称", "市值"], *rows]


@pytest.mark.parametrize(
    ("other", "note"),
    [
        (REPOS, "list of repos"),
        ([["证券代码", "到期日"], ["240210", "2034-05-24"]], "several markets"),
        (book(900, "示例基金估值表(预估)"), "forecast"),
    ],
)
def test_another_sheet_does_not_spoil_a_valuation(tmp_path, other, note):
    result = read(tmp_path, xlsx(other, book(1000)), fund="F")
    assert (result.problems, [event["cash"] for event in result.events]) == ([], ["1000.00"])
    assert any(note in notice for notice in result.notices)


def test_a_bad_row_among_deals_beside_a_valuation_is_a_problem(tmp_path):
    rows = [
        ["日期", "代码", "买卖", "数量", "价格"],
        ["20250328", "600111", "买", 1, 10],
        ["20250328", "600111", "买", 1, "?"],
    ]
    assert len(read(tmp_path, xlsx(book(1000), rows), fund="F").problems) == 1


def test_two_books_for_one_day_and_a_forecast_alone_are_refused(tmp_path):
    assert "another book for 2025-03-27" in read(tmp_path, xlsx(book(1000), book(900)), fund="F").problems[0]
    assert "forecast" in read(tmp_path, xlsx(book(900, "净值预测表")), fund="F").problems[0]


def test_judge_takes_a_workbook_whose_other_sheet_gives_facts(tmp_path):
    path = tmp_path / "daily.xlsx"
    path.write_bytes(xlsx(book(1000), [["证券代码", "证券类型"], ["240210.IB", "政金债"]]))
    done = CliRunner().invoke(main, ["judge", str(path), "--mandate", "swsmu-ruixuan", "--format", "json"])
    assert json.loads(done.stdout)["funds"][0]["nav"] == "1000.00", done.output
