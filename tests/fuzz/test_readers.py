"""A mangled file gives valid events or problems in words, and never a crash. See test_fuzz.py for more seeds."""

import csv
import datetime as dt
import io
from random import Random

import pytest

from processors.events import decode
from streams.readers import ReadOptions, grid, read_files
from tests.fuzz.test_fuzz import SEEDS, mangled_bytes
from tests.places import CASES, SAMPLES
from tests.streams.readers.tables import test_futures_statements, test_recognising, test_statements
from tests.streams.readers.tables.reading import delimited

FILES = [
    path.read_bytes()
    for path in sorted([*CASES.glob("files/*/*"), *SAMPLES.iterdir()])
    if path.suffix in (".csv", ".txt", ".xls", ".xlsx")
]
ODD_CELLS = [
    *("", " ", "0", "-0", "-1", "0.00000001", "1e30", "1e-30", "9" * 40, "1e999999", "NaN", "Infinity", "(5)", "5%"),
    *("１２", "²", "٣", "1,000", "3万", "2手", "9999-12-31", "0001-01-01", "19000100", "25:61", "T+99", "#N/A", "--"),
    *(
        "合计",
        "共 2条",
        "\0",
        "\ufffd",
        "x" * 5000,
        "(" * 300,
        "[单位] 亿",
        "美元",
        "沪HK",
        "买入",
        "红股入账",
        "ignore",
    ),
]
OPTIONS = [ReadOptions(), ReadOptions("F"), ReadOptions("F", dt.date(2025, 3, 27), market="HK", instrument="T2506")]


@pytest.fixture(scope="module")
def tables():
    sheets = [sheet for data in FILES for sheet in grid.read_sheets(io.BytesIO(data), "file")]
    statement = [test_statements.HEADER, *test_statements.statement()]
    money = list(
        csv.reader((test_futures_statements.STATEMENT + test_futures_statements.MONEY).split("\n"), delimiter="|")
    )
    return [*([row for _, row in sheet.rows()] for sheet in sheets), test_recognising.WIND, money, *[statement] * 6]


def mangled_rows(tables, random):
    rows = [list(row) for row in random.choice(tables) if row]
    for _ in range(random.choice((1, 1, 2, 6))):
        row, other = random.choice(rows), random.choice(random.choice([rows, random.choice(tables)])) or [""]
        at, way = random.randrange(len(row)), random.randrange(8)
        if way < 3:
            row[at] = random.choice(ODD_CELLS)
        elif way < 5:
            row[at] = other[at % len(other)] if way == 3 else random.choice(other)
        elif way == 5:
            rows.insert(random.randrange(len(rows)), list(other))
        elif way == 6:
            rows = [each[:at] + each[at + 1 :] or [""] for each in rows]
        else:
            rows = [each for each in rows if each is not row] or rows
    return delimited(rows, random.choice(",\t;")).encode(random.choice(("utf-8", "gb18030")))


@pytest.mark.parametrize("seed", SEEDS)
def test_files(seed, tables, tmp_path):
    random, path, events, problems = Random(seed), tmp_path / "mangled", 0, 0
    for _ in range(100):
        is_damaged = random.random() < 0.15
        path.write_bytes(mangled_bytes(random.choice(FILES), random) if is_damaged else mangled_rows(tables, random))
        for record in read_files([str(path)], random.choice(OPTIONS)):
            if record.data:
                events += bool(decode(record.data))
            else:
                assert record.problem or record.notice
                problems += bool(record.problem)
    assert events and problems
