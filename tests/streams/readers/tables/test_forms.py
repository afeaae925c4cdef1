"""One trade file in the forms that people save, and files that must be refused."""

import datetime as dt
import io
import zipfile

import pytest
import xlsxwriter

from streams.readers import grid
from tests.streams.readers.tables.reading import ROWS, SAMPLE, delimited, read, xls, xlsx

TITLE, HEADER, *FILLS, TOTAL = ROWS
WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def as_excel_keeps(row, serial):
    clock = dt.time.fromisoformat(row[1])
    fraction = (clock.hour * 3600 + clock.minute * 60 + clock.second) / 86400
    rest = [float(cell.replace(",", "")) if cell[0].isdigit() else cell for cell in row[2:]]
    return [45744, fraction, *rest] if serial else [dt.date(2025, 3, 28), clock, *rest]


def dated(spelling):
    return delimited([HEADER, *([spelling, *row[1:]] for row in FILLS)])


FORMS = {
    "bom": delimited(ROWS).encode("utf-8-sig"),
    "utf-16 tabs": delimited(ROWS, "\t").encode("utf-16"),
    "declared": "sep=;\r\n" + delimited(ROWS, ";"),
    "decimal commas": delimited([[c.translate({44: ".", 46: ","}) for c in row] for row in ROWS], ";"),
    "formulas": delimited([HEADER, *([f'="{cell}"' for cell in row] for row in FILLS)]),
    "padded": delimited([[f"\t{cell} " for cell in row] for row in ROWS]),
    "full width": delimited([[cell.translate(WIDE) for cell in row] for row in ROWS]),
    "pages": delimited([[], TITLE, HEADER, *FILLS[:2], ["小计", "", "2"], [], HEADER, *FILLS[2:], ["制表人：张"]]),
    "newest first": delimited([row[::-1] for row in (HEADER, *FILLS[::-1])]),
    "chinese date": dated("2025年3月28日"),
    "packed date": dated("20250328"),
    "xlsx": xlsx([HEADER, *(as_excel_keeps(row, False) for row in FILLS)]),
    "xls": xls([TITLE, HEADER, *(as_excel_keeps(row, True) for row in FILLS), TOTAL]),
    "sheets": xlsx([["说明"]], [HEADER, *FILLS[:2]], [HEADER, *FILLS[2:]]),
    "html": "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in ROWS) + "</table>",
}


def test_the_sample(tmp_path):
    result = read(tmp_path, SAMPLE.read_bytes())
    names = ("id", "fund", "instrument", "side", "offset", "quantity", "price", "fee")
    assert [tuple(map(event.get, names)) for event in result.events] == [
        ("1001", "000123", "000333.SZ", "buy", None, "10000", "77.5", "62"),
        ("1002", "000123", "600309.SH", "sell", None, "20000", "68.1", "108.96"),
        ("1003", "000123", "T2506.CFE", "sell", "open", "3", "107.55", "9"),
        ("1004", "000123", "T2506.CFE", "buy", "close", "2", "107.48", "6"),
    ]
    assert result.events[0]["ts"] == "2025-03-28T09:35:10+08:00"
    assert result.problems == result.notices == []


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_events(tmp_path, form):
    result = read(tmp_path, FORMS[form])
    assert result.problems == []
    assert result.events == read(tmp_path, SAMPLE.read_bytes()).events


def sparse(row, column):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "证券代码")
        sheet.write(row, column, "x")
    return data.getvalue()


REFUSED = {
    "damaged": FORMS["xlsx"][:900],
    "is damaged": FORMS["xls"][:2000],
    "10,000,000 cells": sparse(1_048_575, 16_383),
    "spans 2 rows and 301 columns": sparse(1, 300),
    "500,000 rows": "a,b\n" * 500_001,
    "row 4 has a stray quote": delimited([HEADER, *FILLS[:2]]) + '"2025/3/28,1\n2025/3/28,2\n',
    "--columns": "甲,乙\n1,2\n",
    "two columns": delimited([[*HEADER, "成交数量"], *([*fill, "7"] for fill in FILLS)]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_is_refused_in_one_line(tmp_path, cause):
    result = read(tmp_path, REFUSED[cause])
    [problem] = result.problems
    assert cause in problem and not result.events


def test_limits_of_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 2000)
    monkeypatch.setattr(grid, "MAX_UNPACKED_BYTES", 50_000)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 50_001)
    assert "unpacks to 50,001 bytes" in read(tmp_path, data.getvalue()).problems[0]
    assert "2,000 bytes at most" in read(tmp_path, delimited(ROWS * 9)).problems[0]
