"""The workbook in which a user fills in what is wanted. Excel would drop zeros from a CSV's codes."""

from datetime import datetime
from io import BytesIO
from pathlib import Path

import xlsxwriter

from streams.cli.wanted import Wanted, hint, in_order
from streams.errors import UserError
from streams.readers.codes import is_usual_spelling
from streams.readers.tables.columns import EXACT

# A cell is its text, or the colour of one to fill in.
_NEEDED, _OPTIONAL = {"bg_color": "#FFF2CC", "border": 1}, {"bg_color": "#E2EFDA", "border": 1}
_Cell = str | dict[str, object]
_Page = tuple[list[str], list[list[_Cell]]]


def write_template(wanted: Wanted, valued_at: datetime, path: Path) -> bool:
    """False, with nothing written, if there is nothing to ask. `valued_at` is the time of the sheet."""
    pages = {title: page for title, page in _pages(wanted, valued_at).items() if page[1]}
    if not pages:
        return False
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for title, page in pages.items():
            _write_page(book, title, page)
    try:
        with path.open("xb") as stream:
            stream.write(content.getvalue())
    except FileExistsError:
        raise UserError(f"{path} exists and may hold your work; give --template another name") from None
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    return True


def _pages(wanted: Wanted, valued_at: datetime) -> dict[str, _Page]:
    def cell(code: str, name: str) -> _Cell:
        if name in wanted.fields.get(code, ()):
            return _NEEDED
        return _OPTIONAL if name in wanted.optional.get(code, ()) else wanted.cell(code, name)

    needed, codes = wanted.columns, sorted(wanted.names)
    columns = needed + in_order(set().union(*wanted.optional.values()).difference(needed))
    unit = "" if all(map(is_usual_spelling, codes)) else f"({EXACT})"
    # An earlier quote would lose to the sheet's own price.
    time = f"{valued_at:%Y-%m-%d %H:%M:%S}"
    return {
        "instruments": (
            [f"id{unit}", "name", *columns],
            [[code, wanted.names[code], *(cell(code, name) for name in columns)] for code in codes],
        ),
        "prices": (
            [f"instrument{unit}", "name", "time", "price"],
            [[code, wanted.names[code], time, _NEEDED] for code in sorted(wanted.prices)],
        ),
        "rates": (["currency", "time", "rate"], [[currency, time, _NEEDED] for currency in sorted(wanted.rates)]),
    }


def _write_page(book: xlsxwriter.Workbook, title: str, page: _Page) -> None:
    sheet, (header, rows) = book.add_worksheet(title), page
    bold, needed, optional = (book.add_format(style) for style in ({"bold": True}, _NEEDED, _OPTIONAL))
    sheet.set_column(0, len(header) - 1, 20)
    sheet.freeze_panes(1, 1)
    for column, name in enumerate(header):
        sheet.write_string(0, column, name, bold)
        if advice := hint(name):
            sheet.write_comment(0, column, advice)
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str):
                sheet.write_blank(row, column, None, needed if cell is _NEEDED else optional)
            elif cell:
                # XlsxWriter copies text that starts with <r> into the file as its own markup.
                sheet.write_string(row, column, " " + cell if cell.startswith("<r>") else cell)
