"""The HTML and Excel 2003 XML tables that some systems save under the name .xls."""

from html.parser import HTMLParser


class _Tables(HTMLParser):
    def __init__(self, max_columns: int, max_cells: int) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._max_columns, self._cells_left = max_columns, max_cells
        self._row: list[str] = []
        self._text: list[str] | None = None
        self._width = self._height = 1
        self._merged_until: dict[int, int] = {}  # by column, the last row that a cell from above covers

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        sizes = {name.removeprefix("ss:"): int(size) for name, size in attrs if size and size[:9].isdecimal()}
        tag = tag.removeprefix("ss:")
        if tag == "table":
            self._end_cell()
            self.tables.append([])
            self._merged_until = {}
        elif tag in ("tr", "row") and self.tables:
            self._end_cell()
            self._row = []
            self.tables[-1].append(self._row)
        elif tag in ("td", "th", "cell") and self.tables:
            self._end_cell()
            while self._merged_until.get(len(self._row), -1) >= len(self.tables[-1]):
                self._add("", 1)
            self._add("", sizes.get("index", 0) - 1 - len(self._row))
            self._width = max(1, sizes.get("colspan", sizes.get("mergeacross", 0) + 1))
            self._height = sizes.get("rowspan", 1)
            self._text = []
        elif tag == "comment":
            self._end_cell()

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "tr", "row", "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _end_cell(self) -> None:
        if self._text is not None:
            first = len(self._row)
            self._add("".join(self._text), self._width)
            if self._height > 1:
                last_row = len(self.tables[-1]) + self._height - 1
                self._merged_until |= dict.fromkeys(range(first, len(self._row)), last_row)
            self._text = None

    def _add(self, text: str, width: int) -> None:
        if width > 0:
            self._cells_left -= width
            if len(self._row) + width > self._max_columns or self._cells_left < 0:
                raise ValueError("a table is past the limit of columns or cells")
            self._row += [text] + [""] * (width - 1)


def markup_tables(text: str, max_columns: int, max_cells: int) -> list[list[list[str]]]:
    """Raises ValueError past the limits, or if the text stops inside a table."""
    lowered = text.lower()
    if lowered.rfind("<table") > lowered.rfind("</table"):
        raise ValueError("the file ends inside a table; it may be cut short")
    parser = _Tables(max_columns, max_cells)
    parser.feed(text)
    parser.close()
    return [table for table in parser.tables if table]
