"""What a preview says, with the reading done in this process."""

import datetime as dt
import json
import re
import zlib

import pytest

from processors.values.calendar import SHANGHAI
from streams.readers import ReadOptions
from streams.uploads.advice import for_a_page
from streams.uploads.known import Listed
from streams.uploads.preview import FundPreview, compared
from streams.uploads.reading import Reading, Upload
from tests.places import SAMPLES
from tests.streams.wording.messages import messages

SHEET = (SAMPLES / "valuation-flat.csv").read_bytes()  # of 示例债券基金, on 27 March
TRADES = (SAMPLES / "trades.csv").read_bytes()  # of 000123, on 28 March
NAME, NOW = "示例债券基金", dt.datetime(2025, 3, 28, 16, tzinfo=SHANGHAI)
HEADER = "成交日期,基金代码,证券代码,买卖方向,成交数量,成交价格\n"


def fund(id, name=None, **more):
    return {"fund": id, "name": name, "date": "2025-03-27", "nav": "1.00"} | more


def read(data, *funds, retired=(), managers=None, now=NOW, language="en", most=(100, 2**20), today=27, **options):
    results = [json.dumps(each).encode() for each in funds]
    listed = {each["fund"]: False for each in funds} | dict.fromkeys(retired, True)
    data = data if isinstance(data, bytes) else data.encode()
    books = Listed(dt.date(2025, 3, today), results, listed)
    return Reading(Upload(data, "file", ReadOptions(**options), language, managers, books, now, *most)).read()


def sent(result):
    return [json.loads(line) for line in zlib.decompress(result.packed).splitlines()]


def problems(result):
    assert not result.packed
    return [(problem.line, problem.reason) for problem in result.preview.problems]


def titled(title):
    return f"{title}\n".encode("gbk") + SHEET.split(b"\n", 2)[2]


@pytest.mark.parametrize(
    ("title", "meant"),
    [
        ("基金名称：示例 估值表", "BY-ID"),
        ("基金名称：Ａ类债券 估值表", "F1"),
        ("基金代码：123 估值表", "000123"),
        ("基金代码：999999 基金名称：a类债券 估值表", "F1"),
        ("基金代码：000123 基金名称：A类债券 估值表", "000123"),
        ("基金代码：f1 估值表", "F1"),
    ],
)
def test_a_title_finds_its_fund_however_it_is_spelt(title, meant):
    result = read(titled(title), fund("F1", "A 类债券"), fund("000123"), fund("BY-ID", "示例"), retired=["示例"])
    assert [(each.fund, each.known) for each in result.preview.funds] == [(meant, True)]
    assert sent(result)[-1]["fund"] == meant


def test_a_new_fund_takes_its_id_and_name_from_the_titles():
    [new] = read(titled("基金代码：004567 基金名称：新基金 估值表"), fund("F1")).preview.funds
    assert (new.fund, new.name, new.known, new.book) == ("004567", "新基金", False, None)
    assert new.sheet == {"nav": "101900000.00", "total_assets": "121953500.00", "cash": "6000000.00", "positions": 3}


def test_two_funds_of_one_name_are_not_guessed_between():
    twins = fund("F1", NAME), fund("F2", NAME)
    result = read(SHEET, *twins)
    assert (problems(result), result.preview.needs) == ([(4, f"'{NAME}' could be any of the funds F1, F2")], ["fund"])
    assert sent(read(SHEET, *twins, fund="F2"))[-1]["fund"] == "F2"


def test_choosing_another_fund_than_the_titles_name_is_pointed_out():
    notes = read(SHEET, fund("F1", NAME), fund("F2"), fund="F2").preview.notes
    assert "the sheet's titles name fund F1, but it will be sent as fund F2" in notes


def test_what_the_service_would_reject_is_refused_first():
    assert problems(read(SHEET, retired=[NAME])) == [(4, f"fund '{NAME}' is retired")]
    eve = NOW.replace(day=26)
    assert problems(read(SHEET, now=eve)) == [
        (4, "the sheet is dated 2025-03-27, which is ahead of the service's clock")
    ]
    assert read(SHEET, now=NOW.replace(day=27, hour=9)).packed
    assert [line for line, _ in problems(read(TRADES, now=NOW.replace(hour=10, minute=5)))][:1] == [5]


def test_notes_say_where_a_sheet_stands_in_time():
    def notes(today, **known):
        preview = read(SHEET, fund(NAME, date=f"2025-03-{today}", **known), today=today).preview
        return preview.moves_date_to, [note for note in preview.notes if "2025" in note]

    assert notes(27) == (None, [])
    assert notes(26) == (dt.date(2025, 3, 27), [])
    assert "before the book's date, 2025-03-28" in notes(28)[1][0]
    assert "older than the one in use, of 2025-03-28" in notes(28, snapshot_at="2025-03-28T09:00:00+08:00")[1][0]


def test_every_bad_row_is_listed_and_nothing_can_be_sent():
    rows = [f"2025-03-28,F1,600309.SH,买入,{quantity},70\n" for quantity in ("x", 100, "y")]
    assert [line for line, _ in problems(read(HEADER + "".join(rows)))] == [2, 4]
    assert [line for line, _ in problems(read('{"type":"day_end","ts":"2025-03-27T15:00:00"}\n{"type":"x"}\n'))] == [2]
    assert problems(read(b"")) == [(None, "the file gives nothing to send")]


@pytest.mark.parametrize(
    ("need", "table", "answer"),
    [
        ("fund", "成交日期,证券代码,买卖方向,成交数量,成交价格\n2025-03-28,600309.SH,买入,100,70", "F1"),
        ("date", "基金代码,证券代码,买卖方向,成交数量,成交价格\nF1,600309.SH,买入,100,70", NOW.date()),
        ("market", HEADER + "2025-03-28,F1,240210,买入,100,70", "IB"),
    ],
)
def test_the_page_is_told_what_to_ask_for(need, table, answer):
    result = read(table)
    assert result.preview.needs == [need] and f"choose the {need}" in problems(result)[0][1]
    assert read(table, **{need: answer}).preview.funds[0].deal_count == 1


def test_no_advice_of_the_readers_reaches_a_page_as_a_flag_or_a_map():
    advice = re.compile(r"--[a-z]|`ignore`|\bmap (it|them|the|those|that)\b")
    said = [it.template for it in messages() if it.file.startswith("streams/readers") and advice.search(it.template)]
    assert len(said) > 20
    assert [text for template in said if advice.search(text := for_a_page(template, "en"))] == []


def test_a_chinese_preview_is_chinese():
    preview = read(SHEET, fund("F1", NAME, date="2025-03-26"), today=26, language="zh").preview
    assert len(preview.notes) > 3 and not re.search("[a-z]{3}", "".join(preview.notes))


@pytest.mark.parametrize("most", [(2, 2**20), (100, 500)])
def test_a_file_that_could_not_go_whole_is_refused(most):
    [(_, reason)] = problems(read(TRADES, most=most))
    assert reason.startswith("a file is sent whole or not at all")


def test_a_file_may_give_as_many_events_as_the_limit():
    assert len(sent(read(SHEET, most=(4, 2**20)))) == 4
    assert problems(read(SHEET, most=(3, 2**20)))


def test_too_many_rows_are_refused_before_any_is_read():
    table = HEADER + "2025-03-28,F1,600309.SH,买入,x,70\n" * 3
    assert problems(read(table, most_rows=3)) == [(None, "the file has more than 3 rows; split it")]
    assert len(problems(read(table, most_rows=4))) == 3


def test_few_flows_may_come_after_the_sheet_that_contains_them(monkeypatch):
    monkeypatch.setattr("streams.uploads.reading.MOST_LATE_DEALS", 3)
    flow = {"type": "flow", "ts": "2025-03-28T10:00:00", "fund": "000123", "direction": "redemption", "amount": 1}
    flows = "\n".join(json.dumps(flow | {"id": name}) for name in "ABCD")
    before, after = (fund("000123", snapshot_at=f"2025-03-{day}T23:59:59+08:00") for day in (27, 28))
    assert read(flows, before).packed and read(TRADES, after).packed
    [(_, reason)] = problems(read(flows, after))
    assert reason.startswith("4 repos, deposits and flows are no later than their fund's sheet")


def test_a_token_limited_to_managers_sends_nothing_that_all_funds_share():
    result = read(SHEET, fund(NAME), managers=("M1",))
    assert [event["type"] for event in sent(result)] == ["snapshot"]
    assert result.preview.funds[0].sheet["nav"] == "101900000.00"
    assert any("left out" in note and "(3 in all)" in note for note in result.preview.notes)


def test_a_file_may_register_its_own_fund():
    terms = {"manager": "M1", "custodian": "C", "mandate": "none", "effective_date": "2020-01-01", "name": "新"}
    future = {"instrument": "T2506.CFE", "quantity": 1, "price": 100}
    events = [{"type": "fund"} | terms, {"type": "snapshot", "prior_nav": 1, "cash": 1, "positions": [future]}]
    text = "\n".join(json.dumps(event | {"fund": "N", "ts": "2025-03-27T15:00:00"}) for event in events)
    result = read(text, managers=("M1",))
    [new] = result.preview.funds
    assert (new.known, new.name, result.awaited) == (True, "新", ())
    assert new.sheet["nav"] is None  # Nothing says what the position is worth.
    assert problems(read(text, managers=("M2",)))[0][0] == 1


def test_lots_add_up_and_a_short_security_is_below_zero():
    def held(*lines):
        fields = ("instrument", "kind", "side", "quantity")
        return json.dumps({"holdings": [dict(zip(fields, it, strict=True), name=None) for it in lines]}).encode()

    shown = FundPreview("F", True, None, NOW.date(), None, None, [], 0)
    file = held(("A", None, "long", 60), ("A", None, "long", 40), ("B", None, "short", 5), ("T", None, "short", 2))
    shown = compared(
        shown, file, held(("A", "stock", "long", 100), ("B", "stock", "long", -5), ("T", "bond_future", "long", 3))
    )
    found = [(it["instrument"], it["side"], it["difference"]) for it in shown.differences]
    assert (found, shown.differing) == ([("T", "long", "-3.00"), ("T", "short", "2.00")], 2)


def test_instructions_are_listed_with_what_decides_their_verdicts():
    table = "指令编号,产品代码,接收时间,金额(万元),用途,划款日期,收款人,收款账号\n"
    table += f"i1,{NAME},2025-03-28,1.5,,2025-03-28,示例银行,006001\n"
    result = read(table, fund("F1", NAME), language="zh")
    [shown] = result.preview.funds[0].deals
    assert (shown["name"], shown["amount"], shown["payee_account"]) == ("示例银行", "15000", "006001")
    assert (shown["ts"].time(), shown["purpose"], sent(result)[0]["fund"]) == (dt.time(8, 30), None, "F1")
    assert any("08:30 收到" in note for note in result.preview.notes)
