"""A program: a workbook on standard input, and on standard output its sheets or the reason for refusing it, pickled.

The parser lays a sheet out as a full rectangle and aborts the process if that does not fit, which two cells in
opposite corners can bring about. So it runs apart, with capped memory.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def _sheets(data: bytes, max_rows: int, max_columns: int, max_cells: int) -> list[Any] | str:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        rows, columns = sheet.end[0] + 1, sheet.end[1] + 1
        cells += rows * columns
        if rows > max_rows or columns > max_columns or cells > max_cells:
            return (
                f"sheet {about.name} spans {rows:,} rows and {columns:,} columns; the limits are {max_rows:,} rows,"
                f" {max_columns:,} columns and {max_cells:,} cells in all"
            )
        sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, sheet.to_python(skip_empty_area=False)))
    return sheets


def _main() -> None:
    memory, *limits = map(int, sys.argv[1:])
    with suppress(ImportError, ValueError, OSError):  # Not every system has these caps.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        answer = _sheets(sys.stdin.buffer.read(), *limits)
    except PasswordError:
        answer = "the workbook is encrypted; save a copy with no password"
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
