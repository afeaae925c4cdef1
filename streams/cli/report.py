"""`fundwatch report`: the day's supervision report, and a notice for each breach."""

import sys
from datetime import datetime
from pathlib import Path

import click

from streams.cli import EXIT_BAD_INPUT, options, results
from streams.cli.replaying import apply_records, new_engine
from streams.cli.terminal import complain, plain, write_lines
from streams.config.settings import load_settings
from streams.errors import UserError
from streams.readers import WHOLE_FILE, ReadOptions, read_files
from streams.report.day import Selection, from_engine, from_service
from streams.report.filing import file_report
from streams.report.notices import Notices
from streams.report.workbook import Written
from streams.wording.catalogue import LANGUAGES, say

_REJECTIONS_SHOWN = 20


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--out", metavar="DIR", type=click.Path(path_type=Path), default=".", help="The folder to write in.")
@click.option("--language", type=click.Choice(LANGUAGES), default="zh", show_default=True)
@click.option("--manager", "managers", metavar="NAME", multiple=True, help="Only this manager; may be repeated.")
@click.option("--fund", "funds", metavar="ID", multiple=True, help="Only this fund; may be repeated.")
@click.option(
    "--notice-date",
    metavar="DATE",
    type=click.DateTime(["%Y-%m-%d"]),
    help="The day that the notices are sent.  [default: the business date]",
)
@options.reading(fund_flag=False)
@options.holidays
@options.mandates
@options.http
@options.config
def report(
    files: tuple[str, ...],
    out: Path,
    language: str,
    managers: tuple[str, ...],
    funds: tuple[str, ...],
    notice_date: datetime | None,
    reading: ReadOptions,
    config: Path | None,
    **flags: Path | str | None,
) -> None:
    """Write the day's supervision report, and a notice for each breach.

    The report is an Excel workbook. It comes from the running service, or from files of events if any are given.
    """
    if files and flags["http"]:
        raise UserError("give either files or --http, not both")
    if reading != ReadOptions() and not files:
        raise UserError("--date, --columns and --market are for files; the service reports its business date")
    settings = load_settings(config, **flags)
    engine = new_engine(settings.mandates, settings.holidays)
    selection = Selection(managers, funds)
    if files:
        alerts, rejected = apply_records(engine, read_files(files, reading))
        for item in rejected[:_REJECTIONS_SHOWN]:
            complain(results.rejection(item))
        if len(rejected) > _REJECTIONS_SHOWN:
            complain(f"{len(rejected):,} rejected in all; `fundwatch replay --all` lists them")
        if any(item["line"] == WHOLE_FILE for item in rejected):
            raise UserError("no report was written, as a file could not be read")
        day = from_engine(engine, alerts, len(rejected), selection)
    else:
        day = from_service(settings, selection)
    notices = Notices(engine.directory.mandates, engine.directory.calendar, notice_date.date() if notice_date else None)
    paths, written = file_report(out, day, notices, language, sorted({*managers, *funds}))
    write_lines(plain(str(path)) for path in paths)
    _warn(written)
    if day.rejected:
        sys.exit(EXIT_BAD_INPUT)


def _warn(written: Written) -> None:
    for doubt, count in written.doubts.items():
        complain(f"warning: {results.counted(count, 'fund')}: {say(doubt, 'en')}")
    if any(notice.provisional for notice in written.notices):
        complain("warning: a reply date is provisional, as its year's holidays are unknown; give --holidays FILE")
    for mandate in sorted({notice.fund["mandate"] for notice in written.notices if not notice.reply_by}):
        complain(f"warning: no reply date under mandate {mandate}; give it `notice.reply` and pass it with --mandates")
