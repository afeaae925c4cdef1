"""`fundwatch audit`: does the journal give the alerts that were recorded?"""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

import click
import msgspec

from processors.values.calendar import SHANGHAI
from streams.audit.comparison import Audit, Finding, Report
from streams.audit.export import Export
from streams.audit.stretch import Stretch, end_of, start_of
from streams.cli import options
from streams.cli.progress import progress
from streams.cli.results import counted
from streams.cli.table import Line, table
from streams.cli.terminal import json_text, plain, styled, write_lines
from streams.config.settings import Settings, load_settings
from streams.errors import UserError
from streams.transport.locating import with_redis, with_topics

_EXIT_MISMATCH = 1
_PROBLEMS = ("missing", "extra", "different")


def _moment(_: click.Context, option: click.Parameter, text: str | None) -> datetime | None:
    if text is None:
        return None
    with suppress(ValueError):
        return (end_of if option.name == "last" else start_of)(date.fromisoformat(text))
    try:
        moment = datetime.fromisoformat(text)
        return moment.astimezone(SHANGHAI) if moment.tzinfo else moment.replace(tzinfo=SHANGHAI)
    except (ValueError, OverflowError):
        raise click.BadParameter("give a date such as 2025-03-03, or a time such as 2025-03-03T14:30") from None


@click.command()
@click.option("--from", "first", metavar="WHEN", callback=_moment, help="A date or a time, in Shanghai.")
@click.option("--to", "last", metavar="WHEN", callback=_moment, help="The last date or time, included.")
@click.option("--export", metavar="FILE", help="Instead, write the journal as JSON Lines; - is standard output.")
@options.output_format
@options.config
@options.data
@options.http
@options.kafka
@click.option("--redis", metavar="URL", help="Holds the checkpoints.  [default: redis://127.0.0.1:6379/0]")
@options.namespace
def audit(
    first: datetime | None,
    last: datetime | None,
    export: str | None,
    output_format: str,
    config: Path | None,
    **flags: str | None,
) -> None:
    """Replay the journal and compare with the recorded alerts.

    It only reads, so the service may be running.

    Exit status: 0 they agree, 1 an alert is missing, extra or different, 2 the stretch cannot be audited.
    What an earlier version judged by other rules is said to be not compared, and is no finding.
    """
    if first and last and first > last:
        raise click.UsageError("--from is after --to")
    if export and (first or last):
        raise click.UsageError("--export takes no --from or --to, because a replay needs the journal from its start")
    settings = load_settings(config, **flags)
    if export:
        _export(with_topics(settings), export)
        return
    with with_redis(settings) as found:
        work = Audit(found, Stretch(first, last))
        with progress("replayed", lambda: work.report.events):
            report = work.run()
    problems = Counter(finding.problem for finding in report.findings)
    if output_format == "json":
        totals: dict[str, int] = {"agrees": not report.findings, "rules_differ": bool(report.earlier_rules)}
        totals |= {problem: problems[problem] for problem in _PROBLEMS}
        write_lines([json_text(totals | msgspec.to_builtins(report))])
    else:
        write_lines(_summary(report, problems))
    if report.findings:
        sys.exit(_EXIT_MISMATCH)


def _export(settings: Settings, path: str) -> None:
    export = Export(settings)
    try:
        with click.open_file(path, "wb") as stream, progress("exported", lambda: export.events):
            stream.writelines(export.lines())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None
    written = f"Exported {counted(export.events, 'event')}"
    if not export.whole:
        raise UserError(f"{written}, but part of the journal has expired, so a replay will not give the same alerts")
    print(f"{written}.", file=sys.stderr)


def _summary(report: Report, problems: Counter[str]) -> Iterator[str]:
    first, last = (f"{end:%Y-%m-%d %H:%M:%S}" if end else None for end in (report.stretch.first, report.stretch.last))
    yield f"From {first or 'the start'} to {last or 'the end'}: {counted(report.events, 'journal event')} replayed."
    yield from map(plain, report.notes)
    yield f"Alerts: {report.replayed:,} replayed, {report.recorded:,} recorded, {report.matched:,} the same."
    if report.repeats:
        yield f"Ignored {counted(report.repeats, 'exact repeat')}."
    if report.earlier_rules:
        yield from _earlier_rules(report)
    headers = ["PROBLEM", "ID", "TS", "FUND", "LIMIT", "GROUP", "KIND", "JOURNAL", "ALERTS OFFSET"]
    yield from table(headers, [_line(finding) for finding in report.findings])
    if report.findings:
        yield styled("MISMATCH: " + ", ".join(f"{problems[name]:,} {name}" for name in _PROBLEMS) + ".", "red")
    elif not report.earlier_rules:
        yield styled("The journal gives exactly the recorded alerts.", "green")
    elif any(each.exact_from is not None for each in report.earlier_rules):
        yield styled("Where it can be compared exactly, the journal gives the recorded alerts.", "yellow")
    else:
        yield styled("Nothing could be compared exactly, so this does not show that the alerts are whole.", "yellow")


def _earlier_rules(report: Report) -> Iterator[str]:
    yield styled("The rules differ: an earlier version of fundwatch judged some of this journal.", "yellow")
    for each in report.earlier_rules:
        if each.exact_from is None:
            yield f"  Partition {each.partition} is not compared exactly: no checkpoint since the upgrade is kept."
        else:
            yield f"  Partition {each.partition} is compared exactly from offset {each.exact_from}, and not before."
    yield (
        f"Not compared: {counted(report.not_compared, 'recorded alert')} that today's rules do not give in that form."
    )
    yield "Under earlier rules, a lost, added or altered alert cannot be told from a corrected one."


def _line(finding: Finding) -> Line:
    replayed, recorded = finding.replayed or {}, finding.recorded or {}
    alert = replayed or recorded
    cells = [finding.problem, *(str(alert.get(name) or "") for name in ("id", "ts", "fund", "limit", "group", "kind"))]
    cells.append(f"{finding.journal_partition}/{finding.journal_offset}" if replayed else "")
    cells.append("" if finding.alerts_offset is None else str(finding.alerts_offset))
    remarks = [
        f"{name}: replayed {replayed.get(name)!r:.200}, recorded {recorded.get(name)!r:.200}" for name in finding.fields
    ]
    if "unreadable" in recorded:
        remarks.append(f"not an alert: {recorded['unreadable']}")
    return Line(cells, "red", remarks)
