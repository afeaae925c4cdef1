"""Rows of cells from a workbook, delimited text or a web page, told apart by content. Failures raise UserError."""

import csv
import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from streams.errors import UserError
from streams.readers.aligned import aligned_rows, is_aligned
from streams.readers.cells import Cell
from streams.readers.markup import markup_tables
from streams.readers.text import ZIP_MARK, decode_text, is_workbook

MAX_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 500_000
MAX_COLUMNS = 256
MAX_CELLS = 10_000_000
_PARSER_MEMORY = 1536 * 2**20
_PARSER_SECONDS = 120

_DAMAGED = "the workbook is damaged or encrypted; open it in Excel and save a copy with no password"
# The first record of an xls file that has no container, as before Excel 5.
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00..[\x05\x10]\x00", re.DOTALL)
_DELIMITERS = ",\t;|，；"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"[-+(]?(\d+|\d{1,3}([. \xa0\u202f]\d{3})+)(,\d+)?([eE][-+]?\d+)?\)? ?%?")
_ONLY_DECIMAL_COMMA = re.compile(r"[-+]?([\d. \xa0\u202f]+,(\d{1,2}|\d{4,5}|\d{7,})|(0|[\d.]{4,}),\d{3}) ?%?")
_ONLY_DECIMAL_POINT = re.compile(r"[-+]?([\d,]+\.(\d{1,2}|\d{4,})|(0|[\d,]{4,})\.\d{3}) ?%?")

Row = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Sheet:
    name: str  # empty for delimited text
    _cells: Callable[[], Iterable[Sequence[Cell]]]
    hidden: bool = False

    def rows(self) -> Iterator[Row]:
        """Each row that is not blank, with its number. Rows may differ in length. Every call starts from the top."""
        for number, cells in enumerate(self._cells(), 1):
            if any(cell.strip() if isinstance(cell, str) else True for cell in cells):
                yield number, list(cells)


def read_sheets(stream: BinaryIO, source: str) -> Iterator[Sheet]:
    data = stream.read(MAX_BYTES + 1)
    try:
        _check_size(len(data), MAX_BYTES, "bytes")
        is_binary = is_workbook(data) or _BARE_XLS.match(data)
        sheets = _workbook(data) if is_binary else _text(decode_text(data, source, cut_cells=True), source)
    except ValueError as error:
        raise UserError(f"{source}: {error}") from None
    return iter(sheets)


def _check_size(size: int, most: int, unit: str) -> None:
    if size > most:
        raise ValueError(f"a table may have {most:,} {unit} at most; split the file")


def _workbook(data: bytes) -> list[Sheet]:
    if data.startswith(ZIP_MARK):
        try:
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise ValueError(_DAMAGED) from None
        if unpacked > MAX_UNPACKED_BYTES:
            raise ValueError(f"the workbook unpacks to {unpacked:,} bytes; the limit is {MAX_UNPACKED_BYTES:,}")
    for parser in ("python-calamine",) if data.startswith(ZIP_MARK) else ("python-calamine", "xlrd"):
        done = _run_parser(parser, data)
        if not done.returncode:
            break
        if b"ModuleNotFoundError" in done.stderr:
            raise ValueError(f"reading this workbook needs the package {parser}")
    else:
        if re.search(rb"memory allocation|MemoryError|Cell limit", done.stderr):
            raise ValueError(f"a sheet spans more than the limit of {MAX_CELLS:,} cells; delete its stray cells")
        raise ValueError(_DAMAGED)
    answer = pickle.loads(done.stdout)
    if isinstance(answer, str):
        raise ValueError(answer)
    return [Sheet(name, rows.copy, hidden) for name, hidden, rows in answer]


def _run_parser(parser: str, data: bytes) -> subprocess.CompletedProcess[bytes]:
    limits = map(str, (_PARSER_MEMORY, MAX_ROWS, MAX_COLUMNS, MAX_CELLS))
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook.py")), parser, *limits]
    try:
        return subprocess.run(command, input=data, capture_output=True, timeout=_PARSER_SECONDS)
    except subprocess.TimeoutExpired:
        raise ValueError(f"the workbook was not read within {_PARSER_SECONDS} seconds") from None


def _text(text: str, source: str) -> list[Sheet]:
    if re.match(r"\s*<", text) and re.search(r"<(ss:)?table\b", text, re.IGNORECASE):
        tables = markup_tables(text, MAX_COLUMNS, MAX_CELLS)
        _check_size(max(map(len, tables), default=0), MAX_ROWS, "rows")
        return [Sheet(f"table {number}", table.copy) for number, table in enumerate(tables, 1)]
    _check_size(max(text.count("\n"), text.count("\r")), MAX_ROWS, "rows")
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=partial(_most_words, text[:65536]))
        if _most_words(text[:65536], delimiter) < 2 and is_aligned(text):
            return [Sheet("", partial(_within_limits, text, source))]
    _check_size(text.count(delimiter), MAX_CELLS, "cells")
    rows = partial(_delimited, text, delimiter, source)
    if delimiter != "," and _has_decimal_commas(rows()):
        return [Sheet("", lambda: ([_with_point(cell) for cell in row] for row in rows()))]
    return [Sheet("", rows)]


def _within_limits(text: str, source: str) -> Iterator[list[str]]:
    cells = 0
    for row in aligned_rows(text):
        cells += len(row)
        if len(row) > MAX_COLUMNS or cells > MAX_CELLS:
            raise UserError(f"{source}: a table may have {MAX_COLUMNS} columns and {MAX_CELLS:,} cells at most")
        yield row


def _most_words(sample: str, delimiter: str) -> int:
    """The right delimiter splits the header into the most words. Numbers are no guide, as they hold commas."""
    most = 0
    for line in islice(filter(str.strip, sample.splitlines()), 60):
        cells = line.split(delimiter)
        most = max(most, sum(bool(re.fullmatch(r"[^\d。]{1,40}", cell.strip(' \t",;'))) for cell in cells))
    return most


def _delimited(text: str, delimiter: str, source: str) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))
    number = 0
    try:
        # Strictly, since a quote that is never closed would swallow the rows after it.
        for number, row in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1):
            if len(row) > MAX_COLUMNS and any(row[MAX_COLUMNS:]):
                raise UserError(f"{source}: row {number} has {len(row):,} columns; the limit is {MAX_COLUMNS}")
            yield row
    except csv.Error as error:
        raise UserError(f"{source}: row {number + 1} has a stray quote or an overlong cell ({error})") from None


def _has_decimal_commas(rows: Iterable[list[str]]) -> bool:
    """Only if some number can be read no other way, and none says otherwise."""
    found = False
    for row in rows:
        found = found or any(_ONLY_DECIMAL_COMMA.fullmatch(cell.strip()) for cell in row if "," in cell)
        if any(_ONLY_DECIMAL_POINT.fullmatch(cell) for cell in row):
            return False
    return found


def _with_point(cell: str) -> str:
    return re.sub(r"[. \xa0\u202f]", "", cell).replace(",", ".") if _COMMA_NUMBER.fullmatch(cell.strip()) else cell
