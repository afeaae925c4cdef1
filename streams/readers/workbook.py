"""A program: a workbook on standard input, and on standard output its sheets or the reason for refusing it, pickled.

Calamine lays a sheet out as a full rectangle and aborts the process if that does not fit, which two cells in
opposite corners can bring about. So the parser that the first argument names runs apart, with capped memory.
"""

import datetime as dt
import io
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple


class _Refused(Exception):
    pass


class _Found(NamedTuple):
    name: str
    hidden: bool
    rows: int
    columns: int
    read: Callable[[], list[list[Any]]]


def _by_calamine(data: bytes) -> Iterator[_Found]:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise _Refused("the workbook is encrypted; save a copy with no password") from None
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_name(about.name)).end is not None:
            hidden, read = about.visible != SheetVisibleEnum.Visible, partial(sheet.to_python, skip_empty_area=False)
            yield _Found(about.name, hidden, sheet.end[0] + 1, sheet.end[1] + 1, read)


def _by_xlrd(data: bytes) -> Iterator[_Found]:
    """It forgives the containers that Java's libraries write, and knows the formats from before Excel 97."""
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return moment.time() if 0 <= cell.value < 1 else moment if moment.time() != dt.time() else moment.date()
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def read(sheet: Any) -> list[list[Any]]:
        return [[value(cell) for cell in row] + [""] * (sheet.ncols - len(row)) for row in sheet.get_rows()]

    # Only the oldest formats have an encoding, which their writers seldom state.
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        encoding_override="gb18030",
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    for sheet in book.sheets():
        if sheet.nrows:
            yield _Found(sheet.name, bool(sheet.visibility), sheet.nrows, sheet.ncols, partial(read, sheet))


def _within_limits(found: Iterator[_Found], max_rows: int, max_columns: int, max_cells: int) -> Iterator[Any]:
    cells = 0
    for name, hidden, rows, columns, read in found:
        cells += rows * columns
        if rows > max_rows or columns > max_columns or cells > max_cells:
            raise _Refused(
                f"sheet {name} spans {rows:,} rows and {columns:,} columns; the limits are {max_rows:,} rows,"
                f" {max_columns:,} columns and {max_cells:,} cells in all"
            )
        yield name, hidden, read()


def _main() -> None:
    parser = {"python-calamine": _by_calamine, "xlrd": _by_xlrd}[sys.argv[1]]
    memory, *limits = map(int, sys.argv[2:])
    with suppress(ImportError, ValueError, OSError):  # Not every system has these caps.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    answer: list[Any] | str
    try:
        answer = list(_within_limits(parser(sys.stdin.buffer.read()), *limits))
    except _Refused as reason:
        answer = str(reason)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
