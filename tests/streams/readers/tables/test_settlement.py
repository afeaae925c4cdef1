import datetime as dt
import json

import pytest

from processors.errors import Rejected
from tests.places import SAMPLES
from tests.streams.readers.tables.reading import booked, events_of, read

THURSDAY = {"fund": "F", "date": dt.date(2025, 3, 27)}
HEADER = "证券代码,买卖标志,成交数量,成交价格,成交金额"
STOCK, BOND = "600309,买入,100,10,1000", "240210.IB,买入,1000,103,103000"
LENT, BORROWED = "204001,融券回购,73000,2,7300000", "R007,融资回购,,1.9,5000000"
OPENING = {"type": "snapshot", "ts": "2025-03-26T23:59:59", "fund": "F", "prior_nav": 10**7, "cash": 10**7}


@pytest.mark.parametrize(
    ("more", "row", "expected"),
    [
        ("", STOCK, {"settle_date": "T+1"}),
        ("", "019547,卖出,10,100,1000", {"settle_date": "T+1"}),
        ("", "159915,买入,100,2,200", {"settle_date": "T+1"}),
        ("", "920001,买入,100,2,200", {"settle_date": "T+1"}),
        (",交易场所", "N001,买入,100,2,200,交易所", {"settle_date": "T+1"}),
        ("", "00700.HK,买入,100,500,46000", {"settle_date": "T+2"}),
        ("", BOND, {"settle_date": None}),
        ("", "000001.OF,买入,100,2,200", {"settle_date": None}),
        ("", "T2506,买入开仓,1,100,1000000", {"settle_date": None}),
        ("", "10008888.SH,卖出开仓,1,0.1,1000", {"settle_date": None}),
        (",清算速度", f"{STOCK},T+0", {"settle_date": None}),
        (",清算速度", f"{BOND},1", {"settle_date": "T+1"}),
        (",交收日期", f"{STOCK},t＋3", {"settle_date": "T+3"}),
        (",交收日期,清算速度", f"{STOCK},T+0,T+1", {"settle_date": None}),
        (",交收日期,清算速度", f"{STOCK},20250327,T+1", {"settle_date": "2025-03-27"}),
        (",限售截止日", f"{STOCK},2025/9/27", {"locked_until": "2025-09-27"}),
        (",限售截止日", "600309,卖出,100,10,1000,2025/9/27", {"locked_until": None}),
        ("", LENT, {"settle_date": "T+1", "maturity": "2025-03-28"}),
        (",交收日期", f"{LENT},20250327", {"settle_date": None, "maturity": "2025-03-28"}),
        (",到期结算日", f"{LENT},20250331", {"settle_date": "T+1", "maturity": "2025-03-28"}),
        ("", BORROWED, {"settle_date": None, "maturity": "2025-04-03"}),
        (",清算速度", f"{BORROWED},T+1", {"settle_date": "T+1", "maturity": "2025-04-07"}),
        (
            ",首次结算日,到期结算日",
            f"{BORROWED},20250328,20250407",
            {"settle_date": "2025-03-28", "maturity": "2025-04-07"},
        ),
    ],
)
def test_a_row(tmp_path, more, row, expected):
    [event] = events_of(tmp_path, f"{HEADER}{more}\n{row}\n", **THURSDAY)
    assert {name: event.get(name) for name in expected} == expected


@pytest.mark.parametrize(
    ("more", "row", "cause"),
    [
        (",交收日期", f"{STOCK},T+N", "2: 交收日期: T+N is not a number of days"),
        (",交收日期", f"{STOCK},1", "2: 交收日期: '1' is not a date"),
        (",清算速度", f"{STOCK},T+61", "2: 清算速度: a deal settles within 60 trading days"),
        (",交收日期", f"{LENT},20250326", "2: 交收日期: 2025-03-26 is before the trade"),
        (",结算日,到期日", f"{BORROWED},20250403,20250403", "2: the repo starts on 2025-04-03 and ends on 2025-04-03"),
        (",限售截止日", f"{STOCK},六个月", "2: 限售截止日: '六个月' is not a date"),
    ],
)
def test_a_bad_date_is_named(tmp_path, more, row, cause):
    [problem] = read(tmp_path, f"{HEADER}{more}\n{row}\n", **THURSDAY).problems
    assert problem.startswith(cause)


def cash_on(day, engine):
    return booked({"type": "day_start", "ts": f"{day}T08:00:00"}, engine=engine).report("F")["cash"]


def test_a_day_of_lending_on_a_thursday_earns_three(tmp_path):
    engine = booked(OPENING, *events_of(tmp_path, f"{HEADER}\n{LENT}\n", **THURSDAY))
    assert [cash_on(day, engine) for day in ("2025-03-27", "2025-03-28", "2025-03-31")] == [
        "10000000.00",
        "2700000.00",
        "10001200.00",
    ]


def test_a_file_that_the_first_release_imported_is_not_booked_again(tmp_path):
    """The stored events are what that release printed for the file."""
    released = [json.loads(line) for line in (SAMPLES / "trades-every-market.released.jsonl").read_text().splitlines()]
    again = events_of(tmp_path, (SAMPLES / "trades-every-market.csv").read_bytes(), fund="F")
    assert [event["id"] for event in again] == [event["id"] for event in released]
    assert sum(new.get("settle_date") != old.get("settle_date") for new, old in zip(again, released, strict=True)) == 6
    kinds = "代码,类型\n600309,股票\n000333,股票\n00700.HK,股票\n019547,国债\n240210.IB,国开债\nT2506,国债期货\n"
    opening = [*events_of(tmp_path, kinds.replace("类型", "类型,合约单位") + "10008888.SH,期权,10000\n"), OPENING]
    once, twice = booked(*opening, *released), booked(*opening, *released, *again)
    assert twice.funds["F"].ledger.history.count == len(released) == 11
    assert twice.report("F") == once.report("F")
    assert cash_on("2025-04-07", twice) == cash_on("2025-04-07", once)


def test_a_repo_whose_term_the_first_release_began_too_early_keeps_its_id(tmp_path):
    [as_released] = events_of(tmp_path, f"{HEADER}\n{BORROWED}\n", **THURSDAY)
    [again] = events_of(tmp_path, f"{HEADER},清算速度\n{BORROWED},T+1\n", **THURSDAY)
    with pytest.raises(Rejected, match="has already come with other content"):
        booked(OPENING, as_released, again)
