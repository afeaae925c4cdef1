"""Decides which sheets of a file are read, and by which reader."""

import datetime as dt
import re
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from processors.errors import quoted
from processors.events import Snapshot, decode
from streams.readers import cells, grid
from streams.readers.record import WHOLE_FILE, ReadOptions, Record
from streams.readers.tables.collecting import Collection
from streams.readers.tables.futures_statement import is_futures_statement, tables_to_book
from streams.readers.tables.recognising import layout_of, resemblance
from streams.readers.tables.sheet_reader import SheetReader
from streams.readers.valuation import is_valuation, read_valuation
from streams.readers.valuation.layout import SheetError

_ROWS_BEFORE_HEADER = 50
_MOST_PROBLEMS = 1000
_FORECAST_NAME = re.compile("预测|预估|试算|测算|forecast", re.IGNORECASE)
_FORECAST_TITLE = re.compile(r"(预测|预估|试算|测算)(估值|净值)?表|估值表?[ (_-]*(预测|预估|试算|测算)")
_UNRECOGNISED = (
    "not JSON Lines, a valuation sheet, a trade file or a table of instructions, prices, instruments, issuers, funds,"
    " corporate actions or exchange rates"
)


def read_tables(
    stream: BinaryIO, source: str, options: ReadOptions, undated: dt.datetime, is_borrowed: bool
) -> Iterator[Record]:
    """`undated` is the time for reference data, which has none of its own. It may be borrowed from an earlier event."""
    sheets = [sheet for sheet in grid.read_sheets(stream, source) if next(sheet.rows(), None)]
    if not sheets:
        yield Record(source, WHOLE_FILE, b"", "the file has no rows")
        return
    if options.most_rows and sum(1 for sheet in sheets if not sheet.hidden for _ in sheet.rows()) > options.most_rows:
        yield Record(source, WHOLE_FILE, b"", f"the file has more than {options.most_rows:,} rows; split it")
        return
    collection = Collection(undated)
    books: list[tuple[str, grid.Sheet]] = []
    tables: list[tuple[str, grid.Sheet]] = []
    unread: list[tuple[str, str]] = []
    for sheet in sheets:
        place, top = f"{source}[{sheet.name}]" if len(sheets) > 1 else source, _top(sheet)
        if sheet.hidden:
            unread.append((place, "the sheet is hidden, and is not read"))
        elif sign := _forecast_sign(sheet, top):
            unread.append(
                (place, f"by {quoted(sign)} the sheet is a forecast, and is not read; if it is not, rename it")
            )
        elif is_valuation(top):
            books.append((place, sheet))
        elif is_futures_statement(top) or any(layout_of(row, options) for _, row in top):
            tables.append((place, sheet))
        else:
            unread.append((place, _unrecognised(top, options, len(sheets) > 1)))
    for place, cause in unread:
        yield Record(place, WHOLE_FILE, b"", notice=cause) if books or tables else Record(place, WHOLE_FILE, b"", cause)
    yield from _read_books(books, options)
    for place, sheet in tables:
        if books and (problem := _only_a_list(sheet, place, options, undated)):
            cause = f"the sheet is taken for a list beside the valuation, and is not read: {problem.problem}"
            collection.notice(place, problem.line, cause)
            continue
        for count, problem in enumerate(_read_table(sheet, place, options, collection), 1):
            yield problem
            if count == _MOST_PROBLEMS:
                yield Record(place, WHOLE_FILE, b"", f"reading stopped after {count:,} bad rows")
                break
    if tables and not books and collection.is_empty():
        collection.notice(source, WHOLE_FILE, "the table gives no events")
    yield from collection.records(follows=is_borrowed or bool(books))


def _top(sheet: grid.Sheet) -> list[grid.Row]:
    return list(islice(sheet.rows(), _ROWS_BEFORE_HEADER))


def _forecast_sign(sheet: grid.Sheet, top: list[grid.Row]) -> str | None:
    titles = (cell for _, row in top[:3] for cell in map(cells.text, row) if _FORECAST_TITLE.search(cell))
    return sheet.name if _FORECAST_NAME.search(sheet.name) else next(titles, None)


def _unrecognised(top: list[grid.Row], options: ReadOptions, is_one_of_several: bool) -> str:
    known, likeness = max(resemblance(row, options) for _, row in top)
    cause = "the sheet has no header that is known, and is not read" if is_one_of_several else _UNRECOGNISED
    return f"{cause}{f': {likeness}' if known > 1 else ''}; if its headers are unusual, name them with --columns"


def _read_books(books: list[tuple[str, grid.Sheet]], options: ReadOptions) -> Iterator[Record]:
    """Of two different books for one fund and date, the second would silently replace the first."""
    seen: dict[tuple[str, dt.datetime], Record] = {}
    for place, sheet in books:
        for record in read_valuation(sheet, place, options):
            if len(books) > 1 and record.data and isinstance(event := decode(record.data), Snapshot):
                first = seen.setdefault((event.fund, event.ts), record)
                if first.data != record.data:
                    cause = f"{first.source} gives fund {event.fund} another book for {event.ts.date()}"
                    yield Record(place, WHOLE_FILE, b"", f"{cause}; hide the sheet that does not count")
                    continue
            yield record


def _only_a_list(sheet: grid.Sheet, place: str, options: ReadOptions, undated: dt.datetime) -> Record | None:
    """Its first problem, unless some row is a deal: a bad row among deals must be put right."""
    reader = SheetReader(place, options, Collection(undated))
    problems = list(islice(reader.read(sheet.rows), _MOST_PROBLEMS))
    return problems[0] if problems and not reader.has_deals else None


def _read_table(sheet: grid.Sheet, place: str, options: ReadOptions, collection: Collection) -> Iterator[Record]:
    reader = SheetReader(place, options, collection)
    if not is_futures_statement(_top(sheet)):
        return reader.read(sheet.rows)
    try:
        rows, notes = tables_to_book(sheet)
    except SheetError as error:
        return iter([Record(place, error.row, b"", str(error))])
    for note, line in notes.items():
        collection.notice(place, line, note)
    return reader.read(rows.copy, of_futures=True)
