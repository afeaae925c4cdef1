"""Exchange rates, and that no price is converted twice."""

import datetime as dt
import json

import pytest

from streams.readers import ReadOptions, read_files
from tests.places import SAMPLES
from tests.streams.readers.tables.reading import booked, events_of, read

FLAGS = {"fund": "F", "date": dt.date(2025, 3, 28)}
OPENING = {"type": "snapshot", "ts": "2025-03-28T08:00:00", "fund": "F", "prior_nav": 10**6, "cash": 10**6}
IN_DOLLARS = "代码,类型,币种\n900901.SH,股票,美元\n"


@pytest.mark.parametrize(
    "table",
    [
        "currency,rate\nhkd,0.9228\n",
        "日期,币种,汇率,来源\n20250328,港币,0.9228,中间价\n",
        "货币对,中间价\nHKD/CNY,0.9228\n",
        "货币名称,中间价\n100港元/人民币,92.28\n",
        "币种,汇率(100外币)\nHKD,92.28\n",
    ],
)
def test_a_table_of_rates(tmp_path, table):
    assert events_of(tmp_path, table, **FLAGS) == [
        {"type": "fx", "ts": "2025-03-28T00:00:00+08:00", "currency": "HKD", "rate": "0.9228"}
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("币种,汇率\nHKD,92.28\n", "2: 汇率: 92.28 is not the yuan for one HKD"),
        ("币种,汇率\n日元,4.8\n", "2: 汇率: 4.8 is not the yuan for one JPY"),
        ("币种,汇率\nCNY/MYR,0.61\n", "2: 币种: 'CNY/MYR' is not a currency"),
        ("币种,汇率\n人民币,7\n", "2: `rate` is in yuan"),
        ("币种,汇率\nHKD,0.92\n港币,0.93\n", "3: row 2 gives HKD another rate"),
        ("currency,rate,bank\nUSD,4.5,ACME\n", "0: not JSON Lines"),
        ("币种,汇率,金额\nUSD,7.1,500\n", "0: not JSON Lines"),
        ("id,币种\nB001,美刀\n", "2: 币种: '美刀' is not a currency"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, table, cause):
    [problem] = read(tmp_path, table, **FLAGS).problems
    assert problem.startswith(cause)


def test_rates_need_a_date(tmp_path):
    assert "give --date" in read(tmp_path, "币种,汇率\nHKD,0.92\n").problems[0]


def bought_and_priced(tmp_path, *tables):
    """Each file is read apart, as when they are sent at different times."""
    engine = booked(OPENING, *(event for table in tables for event in events_of(tmp_path, table, **FLAGS)))
    return engine.report("F")["nav"]


def test_a_hong_kong_stock_is_converted_once_whatever_its_table_says(tmp_path):
    instruments = "代码,类型,币种\n00700.HK,股票,HKD\n"
    assert "currency of Hong Kong stocks is left out" in read(tmp_path, instruments).notices[0]
    trades = "代码,方向,数量,价格,币种,汇率\n00700.HK,买入,100,500,HKD,0.9\n"
    prices = "代码,收盘价,币种,汇率\n00700.HK,510,HKD,0.9\n"
    assert bought_and_priced(tmp_path, instruments, "币种,汇率\nHKD,0.9\n", trades, prices) == "1000900.00"


def test_an_instrument_with_a_currency_is_converted_by_the_table_of_rates(tmp_path):
    trades, prices = "代码,方向,数量,价格\n900901.SH,买入,100,2\n", "代码,收盘价\n900901.SH,3\n"
    assert bought_and_priced(tmp_path, IN_DOLLARS, "币种,汇率\nUSD,7\n", trades, prices) == "1000700.00"


IN_YUAN = {
    "trade": "代码,方向,数量,价格,币种,汇率\n900901.SH,买入,100,2,USD,7\n",
    "price": "代码,收盘价,汇率\n600309.SH,68,\n900901.SH,3,7\n",
    "dividend": "代码,除息日,每股派息,币种,汇率\n900901.SH,20250331,0.1,USD,7\n",
    "sheet": (SAMPLES / "valuation-flat.csv").read_text("gbk").replace("600309", "900901"),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", IN_YUAN)
def test_a_currency_and_a_price_in_yuan_are_refused_together(tmp_path, kind, order):
    (tmp_path / "terms").write_text(IN_DOLLARS, "utf-8")
    (tmp_path / "priced").write_text(IN_YUAN[kind], "utf-8")
    paths = [str(tmp_path / name) for name in ("terms", "priced")[::order]]
    [refused] = (record for record in read_files(paths, ReadOptions(**FLAGS)) if record.problem)
    assert refused.source == paths[1]
    assert refused.problem.startswith("900901.SH would be converted twice")
    assert all(path in refused.problem for path in paths)


def test_an_event_may_give_the_currency_and_take_it_back(tmp_path):
    def problems(*currencies):
        event = {"type": "instrument", "ts": "2025-03-28T09:00:00", "id": "00700.HK", "kind": "stock"}
        (tmp_path / "events").write_text("\n".join(json.dumps(event | {"currency": each}) for each in currencies))
        (tmp_path / "trades").write_text("代码,方向,数量,价格,金额\n00700.HK,买入,100,500,46000\n", "utf-8")
        records = read_files([str(tmp_path / "events"), str(tmp_path / "trades")], ReadOptions(**FLAGS))
        return sum("converted twice" in (record.problem or "") for record in records)

    assert (problems("HKD"), problems("HKD", "CNY")) == (1, 0)


def test_each_file_alone_warns_of_the_other(tmp_path):
    assert "takes no prices in yuan" in read(tmp_path, IN_DOLLARS).notices[0]
    assert "must have no foreign `currency`" in read(tmp_path, IN_YUAN["trade"], **FLAGS).notices[0]


def test_accrued_interest_is_converted_with_its_price(tmp_path):
    [event] = events_of(tmp_path, "代码,净价,应计利息,汇率\nB001,100,2,7\n", **FLAGS)
    assert event["quotes"] == [{"instrument": "B001", "price": "700", "accrued": "14"}]
