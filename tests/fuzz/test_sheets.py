"""A mangled valuation sheet or workbook gives a book or a reason. FUNDWATCH_FUZZ_SEEDS=FIRST:LAST runs more."""

from random import Random

import pytest

from tests.fuzz.test_fuzz import SEEDS
from tests.streams.readers.old_xls import bare_xls, unsorted
from tests.streams.readers.tables.reading import booked, delimited, read, xls, xlsx
from tests.streams.readers.valuation.layouts import make_sheet

ODD_CELLS = [
    *("", "0", "-1", "0.001", "1e14", "-1e14", "1e400", "NaN", "9" * 40, "x" * 300, "１２", "\0", "5%"),
    *("1002", "1102", "1103.01", "2202", "3003", "3102", "31020101AU2506", "310201010T2506", "11020101H00700"),
    *("1102" + ".01" * 20, "科目代码", "应付账款", "买入返售", "收益互换", "期权", "冲抵", "估值增值", "应计利息"),
    *("甲(总价)", "溢折价", "实收资本", "资产合计", "负债合计", "资产净值", "净值(成本)", "偏离度", "万份收益"),
]


def mangled_rows(random):
    rows = make_sheet(random)[0]
    for _ in range(random.choice((1, 1, 2, 6))):
        at, other = random.randrange(len(rows)), random.choice(rows)
        way = random.random()
        if way < 0.1:
            del rows[at : at + random.choice((1, 1, 5))]
        elif way < 0.2:
            rows.insert(at, list(other))
        elif way < 0.3:
            rows.insert(at, ["", "甲(总价)", *other[2:]])
        else:
            # Codes and names, which come first, decide the most.
            column = random.randrange(len(rows[at]) if way < 0.6 else min(3, len(rows[at])))
            rows[at][column] = random.choice(ODD_CELLS if random.random() < 0.8 else other)
    return rows


def mangled_file(data, random):
    data = bytearray(data)
    for _ in range(random.choice((1, 3, 20))):
        # A container keeps its tables at its two ends.
        at = random.choice((random.randrange(len(data)), random.randrange(8, 80), -random.randrange(5, 1024)))
        data[at : at + 2] = random.choice((random.randbytes(2), b"\0\0", b"\xff\xff", b"\xff\x7f", b"\1\0"))
    return bytes(data[: random.randrange(8, len(data))] if random.random() < 0.1 else data)


@pytest.mark.parametrize("seed", SEEDS)
def test_sheets(seed, tmp_path):
    random, imported = Random(seed), 0
    for _ in range(25):
        result = read(tmp_path, delimited(mangled_rows(random)), fund="F")
        assert bool(result.events) != bool(result.problems)
        if result.events:
            imported += 1
            assert booked(*result.events).report("F")["limits"]
    assert imported


@pytest.mark.parametrize("seed", SEEDS)
def test_workbooks(seed, tmp_path):
    random = Random(seed)
    rows = make_sheet(random)[0]
    for data in (xlsx(rows), xls(rows), unsorted(xls(rows)), bare_xls(rows)):
        result = read(tmp_path, mangled_file(data, random), fund="F")
        assert bool(result.events) != bool(result.problems)
