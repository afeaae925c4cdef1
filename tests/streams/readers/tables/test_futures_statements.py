"""The CTP statement of a futures broker."""

import pytest

from tests.places import CASES
from tests.streams.readers.tables.reading import read, xlsx

STATEMENT = (CASES / "files/14-futures-statement/statement.txt").read_text("gbk")
RULE = "-" * 60
MONEY = f"""
        出入金明细 Deposit/Withdrawal
{RULE}
|发生日期|出入金类型|   入金   |  出金  |说明|
|  Date  |   Type   | Deposit  |Withdrawal|Note|
{RULE}
|20250327|银期转账  | 300000.00|    0.00|    |
|20250327|出入金    |      0.00| 5000.00|    |
{RULE}
|共   2条|          | 300000.00| 5000.00|    |
{RULE}
出入金---Deposit/Withdrawal     银期转账---Bank-Futures Transfer

        行权明细 Exercise Statement
{RULE}
|成交日期|合约|买/卖|行权数量|
|20250327|IO2503-C-3900|买|1|
"""


def test_money_moves_between_cash_and_the_reserve_and_other_tables_are_named(tmp_path):
    result = read(tmp_path, STATEMENT + MONEY, fund="F")
    moves = [(it["from"], it["to"], it["amount"]) for it in result.events if it["type"] == "transfer"]
    assert moves == [("cash", "settlement_reserve", "300000"), ("settlement_reserve", "cash", "5000")]
    assert (result.problems, len(result.events)) == ([], 4)
    assert "the rows of 平仓明细 are left out (1 in all)" in result.notices
    assert "the rows of 行权明细 change positions, but are not booked (1 in all)" in result.notices


def test_a_statement_saved_as_a_workbook(tmp_path):
    rows = [line.split("|") for line in STATEMENT.splitlines()]
    assert read(tmp_path, xlsx(rows), fund="F").events == read(tmp_path, STATEMENT, fund="F").events != []


def without(word):
    return "\n".join(line for line in STATEMENT.splitlines() if word not in line)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (without("|101 "), "成交记录 has 1 rows, but its total counts 2"),
        (STATEMENT.replace("|  9.00|", "|  8.00|"), "手续费 adds up to 14.00, but the total of 成交记录 is 15.00"),
        (STATEMENT[: STATEMENT.index("|共   2条")], "the file may be cut short"),
    ],
)
def test_the_trades_are_proven_against_their_total(tmp_path, text, cause):
    result = read(tmp_path, text, fund="F")
    assert result.events == [] and cause in result.problems[0]


def test_a_day_with_no_trades(tmp_path):
    result = read(tmp_path, STATEMENT[: STATEMENT.index("成交记录")], fund="F")
    assert (result.events, result.problems, result.notices) == ([], [], ["the table gives no events"])


def test_a_commodity_future_is_named_with_its_exchange(tmp_path):
    text = STATEMENT.replace("中金所", "上期所").replace("T2506", "rb2510")
    assert {it["instrument"] for it in read(tmp_path, text, fund="F").events} == {"RB2510.SHF"}
