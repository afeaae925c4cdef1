"""`fundwatch report`: the supervision report of a day, month or quarter, and a day's notices."""

import sys
from datetime import datetime
from pathlib import Path

import click

from streams.cli import EXIT_BAD_INPUT, options, results
from streams.cli.replaying import apply_records, new_engine
from streams.cli.terminal import complain, plain, write_lines
from streams.config.settings import Settings, load_settings
from streams.errors import UserError
from streams.readers import WHOLE_FILE, ReadOptions, read_files
from streams.report.filing import file_report
from streams.report.from_files import Replay
from streams.report.from_service import Service
from streams.report.records import Day, History
from streams.report.selection import Period, Selection
from streams.report.workbook import Written
from streams.service.changes import describe_change
from streams.transport.locating import located
from streams.wording.catalogue import LANGUAGES, say

_REJECTIONS_SHOWN = 20


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--out", metavar="DIR", type=click.Path(path_type=Path), default=".", help="The folder to write in.")
@click.option("--language", type=click.Choice(LANGUAGES), default="zh", show_default=True)
@click.option("--month", metavar="YYYY-MM", help="Report on this month.")
@click.option("--quarter", metavar="YYYY-Qn", help="Report on this quarter.")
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
@options.data
@options.config
def report(
    files: tuple[str, ...],
    out: Path,
    language: str,
    month: str | None,
    quarter: str | None,
    managers: tuple[str, ...],
    funds: tuple[str, ...],
    notice_date: datetime | None,
    reading: ReadOptions,
    config: Path | None,
    **flags: Path | str | None,
) -> None:
    """Write a day's supervision report and a notice for each breach, or the report of a month or quarter.

    The report is an Excel workbook. It comes from the running service, or from files of events if any are given.
    With the service, --date chooses the day; with files, it dates the sheets and rows that have no date.
    """
    period = _period(month, quarter)
    if files and (flags["http"] or flags["data"]):
        raise UserError(f"give either files or {'--http' if flags['http'] else '--data'}, not both")
    if not files and reading != ReadOptions(date=reading.date):
        raise UserError("--columns, --instrument and --market are for files")
    if period and reading.date and not files:
        raise UserError("give only one of --date, --month and --quarter")
    if period and notice_date:
        raise UserError("--notice-date is for a day: a month or a quarter has no notices")
    settings, selection = load_settings(config, **flags), Selection(managers, funds)
    if files:
        record = _replayed(files, reading, settings, period, selection)
    else:
        record = Service(located(settings)).read(period or reading.date, selection)
    paths, written = file_report(out, record, language, selection.names, notice_date.date() if notice_date else None)
    write_lines(plain(str(path)) for path in paths)
    _warn(written)
    if files and record.faults.rejected:
        sys.exit(EXIT_BAD_INPUT)


def _period(month: str | None, quarter: str | None) -> Period | None:
    if month is not None and quarter is not None:
        raise UserError("give either --month or --quarter, not both")
    if month is not None:
        return Period.month(month)
    return None if quarter is None else Period.quarter(quarter)


def _replayed(
    files: tuple[str, ...], reading: ReadOptions, settings: Settings, period: Period | None, selection: Selection
) -> Day | History:
    replay = Replay(new_engine(settings.mandates, settings.holidays).directory, period, describe_change)
    alerts, rejected = apply_records(replay, read_files(files, reading))
    for item in rejected[:_REJECTIONS_SHOWN]:
        complain(results.rejection(item))
    if len(rejected) > _REJECTIONS_SHOWN:
        complain(f"{len(rejected):,} rejected in all; `fundwatch replay --all` lists them")
    if any(item["line"] == WHOLE_FILE for item in rejected):
        raise UserError("no report was written, as a file could not be read")
    return replay.read(alerts, rejected, selection)


def _warn(written: Written) -> None:
    for caution in written.cautions.general("en"):
        complain(f"warning: {caution}")
    for doubt, count in written.cautions.doubts.items():
        complain(f"warning: {results.counted(count, 'fund')}: {say(doubt, 'en')}")
    if any(notice.provisional for notice in written.notices):
        complain("warning: a reply date is provisional, as its year's holidays are unknown; give --holidays FILE")
    for mandate in sorted({notice.fund["mandate"] for notice in written.notices if not notice.reply_by}):
        complain(f"warning: no reply date under mandate {mandate}; give it `notice.reply`")
