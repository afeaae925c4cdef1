"""Brokers' statements: every row is booked as what it is or named as left out, and balances prove the reading."""

from decimal import Decimal
from random import Random

import pytest

from streams.readers.record import ColumnMap
from tests.streams.readers.tables.reading import booked, delimited, events_of, read, xls, xlsx

HEADER = ["币种", "证券名称", "成交日期", "成交价格", "成交数量", "发生金额", "资金余额", "剩余数量", "业务名称"]
HEADER += ["佣金", "印花税", "证券代码", "股东代码", "备注"]
SH, SZ = "A000000001", "0000000001"
# name, day of March, price, quantity, cash, business, commission, stamp duty, code, account, remark
MONTH = [
    ("", 3, 0, 0, "500000", "银行转存", 0, 0, "", "", ""),
    ("示例股份", 3, "10.5", 2000, "-21005", "证券买入", 5, 0, "600111", SH, ""),
    ("示例白酒", 3, "0.85", 10000, "-8505", "证券买入", 5, 0, "161999", SZ, ""),
    ("样本配号", 4, 0, 12, "0", "申购配号", 0, 0, "736999", SH, "起始配号:100012"),
    ("GC001", 4, "1.825", 2000, "-200002", "质押回购拆出", 2, 0, "204001", SH, "融券回购购回日:20250305"),
    ("GC001", 5, "1.825", -2000, "200010", "拆出质押购回", 0, 0, "204001", SH, "融券购回:10.00"),
    ("样本申购", 5, "16.4", 500, "0", "市值申购中签", 0, 0, "732999", SH, ""),
    ("样本申购", 6, 0, 0, "-8200", "市值申购中签扣款", 0, 0, "732999", SH, ""),
    ("样本申购", 7, 0, 0, "8200", "市值申购中签扣款回冲", 0, 0, "732999", SH, ""),
    ("样本申购", 7, "16.4", 500, "-8200", "新股申购确认缴款", 0, 0, "732999", SH, ""),
    ("样本申购", 10, "16.4", -500, "0", "托管转出", 0, 0, "732999", SH, ""),
    ("样本科技", 10, "16.4", 500, "0", "新股入账", 0, 0, "603999", SH, ""),
    ("示例股份", 11, "10.6", 0, "400", "股息入账", 0, 0, "600111", SH, ""),
    ("示例股份", 11, 0, 600, "0", "红股入账", 0, 0, "600111", SH, ""),
    ("示例股份", 13, "8.2", -500, "4092.95", "证券卖出", 5, "2.05", "600111", SH, ""),
    ("示例股份", 14, 0, 500, "-20", "股息红利税补缴", 0, 0, "600111", SH, ""),
    ("", 14, 0, 0, "12.35", "利息归本", 0, 0, "", "", ""),
    ("", 14, 0, 0, "-30000", "银行转取", 0, 0, "", "", ""),
]
HELD = {"证券买入", "证券卖出", "红股入账", "新股入账"}


def statement(rows=MONTH, opening=0):
    lines, balance, held = [], Decimal(opening), {}
    for name, day, price, quantity, cash, business, commission, duty, code, account, remark in rows:
        balance += Decimal(cash)
        held[code] = held.get(code, 0) + (quantity if business in HELD else 0)
        figures = [f"202503{day:02}", price, quantity, cash, balance, held[code]]
        lines.append(["人民币", name, *map(str, figures), business, str(commission), str(duty), code, account, remark])
    return lines


def month(tmp_path, lines, **options):
    return read(tmp_path, delimited([HEADER, *lines]), fund="F", **options)


def brief(event):
    if event["type"] == "transfer":
        return event["from"], event["to"], event["amount"], event.get("instrument")
    return event["type"], event.get("instrument"), event.get("quantity") or event["amount"]


def test_each_row_is_booked_as_what_it_is(tmp_path):
    result = month(tmp_path, statement())
    assert result.problems == []
    assert [brief(event) for event in result.events] == [
        ("outside", "cash", "500000", None),
        ("trade", "600111.SH", "2000"),
        ("trade", "161999.SZ", "10000"),
        ("repo", None, "200000"),
        ("cash", "outside", "8200", None),
        ("outside", "cash", "8200", None),
        ("cash", "outside", "8200", None),
        ("adjust", "603999.SH", "500"),
        ("outside", "cash", "400", "600111.SH"),
        ("adjust", "600111.SH", "600"),
        ("trade", "600111.SH", "500"),
        ("cash", "outside", "20", None),
        ("outside", "cash", "12.35", None),
        ("cash", "outside", "30000", None),
    ]
    assert [event["instrument"] for event in result.events if event.get("bonus")] == ["600111.SH"]
    left_out = [notice for notice in result.notices if "left out" in notice]
    assert len(left_out) == 4
    assert all(
        any(word in notice for notice in left_out) for word in ("申购配号", "市值申购中签", "托管转出", "repayments")
    )


def opened(*more):
    ts = "2025-03-03T09:00:00"
    kinds = {"600111.SH": "stock", "603999.SH": "stock", "161999.SZ": "fund"}
    instruments = ({"type": "instrument", "ts": ts, "id": code, "kind": kind} for code, kind in kinds.items())
    return booked(*instruments, {"type": "snapshot", "ts": ts, "fund": "F", "cash": "0", "prior_nav": "1"}, *more)


@pytest.mark.parametrize("with_action", [False, True])
def test_the_book_ends_at_the_statements_balance_and_books_an_action_once(tmp_path, with_action):
    action = {"type": "corporate_action", "ts": "2025-03-03T09:00:00", "id": "A", "instrument": "600111.SH"}
    action |= {"ex_date": "2025-03-12", "cash": "0.2", "ratio": "0.3"}
    lines = statement()
    events = month(tmp_path, lines).events
    engine = booked(*events, *events[::-1], engine=opened(*[action] * with_action))
    # Only the fee on the repo is not booked.
    assert Decimal(engine.report("F")["cash"]) == Decimal(lines[-1][6]) + 2
    assert engine.funds["F"].ledger.book.quantity("600111.SH") == 2100_00


@pytest.mark.parametrize("seed", range(4))
def test_neither_order_nor_form_changes_an_event(tmp_path, seed):
    lines = statement()
    wanted = sorted(month(tmp_path, lines).events, key=str)
    lines = Random(seed).sample(lines, len(lines)) if seed else lines[::-1]
    forms = (xlsx([HEADER, *lines]), xls([HEADER, *lines]), delimited([HEADER, *lines], "\t").encode("gbk"))
    for content in forms:
        result = read(tmp_path, content, fund="F")
        assert sorted(result.events, key=str) == wanted
        assert not [text for text in result.problems + result.notices if "accounted" in text]


@pytest.mark.parametrize("lost", [number for number, row in enumerate(MONTH) if row[4] != "0"][1:-1])
def test_a_lost_row_breaks_the_balance(tmp_path, lost):
    lines = statement()
    del lines[lost]
    problems = month(tmp_path, lines).problems
    assert any(f"{abs(Decimal(MONTH[lost][4])):,}" in text and "not accounted for" in text for text in problems)


def deals_only(lines):
    return [line for line in lines if line[8] in HELD]


def test_a_statement_of_deals_alone_may_leave_out_cash_between_its_days(tmp_path):
    result = month(tmp_path, deals_only(statement()))
    assert result.problems == []
    assert [notice for notice in result.notices if "7,792.00 is not accounted for" in notice]


@pytest.mark.parametrize(("column", "what"), [(6, "the cash balance"), (7, "the holding of 600111")])
def test_one_misprinted_balance_is_a_problem(tmp_path, column, what):
    lines = statement(
        [("示例股份", day, "10", 100, "-1005", "证券买入", 5, 0, "600111", SH, "") for day in (3, 4, 5)], 9000
    )
    lines[1][column] = str(Decimal(lines[1][column]) + 100)
    [problem] = month(tmp_path, lines).problems
    assert problem.startswith(f"3: {what} is") and "`ignore`" in problem
    assert month(tmp_path, lines, columns=ColumnMap({HEADER[column]: "ignore"})).problems == []


@pytest.mark.parametrize("only_last", [False, True])
def test_a_balance_may_be_that_of_the_days_end(tmp_path, only_last):
    lines = statement()
    closing = {line[2]: line for line in lines}
    for line in lines:
        line[6] = "" if only_last and closing[line[2]] is not line else closing[line[2]][6]
    assert month(tmp_path, lines).problems == []
    del lines[5]
    assert "200,010" in month(tmp_path, lines).problems[0]


@pytest.mark.parametrize("leaves_balance", [False, True])
def test_frozen_money_is_not_booked(tmp_path, leaves_balance):
    frozen = [("", 3, 0, 0, cash, word, 0, 0, "", "", "") for cash, word in (("-900", "资金冻结"), ("900", "资金解冻"))]
    lines = statement([MONTH[0], frozen[0], MONTH[1], frozen[1], MONTH[2]])
    if not leaves_balance:
        lines[1][6], lines[2][6] = "500000", "478995"
    result = month(tmp_path, lines)
    assert (result.problems, len(result.events)) == ([], 3)


def test_the_cash_that_moved_gives_charges_and_interest_that_no_column_lists(tmp_path):
    rows = [
        ("示例股份", 3, "10.5", 2000, "-21025.21", "证券买入", 5, 0, "600111", SH, ""),
        ("24国债01", 3, "101", 1000, "-102251", "证券买入", 1, 0, "019999", SH, ""),
    ]
    stock, bond = month(tmp_path, statement(rows, 200_000)).events
    assert (stock["fee"], bond["fee"], bond["accrued"]) == ("25.21", "1", "1.25")


SHORT = "成交日期,证券代码,证券名称,买卖标志,业务名称,成交价格,成交数量,成交金额,发生金额\n"
SHORT += "20250327,600111,示例,买入,证券买入,10,100,1000,-1000\n"


@pytest.mark.parametrize(
    ("row", "wanted"),
    [
        ("600111,示例,卖出,担保品卖出,10,100,1000,1000", [("trade", "600111.SH", "100")]),
        ("600111,示例,其他,融资买入,10,200,2000,-2000", [("trade", "600111.SH", "200")]),
        ("600111,示例,买入,二级市场,10,200,2000,-2000", [("trade", "600111.SH", "200")]),
        ("600111,示例,买入,担保品划入,10,200,2000,0", []),
        ("600111,示例,买入,指定交易,0,0,0,0", []),
        ("970999,示例理财,买入,基金申购,1,5000,5000,-5000", [("trade", "970999.OF", "5000")]),
        ("970999,示例理财,其他,基金申购拨出,0,0,0,-5000", [("cash", "outside", "5000", None)]),
        ("970999,示例理财,其他,申购确认,1,5000,5000,0", [("adjust", "970999.OF", "5000")]),
        ("113999,示例转债,卖出,债券兑息,0,100,50,50", [("outside", "cash", "50", "113999.SH")]),
        ("113999,示例转债,卖出,转股,100,100,0,0", [("adjust", "113999.SH", "-100")]),
        ("600111,示例,买入,转股入账,10,1000,0,0", [("adjust", "600111.SH", "1000")]),
        ("205001,天天利,卖出,报价回购拆出,2,10,1000,-1000", [("cash", "outside", "1000", None)]),
        (",,其他,某种新业务,0,0,0,-7", [("cash", "outside", "7", None)]),
        ("600111,示例,买入,某种新业务,10,100,0,0", []),
        ("204001,GC001,买入,,1.8,10,1000,1000.05", []),
        ("204001,GC001,卖出,,1.8,10,1000,1000.05", []),
        ("204001,GC001,买入,,1.8,10,1000,999.99", [("repo", None, "1000")]),
    ],
)
def test_what_a_row_is(tmp_path, row, wanted):
    result = read(tmp_path, f"{SHORT}20250328,{row}\n", fund="F")
    assert (result.problems, [brief(event) for event in result.events[1:]]) == ([], wanted)
    assert wanted or any("left out" in notice for notice in result.notices)


def test_a_row_that_may_be_a_trade_is_never_passed_over(tmp_path):
    [problem] = read(tmp_path, f"{SHORT}20250328,600111,示例,其他,要约收购,12,100,1200,1200\n", fund="F").problems
    assert problem.startswith("3: ") and "unknown value" in problem


def test_a_day_with_only_a_lottery_win_has_no_trade(tmp_path):
    header = SHORT.splitlines()[0]
    assert events_of(tmp_path, f"{header}\n20250327,001999,示例,买入,市值申购中签,16.4,500,0,0\n", fund="F") == []


def test_a_managers_purchase_at_issue_is_a_trade(tmp_path):
    table = "日期,证券代码,委托方向,业务类型,成交价格,成交数量,成交金额\n20250327,603999,买入,新股申购,16.4,500,8200\n"
    assert [brief(event) for event in events_of(tmp_path, table, fund="F")] == [("trade", "603999.SH", "500")]


def test_money_with_no_sign_goes_the_way_of_its_word(tmp_path):
    table = "日期,摘要,证券代码,成交金额\n20250327,红利入账,600111,400\n"
    table += "20250327,红利税补缴,600111,80\n20250327,资金调整,,5\n"
    result = read(tmp_path, table, fund="F")
    assert [(event["from"], event["amount"]) for event in result.events] == [("outside", "400"), ("cash", "80")]
    assert "which way" in result.problems[0]


def test_the_users_word_for_a_business(tmp_path):
    own = ColumnMap(values={"side": {"某种新业务": "adjust", "银行转存": "ignore"}})
    table = f"{SHORT}20250328,600111,示例,买入,某种新业务,0,100,0,0\n20250328,,,其他,银行转存,0,0,0,9\n"
    assert [brief(event) for event in events_of(tmp_path, table, fund="F", columns=own)[1:]] == [
        ("adjust", "600111.SH", "100")
    ]


@pytest.mark.parametrize(
    "row",
    [
        "人民币,沪HK,2999,买入,50,2000,92000,30,-92030,",
        "港币,港股通,02999,买入,50,2000,100000,30,-92030,",
        "人民币,,02999,卖出,50,2000,,30,91970,",
        ",,2999,港股通买入,50,2000,92000,30,-92030,",
        "人民币,,2999.0,买入,50,2000,92000,30,-92030,0.92",
        "港币,,02999,买入,50,2000,100000,30,-92030,0.92",
    ],
)
def test_a_stock_connect_row_is_priced_in_yuan(tmp_path, row):
    header = "日期,币种,交易市场,证券代码,买卖标志,成交价格,成交数量,成交金额,佣金,发生金额,汇率"
    [trade] = events_of(tmp_path, f"{header}\n20250327,{row}\n", fund="F")
    assert (trade["instrument"], trade["price"], trade["settle_date"]) == ("02999.HK", "46", "T+2")


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
@pytest.mark.parametrize("delimiter", [b"\t", b","])
def test_a_name_cut_inside_a_character_harms_nothing_else(tmp_path, encoding, delimiter):
    def table(name, counterparty):
        rows = ["成交日期 证券代码 证券名称 交易对手 买卖标志 成交价格 成交数量".encode(encoding).split()]
        rows.append([b"20250327", b"600111", name, counterparty, "买入".encode(encoding), b"10", b"100"])
        return b"\r\n".join(delimiter.join(row) for row in rows)

    whole = "示例银行".encode(encoding)
    assert events_of(tmp_path, table(whole[:-1], whole), fund="F") == events_of(tmp_path, table(whole, whole), fund="F")
    assert "half a character" in read(tmp_path, table(whole, whole[:-1]), fund="F").problems[0]


def test_a_statement_dated_only_by_its_clearing(tmp_path):
    table = "交收日期,证券代码,业务名称,成交数量,成交价格,发生金额,资金余额\n20250327,600111,证券买入,100,10,-1000,5\n"
    [trade] = events_of(tmp_path, table, fund="F")
    assert (trade["ts"][:10], trade["settle_date"]) == ("2025-03-27", "T+1")


@pytest.mark.parametrize("align", [bytes.ljust, bytes.rjust])
def test_a_statement_lined_up_with_spaces(tmp_path, align):
    lines = statement()
    printed = [b"".join(align(cell.encode("gbk"), 28) for cell in row) for row in (HEADER, *lines)]
    content = b"\r\n".join([b"-" * 80, b"", *printed])
    assert events_of(tmp_path, content, fund="F") == month(tmp_path, lines).events


def test_a_terminals_spellings_of_times_and_figures(tmp_path):
    table = "日期,时间,证券代码,业务名称,成交数量,成交价格,手续费,印花税,发生金额,委托数量\n"
    table += "20250327,14410380,\u200b600111,证券买入清算,100,10,.62,.00,-1000.62,100\n"
    table += "20250327,0,,某种取款,0,.000,.00,.00,-5,0\n"
    transfer, trade = events_of(tmp_path, table, fund="F")
    assert (trade["ts"][11:19], trade["instrument"], trade["fee"]) == ("14:41:03", "600111.SH", "0.62")
    assert brief(transfer) == ("cash", "outside", "5", None)
