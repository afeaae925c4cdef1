"""What `judge --template` asks for, and that the answers clear it."""

import json

import openpyxl
import pytest

from tests.streams.cli.command import in_process
from tests.streams.readers.valuation.test_with_other_files import COUPON, HEADER, LUMPED

YELLOW, GREEN = "FFFFF2CC", "FFE2EFDA"
NOTHING = {"instruments": {}, "prices": [], "rates": []}
MORE_THAN_A_ROW_LISTS = 25
OWN_MANDATE = """format: 1
id: own
name: {zh: 自定义, en: Own}
include: standard
cure: 10 trading days
limits:
  weak_issuer_cap:
    title: {zh: 单一发行人低评级债券比例, en: Weak bonds of one issuer}
    clause: 1
    sum: {of: credit_bonds, where: {rating: AA}}
    by: issuer
    over: nav
    max: 5%
"""


class User:
    """Runs `judge` on a sheet and the files named after it."""

    def __init__(self, folder, *contents, mandate="swsmu-ruixuan"):
        self.template, self._mandate = folder / "wanted.xlsx", mandate
        self._files = [folder / f"file{number}" for number in range(len(contents))]
        for path, content in zip(self._files, contents, strict=True):
            path.write_text(content, "utf-8")

    def run(self, *more):
        return in_process("judge", *self._files, *more, "--fund", "F", "--mandate", self._mandate)

    def ask(self):
        """The JSON's `missing`, and by colour the cells to fill in."""
        answer = json.loads(self.run("--template", self.template, "--format=json").stdout)
        assert answer["rejected"] == []
        cells = {YELLOW: set(), GREEN: set()}
        for key, cell in self._cells(openpyxl.load_workbook(self.template)):
            cells[cell.fill.fgColor.rgb].add(key)
        return answer["missing"], cells

    def answer(self, **facts):
        book = openpyxl.load_workbook(self.template)
        for (_, title), cell in self._cells(book):
            cell.value = facts.get(title)
        book.save(self.template)
        answer = json.loads(self.run(self.template, "--format=json").stdout)
        assert answer["rejected"] == []
        return answer

    def _cells(self, book):
        for header, *rows in (list(sheet.rows) for sheet in book):
            for row in rows:
                pairs = zip(header, row, strict=True)
                yield from (((row[0].value, title.value), cell) for title, cell in pairs if cell.fill.fill_type)


def sheet_of(*lines):
    """Each line is an account's code, its name, a quantity and a price. Cash makes up ten million."""
    values = [quantity * price for _, _, quantity, price in lines]
    rows = "".join(f"{','.join(map(str, line))},{value}\n" for line, value in zip(lines, values, strict=True))
    return f"{HEADER}1002,银行存款,,,{10**7 - sum(values)}\n{rows}资产类合计,,,,10000000\n基金资产净值,,,,10000000\n"


def cleared(answer):
    return {name: answer["missing"][name] for name in NOTHING} == NOTHING


@pytest.mark.parametrize("originator", ["甲租赁有限公司", "ACME Leasing"])
def test_all_that_a_group_lacks_is_asked_for_however_its_name_is_spelt(tmp_path, originator):
    codes = [f"1890{number:02}" for number in range(MORE_THAN_A_ROW_LISTS)]
    sheet = sheet_of(*((f"1104.01.01.{code} SH", "优先级", 100, 100) for code in codes))
    spellings = [originator, originator.removesuffix("有限公司").upper()]
    table = "id,originator,issuer,rating,maturity,issue_size\n" + "".join(
        f"{code}.SH,{spellings[number % 2]},专项计划{number},AAA,2027-01-04,1000000\n"
        for number, code in enumerate(codes)
    )
    user = User(tmp_path, sheet, table)
    missing, _ = user.ask()
    assert (missing["instruments"], missing["other"]) == ({"189000.SH": ["abs_outstanding"]}, [])
    assert cleared(user.answer(abs_outstanding=10**8))


def test_a_group_is_asked_for_more_than_its_row_lists(tmp_path):
    codes = [f"1880{number:02}" for number in range(MORE_THAN_A_ROW_LISTS)]
    sheet = sheet_of(*((f"1103.01.01.{code} SH", "公司债", 100, 100) for code in codes))
    table = "id,kind,issuer\n" + "".join(f"{code}.SH,corporate,ACME能源有限公司\n" for code in codes)
    mandate = tmp_path / "own.yaml"
    mandate.write_text(OWN_MANDATE, "utf-8")
    missing, _ = User(tmp_path, sheet, table, mandate=mandate).ask()
    assert missing["instruments"] == {f"{code}.SH": ["rating"] for code in codes}


def test_an_issue_is_asked_for_its_size_once(tmp_path):
    sheet = sheet_of(("1103.01.01.152001 SH", "甲债", 100, 100), ("1103.01.01.1980001 IB", "甲债", 100, 100))
    table = "id,kind,issuer,rating,maturity,issue\n" + "".join(
        f"{code},enterprise,甲有限公司,AAA,2027-01-04,19甲债\n" for code in ("152001.SH", "1980001.IB")
    )
    user = User(tmp_path, sheet, table)
    assert user.ask()[0]["instruments"] == {"152001.SH": ["issue_size"]}
    assert cleared(user.answer(issue_size=10**7))


def test_a_rating_that_cannot_be_read_is_asked_for_in_its_own_column(tmp_path):
    table = "id,issuer,originator,abs_outstanding,issue_size,maturity,rating,ratings.联合\n"
    table += "189000.SH,计划,甲,100000000,1000000,2027-01-04,AAA,待定\n"
    user = User(tmp_path, sheet_of(("1104.01.01.189000 SH", "优先级", 100, 100)), table)
    assert user.ask()[0]["instruments"] == {"189000.SH": ["ratings.联合"]}
    assert cleared(user.answer(**{"ratings.联合": "AA+"}))


def test_a_multiplier_and_an_exchange_rate_are_asked_for(tmp_path):
    table = "id,kind,currency,margin_rate,issuer,issue_size,float_shares\n"
    table += "900901.SH,stock,USD,,甲,1000000,1000000\nXF2506,index_future,,10%,,,\n"
    trades = "日期,代码,方向,数量,价格\n20250328,900901.SH,买入,100,2\n20250328,XF2506,买入开仓,1,4000\n"
    user = User(tmp_path, sheet_of(), table, trades)
    missing, cells = user.ask()
    assert (missing["instruments"], missing["rates"]) == ({"XF2506": ["multiplier"]}, ["USD"])
    assert cells[YELLOW] == {("XF2506", "multiplier"), ("USD", "rate")}
    assert all(words in user.run().stdout for words in ("multiplier: yuan a lot", "fx rate of USD: yuan for one"))
    answer = user.answer(multiplier=300, rate=7)
    assert cleared(answer)
    assert answer["funds"][0]["total_assets"] == "10001400.00"


@pytest.mark.parametrize(("facts", "nav"), [({"price": 3}, "10003000.00"), ({"defaulted": "是"}, "10000000.00")])
def test_a_holding_valued_at_zero_is_asked_for_its_price(tmp_path, facts, nav):
    table = "id,issuer,issue_size,float_shares\n600001.SH,甲,1000000,1000000\n"
    user = User(tmp_path, sheet_of(("1102.01.01.600001 SH", "退市股", 1000, 0)), table)
    missing, cells = user.ask()
    assert missing["prices"] == ["600001.SH"]
    assert cells == {YELLOW: {("600001.SH", "price")}, GREEN: {("600001.SH", "defaulted")}}
    answer = user.answer(**facts)
    assert cleared(answer)
    assert answer["funds"][0]["nav"] == nav


BOND_FACTS = "id,issuer,maturity,issue_size\n240210.IB,国家开发银行,2034-12-17,1000000000\n"


@pytest.mark.parametrize(
    ("given", "needed"),
    [
        ("coupon_rate\n240210.IB,3.65%", "coupon_frequency"),
        ("票面利率,付息方式\n240210.IB,3.65,利随本清", "interest_start"),
    ],
)
def test_coupon_terms_that_are_half_given_are_needed(tmp_path, given, needed):
    user = User(tmp_path, LUMPED, BOND_FACTS, f"id,{given}\n")
    assert user.ask()[0]["instruments"] == {"240210.IB": [needed]}
    assert cleared(user.answer(coupon_frequency="年付", interest_start="2024-12-17"))


def test_coupon_terms_are_offered_and_accrue_once_filled_in(tmp_path):
    user = User(tmp_path, LUMPED, BOND_FACTS, json.dumps({"type": "day_start", "ts": "2025-03-28T08:00:00"}))
    offered = {("240210.IB", name) for name in ("coupon_rate", "coupon_frequency", "interest_start")}
    assert user.ask()[1] == {YELLOW: set(), GREEN: offered}
    assert user.answer()["funds"][0]["total_assets"] == "1910000.00"
    answer = user.answer(coupon_rate=0.0365, coupon_frequency=1, interest_start="2024-12-17")
    assert answer["funds"][0]["total_assets"] == "1910100.00"


def test_nothing_is_written_when_nothing_is_left_to_ask(tmp_path):
    user = User(tmp_path, LUMPED, BOND_FACTS, COUPON)
    assert "is not written" in user.run("--template", user.template).stderr
    assert not user.template.exists()


def test_a_code_with_no_market_reads_back_as_it_stands(tmp_path):
    user = User(tmp_path, sheet_of(("1103.01.01.240210", "某债券", 100, 100)))
    assert user.ask()[0]["instruments"] == {"240210": ["kind"]}
    assert cleared(user.answer(kind="国开债"))


def test_a_trade_file_gives_the_sheets_repo_its_terms(tmp_path):
    sheet = LUMPED.replace("资产类合计", "2202,卖出回购金融资产款,,,500000\n资产类合计").replace(
        "净值,,,,191", "净值,,,,141"
    )
    trades = "日期,代码,方向,价格,金额\n20250326,R007,融资回购,1.8,500000\n"

    def unknown_terms(*files):
        other = json.loads(User(tmp_path, *files).run("--format=json").stdout)["missing"]["other"]
        return [fact for fact in other if "2202#" in fact]

    assert unknown_terms(sheet) and not unknown_terms(sheet, trades)
