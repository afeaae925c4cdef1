"""A futures broker's statement (交易结算单): several titled tables, of which two hold anything to book."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from streams.readers import cells, grid
from streams.readers.valuation.layout import SheetError

_TITLE = re.compile("交易结算(单|日报|月报)|Settlement Statement")
_DATE = re.compile(r"(?:日期 ?(?:Date)? ?:|交易日期) ?([\d年月日./-]{8,11})(?![\d年月日./-]| ?[~至到—-])")
_SECTION = re.compile(r"([\u4e00-\u9fff]{2,10}(?:记录|明细|汇总|状况))(?![\u4e00-\u9fff])")
_BOOKED = re.compile("(期货|期权)?(成交记录|成交明细|出入金明细)")
_TOTAL = re.compile(r"共 *(\d+) *条|合计")
_SUMMED = ("手数", "成交额", "手续费", "入金", "出金")
_CHANGES_POSITIONS = re.compile("行权|交割")


def is_futures_statement(first_rows: Iterable[grid.Row]) -> bool:
    return any(_TITLE.search(cell) for _, row in first_rows for cell in row if isinstance(cell, str))


def tables_to_book(sheet: grid.Sheet) -> tuple[list[grid.Row], dict[str, int]]:
    """Their headers and rows under the statement's date, and notes on the other tables, each with its first line."""
    kept: list[grid.Row] = []
    notes: dict[str, int] = {}
    for title, rows in _sections(sheet):
        body = [(line, row) for line, row in rows[1:] if _has_figures(row) and not _total_in(row)]
        if not title:
            if date := _DATE.search(" ".join(cells.text(cell) for _, row in rows for cell in row if cell != "")):
                kept.append((0, [f"日期:{date[1]}"]))
        elif _BOOKED.fullmatch(title) and rows:
            _prove(title, rows, body)
            kept += [rows[0], *body]
        elif body and "状况" not in title:
            fate = "change positions, but are not booked" if _CHANGES_POSITIONS.search(title) else "are left out"
            notes[f"the rows of {title} {fate} ({len(body):,} in all)"] = body[0][0]
    return kept, notes


def _sections(sheet: grid.Sheet) -> Iterator[tuple[str, list[grid.Row]]]:
    """Without the rules and legends that are drawn round a table."""
    title, rows = "", list[grid.Row]()
    for line, row in sheet.rows():
        texts = [text for text in map(cells.text, row) if text]
        if texts and len(texts) <= 2 and (found := _SECTION.match(texts[0])):
            yield title, rows
            title, rows = found[1], []
        elif len(texts) > 1 or not title:
            rows.append((line, row))
    yield title, rows


def _has_figures(row: list[cells.Cell]) -> bool:
    return any(cells.text(cell)[:1].isdigit() for cell in row)


def _total_in(row: list[cells.Cell]) -> re.Match[str] | None:
    return _TOTAL.match(next(filter(None, map(cells.text, row)), ""))


def _prove(title: str, rows: list[grid.Row], body: list[grid.Row]) -> None:
    """Against the table's last row, which counts the others and adds them up."""
    (first, header), totals = rows[0], [(line, row) for line, row in rows if _total_in(row)]
    if not totals:
        if body:
            raise SheetError(first, f"{title} has no row of totals, so the file may be cut short")
        return
    line, total = totals[-1]
    if (found := _total_in(total)) and found[1] and int(found[1][:9]) != len(body):
        raise SheetError(line, f"{title} has {len(body):,} rows, but its total counts {found[1]}")
    columns = [index for index, cell in enumerate(header) if cells.text(cell) in _SUMMED]
    # The count's cell may span two columns, and then the figures are not under their headers.
    for index in columns if len(total) == len(header) else ():
        name = cells.text(header[index])
        added, stated = sum(_figure(*row, index, name) for row in body), _figure(line, total, index, name)
        if not cells.is_blank(total[index]) and added != stated:
            raise SheetError(line, f"{name} adds up to {added:,}, but the total of {title} is {stated:,}")


def _figure(line: int, row: list[cells.Cell], index: int, name: str) -> Decimal:
    try:
        return round(cells.number(row[index]), 2) if index < len(row) and not cells.is_blank(row[index]) else Decimal(0)
    except ValueError as error:
        raise SheetError(line, f"{name}: {error}") from None
    except ArithmeticError:
        raise SheetError(line, f"{name}: the number is out of range") from None
