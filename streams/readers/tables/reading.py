"""Walks each sheet of a file, past titles and totals, and hands every row to the reader that its header calls for."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import BinaryIO

from msgspec.structs import replace

from processors.errors import quoted
from streams.readers import cells, codes, grid
from streams.readers.record import WHOLE_FILE, ReadOptions, Record
from streams.readers.tables import actions, reference, trades, words
from streams.readers.tables.collecting import Collection
from streams.readers.tables.columns import Layout, layout_of
from streams.readers.tables.row import Fields, Row, Skipped
from streams.readers.valuation import is_valuation, read_valuation

_ROWS_BEFORE_HEADER = 50
_MOST_PROBLEMS = 1000
_READERS: dict[str, Callable[[Row], list[Fields]]] = {
    "trade": lambda row: [trades.deal(row)],
    "price": reference.quote,
    "instrument": reference.instrument,
    "issuer": reference.issuer,
    "fund": reference.fund,
    "corporate action": actions.corporate_action,
    "exchange rate": reference.exchange_rate,
}
# The field that says what a row is about, where that is not `instrument`.
_KEYS = {"instrument": "id", "issuer": "id", "fund": "fund", "exchange rate": "currency"}
_TOTAL = re.compile(
    r".{0,30}(合 ?计|小 ?计|总 ?计|汇总)\W*(\d+ ?[笔条]\W*)?|(grand |sub-?)?totals?\W*(\d.*)?|sum", re.IGNORECASE
)
_REMARK = re.compile(r"#.*|[^\d]{1,12}:.*|共 ?\d+ ?[条笔].*|第 ?\d+ ?页.*|[-=_* ]+", re.DOTALL)
_TITLE_FUND = re.compile(r"(?:基金|产品|组合)(?:代码|编号) ?: ?([A-Za-z0-9_.-]+)")
_TITLE_DATE = re.compile(r"(?:^| |成交|交易|发生|业务|行情)日期 ?: ?([\d年月日./-]+)(?![\d年月日./-]| ?[~至到—-])")
_VAGUE_SHARE = re.compile(r".*(送|转增|派|分红).*比例.*|(送股|送红股|转增|送转|派息|派现|分红)股?数?(\(.*\))?")
_UNRECOGNISED = (
    "not JSON Lines, a valuation sheet, a trade file or a table of prices, instruments, issuers, funds,"
    " corporate actions or exchange rates; if its headers are unusual, name them with --columns"
)


def read_tables(stream: BinaryIO, source: str, options: ReadOptions, undated: dt.datetime) -> Iterator[Record]:
    """`undated` is the time for reference data, which has none of its own."""
    sheets = [sheet for sheet in grid.read_sheets(stream, source) if next(sheet.rows(), None)]
    collection = Collection(undated)
    recognised = has_table = False
    for sheet in sheets:
        place = f"{source}[{sheet.name}]" if len(sheets) > 1 else source
        first_rows = list(islice(sheet.rows(), _ROWS_BEFORE_HEADER))
        if sheet.hidden:
            collection.notice(place, WHOLE_FILE, "the sheet is hidden, and is not read")
        elif is_valuation(first_rows):
            recognised = True
            yield from read_valuation(sheet, place, options)
        elif any(_header(row, options) for _, row in first_rows):
            recognised = has_table = True
            for count, problem in enumerate(_SheetReader(place, options, collection).read(sheet), 1):
                yield problem
                if count == _MOST_PROBLEMS:
                    yield Record(place, WHOLE_FILE, b"", f"reading stopped after {count:,} bad rows")
                    break
        elif len(sheets) > 1:
            collection.notice(place, WHOLE_FILE, "the sheet has no header that is known, and is not read")
    if not recognised:
        yield Record(source, WHOLE_FILE, b"", _UNRECOGNISED if sheets else "the file has no rows")
    elif has_table and collection.is_empty():
        collection.notice(source, WHOLE_FILE, "the table gives no events")
    yield from collection.records()


def _header(row: list[cells.Cell], options: ReadOptions) -> Layout | None:
    if sum(not isinstance(cell, str) or cell[:1].isdigit() for cell in row) * 4 > len(row):
        return None
    return layout_of(row, options.columns)


class _SheetReader:
    def __init__(self, source: str, options: ReadOptions, collection: Collection) -> None:
        self._source, self._collection = source, collection
        self._flags = self._options = options

    def read(self, sheet: grid.Sheet) -> Iterator[Record]:
        """Yields the problems; events and notices go to the collection."""
        layout = None
        for line, row in sheet.rows():
            try:
                if header := _header(row, self._options):
                    if header != layout:
                        layout = header
                        if fault := self._fault_in(layout, line, sheet):
                            yield Record(self._source, line, b"", fault)
                            return
                elif layout is None:
                    self._read_title(row)
                    if sum(cells.text(cell)[:1].isdigit() for cell in row) > 3:
                        raise ValueError("the row has figures, but no header above it is known")
                else:
                    self._read_row(layout, line, row)
            except Skipped as reason:
                self._collection.notice(self._source, line, str(reason))
            except ValueError as error:
                yield Record(self._source, line, b"", str(error))
            except ArithmeticError:
                yield Record(self._source, line, b"", "a number or a date is out of range")

    def _fault_in(self, layout: Layout, line: int, sheet: grid.Sheet) -> str | None:
        """What would be wrong with every row is said once."""
        if layout.doubled:
            return f"two columns are headed {quoted(layout.doubled[0])}; rename or delete one"
        if layout.rival:
            advice = "split it in two, or map the columns of one kind to `ignore` with --columns"
            return f"the table could hold {layout.kind}s or {layout.rival}s; {advice}"
        unread, fields = layout.unread, layout.columns.keys()
        if layout.kind == "corporate action":
            advice = "name it with --columns, as 每股送转 or 每10股派息 and the like"
            if vague := [header for header in unread if _VAGUE_SHARE.fullmatch(header)]:
                return f"{quoted(vague[0])} may be for one share or for ten; {advice}"
            if fields.isdisjoint(words.ACTION_AMOUNTS.values()):
                return f"no column gives the cash or the new shares; {advice}"
        if layout.kind in ("trade", "price"):
            unread = [header for header in unread if re.search("费|税|佣|利息|状态|fee|tax", header, re.IGNORECASE)]
        if layout.kind in ("trade", "price", "exchange rate") and not (fields & {"date", "time"} or self._options.date):
            return "the table has no date; give --date, or name its column with --columns"
        if layout.kind == "trade":
            if not ("fund" in fields or self._options.fund):
                return "the table names no fund; give --fund, or name its column with --columns"
            rows = (Row(layout, row, self._options).given for _, row in sheet.rows())
            if "side" not in fields and not any(row.get("quantity", "").startswith(("-", "(")) for row in rows):
                return "no column says buy or sell, and no quantity is negative; name the `side` with --columns"
        if unread:
            self._collection.notice(self._source, line, f"columns not read: {', '.join(unread)}; see --columns")
        return None

    def _read_title(self, row: list[cells.Cell]) -> None:
        """A title may give the fund or the date of the rows under it. A flag outranks it."""
        title = " ".join(filter(None, map(cells.text, row)))
        if not self._flags.fund and (fund := _TITLE_FUND.search(title)):
            self._options = replace(self._options, fund=codes.fund_code(fund[1]))
        if not self._flags.date and (day := _TITLE_DATE.search(title)):
            with suppress(ValueError):
                self._options = replace(self._options, date=cells.day(day[1]))

    def _read_row(self, layout: Layout, line: int, content: list[cells.Cell]) -> None:
        row = Row(layout, content, self._options)
        key = row.given.get(_KEYS.get(layout.kind, "instrument"), "")
        if not (key.isascii() and key[-3:-2].isdigit()) and self._is_furniture(row, key, content):
            return
        if any(not cells.is_blank(cell) for cell in content[layout.width :]):
            raise ValueError("the row has more cells than the header; a number with commas needs quotes")
        if (column := layout.columns.get("id")) and layout.kind == "trade" and "id" in row.given:
            cell = content[column.index]
            if isinstance(cell, float | int) and cell >= 1e15:
                row.given["id"] = f"{cell:.14E}"  # Its last digits are lost, and the reader says so.
        for event in _READERS[layout.kind](row):
            self._collection.add(self._source, line, event, row)
        for notice in dict.fromkeys(row.notices):
            self._collection.notice(self._source, line, notice)

    def _is_furniture(self, row: Row, key: str, content: list[cells.Cell]) -> bool:
        """Totals, remarks and titles between pages. Raises Skipped where that is only likely."""
        texts = [text for text in map(cells.blank_to_empty, content) if text]
        if not texts:
            return True
        is_deal = "side" in row.given and bool(row.given.keys() & {"price", "rate"})
        if not is_deal and any(_TOTAL.fullmatch(text) for text in ([key] if key else texts)):
            return True
        if key and key != texts[0]:
            return _TOTAL.fullmatch(texts[0]) is not None and not is_deal
        if len(texts) <= 4 and not is_deal and _REMARK.fullmatch(texts[0]) and (len(texts) == 1 or ":" in texts[0]):
            self._read_title(content)
            return True
        is_prose = not texts[0][0].isdigit() and len(re.findall(r"[,;\t|]\W?\d", texts[0])) < 2
        if len(texts) == 1 and is_prose and not (key and row.layout.kind not in ("trade", "price")):
            self._read_title(content)
            raise Skipped("lines of text among the rows are left out")
        if len(texts) == 1 and is_prose and " " in key:
            raise Skipped("lines of text among the rows are left out")
        return False
