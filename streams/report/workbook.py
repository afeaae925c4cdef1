"""What the day's workbook and the period's have in common."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from streams.report.cautions import Cautions
from streams.report.notices import Notice
from streams.report.sheet import Sheet
from streams.wording.catalogue import say
from streams.wording.formatting import Row


@dataclass(frozen=True)
class Written:
    title: str  # a key for `say`
    dated: str
    notices: Sequence[Notice]
    cautions: Cautions


@contextmanager
def workbook(path: Path) -> Iterator[Any]:
    """Its scratch files go beside `path`."""
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True})
    yield book
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def provenance(source: str, scope: Sequence[str], language: str) -> list[str]:
    return [say(f"source_{source}", language), *([say("scope", language, ", ".join(scope))] if scope else [])]


def fill(sheet: Sheet, rows: Iterable[Row], title: str, remarks: Sequence[str], cautions: Sequence[str]) -> None:
    sheet.introduce(title, remarks, cautions)
    for row in rows:
        sheet.add(row)
    sheet.finish()
