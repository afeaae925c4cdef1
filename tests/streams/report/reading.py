"""Reads back what the command wrote, or the bytes that the service sent."""

from functools import lru_cache
from io import BytesIO
from pathlib import Path

import openpyxl


def book(result):
    if not isinstance(result, bytes):
        assert result.stdout, result.stderr
        result = Path(result.stdout.splitlines()[0]).read_bytes()
    return _loaded(result)


@lru_cache(maxsize=4)
def _loaded(data):
    return openpyxl.load_workbook(BytesIO(data))


def table(result, name):
    page = book(result)[name]
    headings, *rows = ([cell.value for cell in row] for row in page[page.auto_filter.ref])
    assert len(set(headings)) == len(headings)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def picked(result, name, *headings):
    return [tuple(row[heading] for heading in headings) for row in table(result, name)]


def text(result):
    return "\n".join(str(cell.value) for page in book(result) for row in page for cell in row if cell.value is not None)


def notices(result):
    return {path: path.read_text("utf-8") for path in map(Path, result.stdout.splitlines()[1:])}
