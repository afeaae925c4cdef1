import pytest

from tests.streams.readers.tables.reading import read


def facts(result):
    assert result.problems == []
    return [{name: value for name, value in event.items() if name != "ts"} for event in result.events]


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
