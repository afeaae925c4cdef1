import datetime as dt

import pytest

from tests.streams.readers.tables.reading import FUND, booked, events_of, read


def facts(result):
    assert result.problems == []
    assert all(event["undated"] is True for event in result.events)
    return [{name: value for name, value in event.items() if name not in ("ts", "undated")} for event in result.events]


def test_instruments_with_facts_about_their_issuers(tmp_path):
    table = (
        "债券代码,交易市场,债券类型,发行人,到期日,发行规模(亿元),托管资格,attributes.industry\n"
        "112403001,银行间,同业存单,农业银行,45744,50,是,banks\n"
        "T2506,,国债期货,,,,,\n"
    )
    ncd = {"id": "112403001.IB", "kind": "ncd", "issuer": "农业银行", "maturity": "2025-03-28"}
    assert facts(read(tmp_path, table)) == [
        {"type": "instrument", "issue_size": "50000000", "attributes": {"industry": "banks"}} | ncd,
        {"type": "issuer", "id": "农业银行", "custodian_qualified": True},
        {"type": "instrument", "id": "T2506.CFE", "kind": "bond_future", "multiplier": "10000"},
    ]


def test_issuers_and_funds(tmp_path):
    assert facts(read(tmp_path, "发行人,托管资格\n甲银行,否\n")) == [
        {"type": "issuer", "id": "甲银行", "custodian_qualified": False}
    ]
    assert facts(read(tmp_path, "基金代码,管理人,托管人,开放期,关联方\n123,甲,,2025/3/3至2025/3/7,乙、丙\n")) == [
        {"type": "fund", "fund": "000123", "manager": "甲", "related_parties": ["乙", "丙"]}
        | {"open_periods": [["2025-03-03", "2025-03-07"]]}
    ]


def test_prices_of_one_time_are_one_event(tmp_path):
    table = (
        "日期,代码,收盘价,全价,成交量\n20250328,600309,68.1,,9\n20250328,240210.IB,103,104.25,9\n20250328,000333,0,,0\n"
    )
    result = read(tmp_path, table)
    quotes = [
        {"instrument": "600309.SH", "price": "68.1"},
        {"instrument": "240210.IB", "price": "103", "accrued": "1.25"},
    ]
    assert result.events == [{"type": "prices", "ts": "2025-03-28T15:00:00+08:00", "quotes": quotes}]
    assert "no price" in result.notices[0]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,kind\nA,债券\n", "2: kind: unknown value"),
        ("id,rating\nA,AA\nA,AAA\n", "3: row 2 gives"),
        ("id,发行规模\nA,50\n", "yuan or 张"),
        ("id,maturity\nA,01/02/2026\n", "2: maturity"),
        ("id,票面利率\nA,0.2\n", "2: 票面利率: 0.2 could be per cent or a fraction"),
        ("id,kind,票面利率\nA,可转债,0.05\n", "2: 票面利率: 0.05 could be per cent or a fraction"),
        ("id,票面利率\nA,SHIBOR+1\n", "2: 票面利率: 'SHIBOR+1' is not a number"),
        ("id,付息频率\nA,12\n", "2: 付息频率: 12 could be months or payments a year"),
        ("id,每年付息次数\nA,5\n", "2: 每年付息次数: unknown value '5'"),
        ("id,还本计划\nA,2025-03-05\n", "2: 还本计划: write each date and the face repaid"),
        ("id,还本计划\nA,2025-03-05:40;20250305:10\n", "2: 还本计划: 2025-03-05 is given twice"),
        ("id,还本计划\nA,2025-03-05:60;2025-06-05:60\n", "2: `redemptions` repay 120"),
        ("id,评级,评级机构\nA,AA,联合\nA,AAA,联合\n", "3: row 2 gives 'A' another `ratings.联合`"),
        ("id,评级,评级机构,ratings.联合\nA,AA,联合,AAA\n", "2: 评级: the column ratings.联合 gives another"),
        ("发行人,别名\n甲,#N/A\n", "2: 别名: '#N/A' is a spreadsheet's error"),
        ("id,合约调整日\nA,2025-03-28\n", "2: 合约调整日: a contract adjustment needs"),
        ("发行人,托管资格\n甲银行,是\n甲银行股份有限公司,否\n", "3: row 2 gives"),
        ("代码,收盘价\n600309,1\n", "--date"),
        ("日期,代码,收盘价,币种\n20250328,00700,500,HKD\n", "exchange rate"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, table, cause):
    [problem] = read(tmp_path, table).problems
    assert cause in problem


def test_padding_and_stray_lines_make_no_facts(tmp_path):
    result = read(tmp_path, "fund,manager\nF1,甲基金\0\0\nEND\n")
    assert facts(result) == [{"type": "fund", "fund": "F1", "manager": "甲基金"}]
    assert result.notices == ["rows that give no facts are left out"]


@pytest.mark.parametrize(
    "header",
    [
        "id,coupon_rate,coupon_frequency,interest_start,issue_price,redemptions,put_date,reset_date,issue",
        "债券代码,票面利率,每年付息次数,起息日,发行价格(元),还本计划,回售日,利率调整日,跨市场编号",
    ],
)
def test_the_terms_of_a_bond(tmp_path, header):
    row = "240210.IB,2.35%,2,2024/5/6,100,2025年6月5日：30；2025-03-05:40%,20270506,2026-05-06,24国开10"
    assert facts(read(tmp_path, f"{header}\n{row}\n")) == [
        {"type": "instrument", "id": "240210.IB", "issue": "24国开10", "issue_price": "100"}
        | {"coupon_rate": "0.0235", "coupon_frequency": 2, "interest_start": "2024-05-06"}
        | {"redemptions": [["2025-03-05", "40"], ["2025-06-05", "30"]]}
        | {"put_date": "2027-05-06", "reset_date": "2026-05-06"}
    ]


@pytest.mark.parametrize(
    ("header", "row", "expected", "note"),
    [
        ("票面利率", "2.5", {"coupon_rate": "0.025"}, ""),
        ("票面利率", "0", {"coupon_rate": "0"}, ""),
        ("票面利率", "0.05%", {"coupon_rate": "0.0005"}, ""),
        ("票面利率(%)", "0.2", {"coupon_rate": "0.002"}, ""),
        ("票面利率", "0.025", {"coupon_rate": "0.025"}, "read as fractions"),
        ("票面利率(%)", "0.025", {"coupon_rate": "0.00025"}, "read as per cent"),
        ("付息方式", "年付", {"coupon_frequency": 1}, ""),
        ("付息方式", "半年付", {"coupon_frequency": 2}, ""),
        ("付息频率", "季付", {"coupon_frequency": 4}, ""),
        ("付息频率", "到期一次还本付息", {"coupon_frequency": 0}, ""),
        ("付息频率(月)", "12", {"coupon_frequency": 1}, ""),
        ("付息频率(次)", "12", {"coupon_frequency": 12}, ""),
        ("每年付息次数", "12.00", {"coupon_frequency": 12}, ""),
        ("发行价格", "98.1", {"issue_price": "98.1"}, ""),
        ("name,发行价格", "甲,100", {"name": "甲"}, "no interest"),
        ("类型,票面利率,发行价格", "同业存单,1.9,98.1", {"kind": "ncd", "issue_price": "98.1"}, "its yield"),
        ("合约单位,合约调整日", "10205,2025/3/28", {"multiplier": "10205", "from": "2025-03-28"}, ""),
        ("评级,评级机构", "AA,", {"rating": "AA"}, ""),
        ("issuer,发行人别名,issue,回售日", "甲,无,0,不适用", {"issuer": "甲"}, ""),
        ("评级,ratings.中诚信,ratings.联合", "AAA,AA+,-", {"rating": "AAA", "ratings": {"中诚信": "AA+"}}, ""),
    ],
)
def test_a_cell_about_an_instrument(tmp_path, header, row, expected, note):
    result = read(tmp_path, f"id,{header}\nB001,{row}\n")
    assert facts(result) == [{"type": "instrument", "id": "B001"} | expected]
    assert [note in notice for notice in result.notices] == ([True] if note else [])


def test_each_agency_has_a_row_and_replaces_only_its_own_rating(tmp_path):
    header = "id,kind,评级,评级机构,评级日期\n"
    engine = booked(*events_of(tmp_path, header + "B001,mtn,AA,联合,20250106\nB001,mtn,AA+,中诚信,20250107\n"))
    assert engine.market.facts(engine.market.listing("B001"))["rating"] == "AA"
    booked(*events_of(tmp_path, header + "B001,mtn,AAA,联合,20250303\n"), engine=engine)
    assert engine.market.facts(engine.market.listing("B001"))["rating"] == "AA+"


def test_aliases_in_either_table(tmp_path):
    cell, aliases = '"甲能源、Jia Energy Co., Ltd.，甲集团"', ["甲能源", "Jia Energy Co., Ltd.", "甲集团"]
    for table in (f"发行人,别名\n甲,{cell}\n", f"id,aliases\n甲,{cell}\n", f"代码,发行人,发行人别名\nB001,甲,{cell}\n"):
        assert facts(read(tmp_path, table))[-1] == {"type": "issuer", "id": "甲", "aliases": aliases}


def test_a_price_table_may_describe_its_instruments(tmp_path):
    [event] = events_of(tmp_path, "代码,净价,票面利率,币种\n240210.IB,103,2.35,人民币\n", date=dt.date(2025, 3, 28))
    assert event["quotes"] == [{"instrument": "240210.IB", "price": "103"}]


def test_a_table_replaces_facts_that_were_stamped_later(tmp_path):
    later = {"ts": "2025-03-28T14:00:00"}
    engine = booked(
        FUND | later | {"name": "旧名"},
        later | {"type": "instrument", "id": "B001", "kind": "mtn", "rating": "AAA"},
        later | {"type": "issuer", "id": "甲银行", "custodian_qualified": True},
    )
    for table in ("fund,name,manager\nF,新名,M\n", "id,rating\nB001,AA\n", "发行人,托管资格\n甲银行,否\n"):
        booked(*events_of(tmp_path, table, date=dt.date(2025, 3, 27)), engine=engine)
    assert engine.report("F")["name"] == "新名"
    assert engine.market.listing("B001").terms["rating"] == "AA"
    assert engine.market.parties.terms("甲银行")["custodian_qualified"] is False
