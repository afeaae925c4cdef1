"""`fundwatch judge`: from a valuation sheet and a mandate to a table of limits."""

import sys
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import chain
from pathlib import Path
from typing import Any

import click
import msgspec
from msgspec.structs import replace

from processors.engine import Engine
from processors.errors import Rejected
from processors.events import Event, Fund, Instrument, Issuer, Snapshot, decode
from processors.mandate import Mandate
from streams.cli import options, results
from streams.cli.replaying import apply_records, exit_status, new_engine
from streams.cli.template import write_template
from streams.cli.terminal import complain, json_text, plain, styled, write_lines
from streams.cli.wanted import find_wanted, wanted_section
from streams.config.mandates import Library
from streams.errors import UserError
from streams.readers import WHOLE_FILE, Record, read_files
from streams.readers.currencies import converted_once
from streams.readers.record import ReadOptions

_UNNAMED = "fund"
# Past any build-up period, and on no anniversary.
_ASSUMED_AGE = timedelta(days=4 * 365 + 100)


@click.command()
@click.argument("sheet")
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--mandate", required=True, metavar="ID", help="One of `fundwatch mandate list`, or a mandate file.")
@options.reading()
@click.option("--effective-date", type=options.day, metavar="DATE", help="When the fund's contract took effect.")
@click.option("--open-period", type=options.day, nargs=2, multiple=True, metavar="FIRST LAST", help="May be repeated.")
@click.option("--template", type=click.Path(path_type=Path), metavar="FILE.xlsx", help="Write the table to fill in.")
@options.mandates
@options.holidays
@options.output_format
@options.everything
def judge(
    sheet: str,
    files: tuple[str, ...],
    mandate: str,
    reading: ReadOptions,
    effective_date: date | None,
    open_period: tuple[tuple[date, date], ...],
    template: Path | None,
    mandates: Path | None,
    holidays: Path | None,
    output_format: str,
    everything: bool,
) -> None:
    """Judge a valuation sheet (估值表) against a mandate, with no broker.

    Further files give reference data, such as the table that --template writes, or later trades and prices.

    Exit status: 0 no breach, 1 some limit is in breach, 2 some input was rejected or could not be read.
    """
    if template and template.suffix.lower() != ".xlsx":
        raise UserError(f"--template writes a workbook: name it {template.stem}.xlsx")
    chosen = Library(mandates).find(mandate)
    own, beside, snapshot = _read_sheet(sheet, reading)
    others = read_files(files, replace(reading, fund=snapshot.fund, date=snapshot.ts.date()))
    further = list(converted_once(chain(own, beside, others)))[len(own) :]
    notices = [record.notice for record in own if record.notice]
    notices += [f"{results.position(each.source, each.line)}: {each.notice}" for each in further if each.notice]
    decoded = [(record, _event(record)) for record in further if not record.notice]
    stated = [event for _, event in decoded if isinstance(event, Fund) and event.fund == snapshot.fund]
    flags = {"effective_date": effective_date, "open_periods": open_period or None}
    notices[:0] = _assumptions(chosen, flags, stated)

    engine = _engine(chosen, mandates, holidays)
    reference = [record for record, event in decoded if isinstance(event, Fund | Instrument | Issuer)]
    later = [record for record, event in decoded if not isinstance(event, Fund | Instrument | Issuer)]
    *instruments, book = (record for record in own if not record.notice)
    assumed = {"manager": "manager", "custodian": "custodian", "effective_date": snapshot.ts.date() - _ASSUMED_AGE}
    first, last = (_fund_record(snapshot, {"mandate": chosen.id} | terms) for terms in (assumed, flags))
    _, rejected = apply_records(engine, [first, *instruments, *reference, last, book, *later])
    if snapshot.fund not in engine.funds:
        raise UserError(rejected[0]["reason"])

    report, wanted = engine.report(snapshot.fund), find_wanted(engine, snapshot.fund)
    if output_format == "json":
        lacking = {"instruments": {code: sorted(names) for code, names in sorted(wanted.fields.items())}}
        rest = {"prices": wanted.prices, "rates": wanted.rates, "other": wanted.other}
        missing = lacking | {name: sorted(facts) for name, facts in rest.items()}
        write_lines([json_text({"funds": [report], "assumed": notices, "missing": missing, "rejected": rejected})])
    else:
        write_lines(
            chain(
                results.funds_section([report], everything),
                results.instructions_section(report["instructions"], everything),
                ["", styled("Assumed", bold=True)] if notices else [],
                (plain(f"  {notice}") for notice in notices),
                wanted_section(wanted),
                results.rejected_section(rejected, everything),
            )
        )
    results.warn_of_provisional_dates([report])
    if template and write_template(wanted, snapshot.ts, template):
        optional = " (green ones are optional)" if wanted.optional else ""
        complain(
            f"fill in the yellow cells of {template}{optional}, then name it after the sheet in place of --template"
        )
    elif template:
        complain(f"no instrument lacks anything, so {template} is not written")
    sys.exit(exit_status([report], rejected))


def _read_sheet(path: str, read_options: ReadOptions) -> tuple[list[Record], list[Record], Snapshot]:
    """The valuation's records, those of the workbook's other sheets, and its snapshot."""
    records = list(read_files([path], read_options))
    if not read_options.fund and any("give --fund" in (record.problem or "") for record in records):
        return _read_sheet(path, replace(read_options, fund=_UNNAMED))
    for record in records:
        if record.problem:
            raise UserError(f"{results.position(record.source, record.line)}: {record.problem}")
    snapshots = [(end, event) for end, event in enumerate(map(_event, records), 1) if isinstance(event, Snapshot)]
    if len(snapshots) != 1:
        raise UserError(f"{path}: the first file must hold one valuation sheet, whose header has the cell 科目代码")
    [(end, snapshot)] = snapshots
    return records[:end], records[end:], snapshot


def _event(record: Record) -> Event | None:
    try:
        return decode(record.data)
    except Rejected:
        return None


def _engine(mandate: Mandate, mandates: Path | None, holidays: Path | None) -> Engine:
    engine = new_engine(mandates, holidays)
    change = {"type": "mandate", "ts": "2000-01-01T00:00:00", "definition": mandate.definition}
    if engine.directory.mandates.get(mandate.id) != mandate:
        engine.apply(decode(msgspec.json.encode(change)))
    return engine


def _fund_record(snapshot: Snapshot, terms: dict[str, Any]) -> Record:
    """Undated, so that a file's terms replace the assumed ones however old they are, and the flags replace both."""
    given = {name: value for name, value in terms.items() if value}
    event = {"type": "fund", "ts": snapshot.ts, "fund": snapshot.fund, "undated": True} | given
    return Record("the flags", WHOLE_FILE, msgspec.json.encode(event))


def _assumptions(mandate: Mandate, flags: dict[str, Any], stated: list[Fund]) -> Iterator[str]:
    def unsaid(name: str) -> bool:
        return not flags[name] and not any(getattr(event, name) for event in stated)

    if unsaid("effective_date"):
        yield "the fund is past its build-up period, so every limit is in force; --effective-date DATE sets its start"
    if unsaid("open_periods") and b"open_period" in msgspec.json.encode(mandate.definition):
        yield "the fund is in a closed period, far from an open one; --open-period FIRST LAST gives one"
    yield "limits across the manager's funds count this fund alone, and limits on the day's deals see only those given"
