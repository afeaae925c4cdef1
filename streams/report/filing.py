"""Puts the workbook and the notices in their folder, each whole or not at all."""

import hashlib
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from streams.errors import UserError
from streams.report.daily import write_day
from streams.report.notices import Notice, page
from streams.report.periodic import write_period
from streams.report.records import Day, History
from streams.report.workbook import Written, workbook
from streams.wording.catalogue import say

_NAME_BYTES = 48


def file_report(
    folder: Path, record: Day | History, language: str, scope: Sequence[str], notice_date: date | None = None
) -> tuple[list[Path], Written]:
    """Returns the paths, the workbook's first. Nothing is moved into place until everything is written."""
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".fundwatch-", dir=folder, ignore_cleanup_errors=True) as scratch:
            draft = Path(scratch, "workbook")
            with workbook(draft) as book:
                if isinstance(record, Day):
                    written = write_day(book, record, language, scope, notice_date)
                else:
                    written = write_period(book, record, language, scope)
            parts = [_safe(say(written.title, language)), written.dated, *([_distinct(*scope)] if scope else [])]
            drafts = {folder / f"{'-'.join(parts)}.xlsx": draft}
            for notice in written.notices:
                draft = drafts[folder / _place(notice, language)] = Path(scratch, notice.reference)
                draft.write_text(page(notice, language), encoding="utf-8")
            _refuse_if_open(next(iter(drafts)))
            for target in drafts:
                target.parent.mkdir(parents=True, exist_ok=True)
            for target, draft in drafts.items():
                draft.replace(target)
    except OSError as error:
        hint = "; if it is open, close it" if isinstance(error, PermissionError) and target.is_file() else ""
        raise UserError(f"cannot write {target}: {error.strerror}{hint}") from None
    except UnicodeEncodeError:
        raise UserError(f"cannot write Chinese file names in {folder} under this locale; set PYTHONUTF8=1") from None
    return list(drafts), written


def _refuse_if_open(path: Path) -> None:
    """Only Windows stops an open file from being replaced, so look for what Excel and LibreOffice leave beside it."""
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.exists() and path.with_name(lock).exists():
            raise UserError(f"cannot write {path}: it is open; close it, or delete {lock} if it is not")


def _place(notice: Notice, language: str) -> Path:
    """Each manager has a folder that can be sent whole."""
    fund, row = notice.fund, notice.row
    name = f"{_safe(fund['fund'])}-{_safe(row['title'][language])}-{notice.reference}.html"
    return Path(f"{say('notice', language)}-{fund['date']}", _distinct(fund["manager"]), name)


def _safe(name: str) -> str:
    return re.sub(r"\W+", "_", name).encode()[:_NAME_BYTES].decode(errors="ignore")


def _distinct(*names: str) -> str:
    """The suffix parts names that differ only in case, punctuation or their ends, and defuses those like `CON`."""
    return f"{_safe('_'.join(names))}-{hashlib.blake2b(ascii(names).encode(), digest_size=4).hexdigest()}"
