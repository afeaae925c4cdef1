"""Plain-text tables that line up with Chinese in them. Figures are never cut or wrapped.

rich measures and cuts the cells. Its Table is not used: at 0.7 ms a row, 100,000 rows would take over a minute.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from streams.cli.terminal import plain, styled
from streams.wording.formatting import width

# One absurd name must not push every other row's figures off the screen.
_WIDEST_CELL = 48


class Line(NamedTuple):
    cells: Sequence[str]
    colour: str | None = None  # of the first cell
    remarks: Sequence[str] = ()  # printed underneath


def table(headers: Sequence[str], lines: Sequence[Line], right: Collection[str] = ()) -> Iterator[str]:
    """Columns named in `right` are aligned right. A column with nothing in it is left out."""
    used = [column for column in range(len(headers)) if any(line.cells[column] for line in lines)]
    titles = [headers[column] for column in used]
    body = [[_fitted(line.cells[column]) for column in used] for line in lines]
    widths = [max(map(width, column)) for column in zip(titles, *body, strict=True)]

    def padded(cells: Sequence[str]) -> list[str]:
        gaps = (" " * (size - width(cell)) for cell, size in zip(cells, widths, strict=True))
        return [
            gap + cell if title in right else cell + gap for title, cell, gap in zip(titles, cells, gaps, strict=True)
        ]

    if not used:
        return
    yield styled("  ".join(padded(titles)).rstrip(), bold=True)
    for line, cells in zip(lines, body, strict=True):
        first, *rest = padded(cells)
        yield "  ".join([styled(first, line.colour), *rest]).rstrip()
        for remark in line.remarks:
            yield " " * (widths[0] + 4) + plain(remark)


def _fitted(cell: str) -> str:
    text = plain(cell)
    if width(text) <= _WIDEST_CELL:
        return text
    from rich.cells import chop_cells

    return chop_cells(text, _WIDEST_CELL - 3)[0] + "..."
