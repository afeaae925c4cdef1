"""Rows of cells from text whose columns are lined up with spaces, as brokers' terminals print it."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice

_LEAST_COLUMNS = 4
_LINES_BEFORE_HEADER = 50
_CELL = re.compile(r"\S+(?: \S+)*")

_Span = tuple[int, int, str]


def is_aligned(text: str) -> bool:
    return any(_is_header(_spans(line)) for line in islice(text[:65536].splitlines(), _LINES_BEFORE_HEADER))


def aligned_rows(text: str) -> Iterator[list[str]]:
    """An empty cell leaves only spaces, so a row that has some is laid against the header above it."""
    header: list[_Span] = []
    for line in re.finditer(r"([^\r\n]*)(?:\r\n?|\n)|([^\r\n]+)", text):
        spans = _spans(line[1] or line[2] or "")
        header = spans if _is_header(spans) else header
        if len(spans) in (1, len(header)) or not header:
            yield [cell for _, _, cell in spans]
            continue
        row, starts = [""] * len(header), [start for start, _, _ in header]
        for start, end, cell in spans:
            at = max(bisect_right(starts, start) - 1, 0)
            near = range(at, min(at + 2, len(header)))
            best = max(near, key=lambda index: min(end, header[index][1]) - max(start, header[index][0]))
            row[best] = f"{row[best]} {cell}".lstrip()
        yield row


def _is_header(spans: list[_Span]) -> bool:
    return len(spans) >= _LEAST_COLUMNS and not any(re.search(r"[\d:：]", cell) for _, _, cell in spans)


def _spans(line: str) -> list[_Span]:
    """Each cell with where it starts and ends on the screen, on which a Chinese character is two wide."""
    spans, wide = [], 0
    for cell in _CELL.finditer(line.replace("\u3000", "  ")):
        start = cell.start() + wide
        wide += sum(not character.isascii() for character in cell[0])
        spans.append((start, cell.end() + wide, cell[0]))
    return spans
