"""The xls files that only the second parser reads."""

import datetime as dt
import io
from random import Random

import pytest
import xlwt

from streams.errors import UserError
from streams.readers import grid
from tests.streams.readers.old_xls import bare_xls, unsorted
from tests.streams.readers.tables.reading import events_of, xls
from tests.streams.readers.valuation.layouts import make_sheet

ROWS = make_sheet(Random(1))[0]


def cells_of(data):
    return [(sheet.name, sheet.hidden, list(sheet.rows())) for sheet in grid.read_sheets(io.BytesIO(data), "old.xls")]


@pytest.mark.parametrize("data", [unsorted(xls(ROWS)), bare_xls(ROWS)], ids=["unsorted", "bare"])
def test_a_file_that_calamine_refuses_gives_the_same_events(tmp_path, data):
    assert grid._run_parser("python-calamine", data).returncode
    assert events_of(tmp_path, data, fund="F") == events_of(tmp_path, xls(ROWS), fund="F")


def test_both_parsers_give_the_same_cells():
    book, data = xlwt.Workbook(), io.BytesIO()
    shown, hidden, _ = (book.add_sheet(name) for name in ("估值表", "底稿", "空"))
    moments = {
        "yyyy-mm-dd": dt.date(2025, 3, 27),
        "m/d/yy h:mm": dt.datetime(2025, 3, 27, 9, 35),
        "h:mm": dt.time(9, 35),
    }
    for column, (style, moment) in enumerate(moments.items()):
        shown.write(2, column + 1, moment, xlwt.easyxf(num_format_str=style))
    for column, cell in enumerate(("科目", 11020101600309, 0.1, True)):
        shown.write(3, column, cell)
    shown.row(3).set_cell_error(4, "#DIV/0!")
    hidden.write(0, 0, "x")
    hidden.visibility = 1
    book.save(data)
    found = cells_of(unsorted(data.getvalue()))
    assert found == cells_of(data.getvalue())
    assert [(name, is_hidden) for name, is_hidden, _ in found] == [("估值表", False), ("底稿", True)]


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"])
def test_the_second_parser_keeps_the_limits(monkeypatch, limit):
    monkeypatch.setattr(grid, limit, 2)
    with pytest.raises(UserError, match="spans 3 rows and 3 columns"):
        cells_of(unsorted(xls([[1, 2, 3]] * 3)))


def test_a_file_that_is_cut_short_is_not_read_in_part():
    with pytest.raises(UserError, match="damaged"):
        cells_of(bare_xls(ROWS)[:-4])
