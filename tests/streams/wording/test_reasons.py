"""The table has Chinese for every reason in the source, and matching keeps what the user wrote."""

import re
from typing import get_args

import pytest
from msgspec import inspect

from processors.errors import quoted
from processors.events.families import Event
from processors.values.kinds import KINDS
from streams.wording.reasons import in_language, matching
from streams.wording.reasons.matching import LEAD_IN
from streams.wording.reasons.table import entries, entries_in
from streams.wording.reasons.values import WRITERS
from streams.wording.reasons.words import FIELDS, WORDS
from tests.streams.wording.messages import EXCUSED, messages, messages_in

ENTRIES = list(entries())
# Their English is not in this source. test_reasons_provoked.py meets it.
UNSOURCED = ("joins.txt", "libraries.txt")


def zh(reason):
    return in_language(reason, "zh")


@pytest.fixture(scope="module")
def found():
    return list(messages())


def test_every_reason_in_the_source_has_chinese(found):
    known = {entry.english for entry in ENTRIES} | WORDS.keys() | EXCUSED
    lacking = [f"{file}:{line}: {template}" for file, line, template in found if template not in known]
    advice = "Add each to streams/wording/reasons/chinese/ (see table.py), or to EXCUSED if no page can show it:"
    assert not lacking, "\n".join([advice, *lacking])


def test_no_entry_outlives_its_source(found):
    templates = {message.template for message in found}
    own = [entry for entry in ENTRIES if not entry.place.startswith(UNSOURCED)]
    stale = [f"{entry.place}: {entry.english}" for entry in own if entry.english not in templates]
    stale += [f"EXCUSED: {template}" for template in EXCUSED - templates]
    assert not stale, "\n".join(["No source says these any longer:", *stale])


def test_the_search_of_the_source():
    source = '''
def read(row):
    """A docstring is no reason."""
    log.info("nor is a line of the log")
    row.notices.append("odd rows are left out" + f" ({row.count} in all)")
    raise Rejected(f"{row.place}: the {'first' if row.first else 'last'} cell is {row.cell!r}")
'''
    assert [message[1:] for message in messages_in(source, "file")] == [
        (5, "odd rows are left out"),
        (5, "{} ({} in all)"),
        (6, "the first cell is {}"),
        (6, "the last cell is {}"),
    ]


def fields_of(shape):
    for field in getattr(shape, "fields", ()):
        yield field.encode_name
        yield from fields_of(field.type)
    for inner in (*getattr(shape, "types", ()), *filter(None, [getattr(shape, "item_type", None)])):
        yield from fields_of(inner)


def test_every_field_event_and_kind_has_a_chinese_name():
    shapes = inspect.multi_type_info(get_args(Event))
    assert {name for shape in shapes for name in fields_of(shape)} - FIELDS.keys() == set(), "add them to words.py"
    assert [word for word in (*KINDS, *(shape.tag for shape in shapes)) if not WRITERS["term"](word)] == []


def test_each_entry_is_reached_by_its_own_english():
    """So none is hidden by another, given twice, or spoilt by a kind of value that does not exist."""
    samples = {"reason": "the file is empty", "cause": "the file is empty", "words": "stock", "term": "stock"}
    samples["quoted"] = "'x'"
    chinese = {"the file is empty": "文件为空", "stock": "股票", "'x'": "“x”"}
    assert len({(entry.english, entry.kinds) for entry in ENTRIES}) == len(ENTRIES)
    for entry in ENTRIES:
        values = [samples.get(kind, f"90{index}") for index, kind in enumerate(entry.kinds)]
        english = "".join(text + value for text, value in zip(entry.literals, [*values, ""], strict=True))
        written = [chinese.get(value, value) for value in values]
        expected = "".join(written[part] if isinstance(part, int) else part for part in entry.chinese)
        assert zh(english).replace(" ", "") == expected.replace(" ", ""), entry.place


@pytest.mark.parametrize(
    ("text", "mistake"),
    [
        ("a {}\n    甲", "place each of the 1"),
        ("a\nb", "indented line"),
        ("a", "indented line"),
        (" 甲\n 乙", "English"),
    ],
)
def test_a_bad_entry_is_named(text, mistake):
    with pytest.raises(ValueError, match=f"^api.txt:2: .*{mistake}"):
        list(entries_in("# A remark\n" + text, "api.txt"))


@pytest.mark.parametrize(
    ("english", "chinese"),
    [
        ("quotes[2]: `price` must be above zero, not '-1'", "行情（quotes[2]）：价格（price）须大于零，实际为“-1”"),
        (
            "deal 2: quantity: Expected `decimal | null`, got `array`",
            "第 2 笔：数量（quantity）：应为数值或空值，实际为数组",
        ),
        ("not JSON: expected ',' or '}' (byte 7)", "不是有效的 JSON：此处应为“,”或“}”（第 7 字节处）"),
        ("成交日期: the cell is empty; give --date", "成交日期：单元格为空；请填写“日期”一栏"),
        ("missing: issuer of 600000.SH", "缺少：600000.SH 的发行人"),
        ("errcode 310000: wrong secret, keyword or source address", "错误码 310000：密钥、关键词或来源地址有误"),
        (
            "rows of '红股' are booked as adjust and transfer events (2 rows, from this one)",
            "业务为“红股”的行已按持仓调整和划款入账（自本行起共 2 行）",
        ),
        (
            "missing: a snapshot of 2025-03-03 10:00:00+08:00 or later (offsets 3 to 9 of t/0 expired unread)",
            "缺少：2025-03-03 10:00:00+08:00 或之后的持仓快照（t/0 的偏移量 3 至 9 未经读取即已过期）",
        ),
    ],
)
def test_reasons_within_reasons(english, chinese):
    assert zh(english) == chinese
    assert in_language(english, "en") == english


@pytest.mark.parametrize(
    "own",
    [
        "price",
        "the file is empty",
        "a; the file is empty",
        "x: 1 is not a number",
        "{0} {} %s",
        "<b>it's</b>",
        "甲 ，乙",
    ],
)
def test_what_the_user_wrote_is_kept(own):
    assert zh(f"数量: {quoted(own)} is not a number") == f"数量：“{own}”不是数字"
    assert zh(f"deal 1: instrument {quoted(own)} is unknown") == f"第 1 笔：没有证券“{own}”的资料"
    assert zh(f"no such fund: {own}") == f"基金不存在：{own}"
    assert zh(f"columns not read: {own}; see --columns").startswith(f"以下列未读取：{own}；")


def test_a_stray_quote_hides_nothing():
    assert zh("the code 'X does not belong to the market Y'") == "代码 'X 不属于市场 Y'"


def test_a_reason_with_no_entry_is_not_lost():
    for unknown in ("the rest of it must be sent again", "note: this or that; and more (row 3)"):
        assert zh(unknown) == LEAD_IN + unknown
        assert zh(zh(unknown)) == zh(unknown)
    assert zh("the file is empty; try another") == f"文件为空；{LEAD_IN}try another"
    assert zh("cannot read the file: Stale file handle") == f"无法读取文件：{LEAD_IN}Stale file handle"
    assert (zh(""), zh("已是中文")) == ("", "已是中文")


def test_the_longest_real_reason():
    accounts = "; ".join(f"{1000 + row} 银行存款 (row {row}) 1,234,567.00" for row in range(40))
    gap = "9.00 against 8.00 in row 50 (+1.00)"
    chinese = zh(
        f"not imported: the accounts give total assets {gap}, and NAV {gap}."
        f" Each adds up, so one is missing or the footer is wrong: {accounts}"
    )
    assert not re.search("[a-zA-Z]", chinese)
    assert chinese.endswith("；1039 银行存款（第 39 行）1,234,567.00")


@pytest.mark.parametrize("piece", ["; ", ": ", "a: b; ", " '", " '\\", " of ", "1 (row 1) ", "deal 1: ", " or ", "\0"])
def test_hostile_text_takes_a_bounded_number_of_steps(piece, monkeypatch):
    tried, value = [], matching._Search._value
    monkeypatch.setattr(matching._Search, "_value", lambda *args: tried.append(1) or value(*args))
    for length in (2_000, 200_000):
        assert "MARK" in zh(piece * (length // len(piece)) + "MARK is not a number")
    assert len(tried) < 10_000
