"""The reference data that would clear a fund's `unknown` rows, as a table to fill in."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path

import xlsxwriter

from processors.engine import Engine
from processors.events import Instrument
from streams.cli.table import Line, table
from streams.cli.terminal import plain, styled
from streams.errors import UserError

_NOT_NEEDED = "-"
_OWNERS = {"custodian_qualified": "issuer", "abs_outstanding": "originator"}
_HINTS = {
    "custodian_qualified": "yes or no: the bank may act as a fund custodian",
    "abs_outstanding": "张 of all the originator's asset-backed securities",
    "kind": "such as stock, treasury, policy_bank, corporate, mtn, ncd, abs or fund",
    "issuer": "any name, spelt alike for one company",
    "maturity": "a date",
    "rating": "such as AA+",
    "issue_size": "shares, or 张 of 100 yuan",
    "float_shares": "shares",
    "margin_rate": "such as 2%",
    "margin_per_lot": "yuan",
    "option_type": "call or put",
    "venue": "exchange or interbank",
}


@dataclass
class Wanted:
    """By instrument, its name and the fields that it lacks; and the facts that no instrument table holds."""

    names: dict[str, str] = field(default_factory=dict)
    fields: dict[str, set[str]] = field(default_factory=dict)
    # The issuer or originator that a wanted fact is about, which its row must repeat.
    known: dict[tuple[str, str], str] = field(default_factory=dict)
    other: set[str] = field(default_factory=set)

    @property
    def columns(self) -> list[str]:
        lacking = {name for _, name in self.known}.union(*self.fields.values())
        usual = [name for name in Instrument.__struct_fields__ if name in lacking]
        return usual + sorted(lacking.difference(usual))

    def rows(self, blank: str) -> list[list[str]]:
        columns = self.columns
        return [
            [
                code,
                self.names[code],
                *(blank if name in fields else self.known.get((code, name), _NOT_NEEDED) for name in columns),
            ]
            for code, fields in sorted(self.fields.items())
        ]


def find_wanted(engine: Engine, fund_id: str) -> Wanted:
    wanted, checks = Wanted(), engine.funds[fund_id].checks
    for row in engine.report(fund_id)["limits"]:
        if row["status"] != "unknown":
            continue
        # The row itself lists only the first few.
        reading = checks[row["limit"]].read(row["group"] or "")
        for fact in reading.missing if reading else row["missing"]:
            name, _, subject = fact.removeprefix("a usable ").partition(" of ")
            listing = engine.market.listings.get(subject)
            if name == "abs_outstanding":
                listings = engine.market.listings.values()
                listing = next((each for each in listings if each.terms.get("originator") == subject), None)
            role = "issuer" if name.startswith("issuer.") else _OWNERS.get(name)
            if listing and (role or name.partition(".")[0] in Instrument.__struct_fields__):
                wanted.names[listing.id] = listing.terms.get("name", "")
                wanted.fields.setdefault(listing.id, set()).add(name)
                if role and role in listing.terms:
                    wanted.known[listing.id, role] = listing.terms[role]
                elif role:
                    wanted.fields[listing.id].add(role)
            else:
                wanted.other.add(fact)
    return wanted


def wanted_section(wanted: Wanted) -> Iterator[str]:
    if wanted.fields:
        yield ""
        yield styled("Reference data that would clear the unknown rows (? is needed)", bold=True)
        yield from table(("id", "name", *wanted.columns), [Line(row) for row in wanted.rows("?")])
        yield from (plain(f"  {name}: {_HINTS[name]}") for name in wanted.columns if name in _HINTS)
        yield "--template FILE.xlsx writes this table; fill it in and name it after the sheet."
    if wanted.other:
        yield ""
        yield styled("Also missing, and held by no instrument table (see docs/events.md)", bold=True)
        yield from (plain(f"  {fact}") for fact in sorted(wanted.other))
        if any("#" in fact for fact in wanted.other):
            yield "  A repo's or deposit's terms go in the snapshot: `fundwatch import` prints it, to edit and replay."


def write_template(wanted: Wanted, path: Path) -> None:
    """A workbook, since Excel would drop zeros from a CSV's codes and run its names as formulas."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        page, header = book.add_worksheet("instruments"), ["id", "name", *wanted.columns]
        bold, to_fill = book.add_format({"bold": True}), book.add_format({"bg_color": "#FFF2CC", "border": 1})
        page.set_column(0, len(header) - 1, 18)
        page.freeze_panes(1, 1)
        for column, name in enumerate(header):
            page.write_string(0, column, name, bold)
            if name in _HINTS:
                page.write_comment(0, column, _HINTS[name])
        for row, cells in enumerate(wanted.rows(""), 1):
            for column, text in enumerate(cells):
                if text:
                    # XlsxWriter copies text that starts with <r> into the file as its own markup.
                    page.write_string(row, column, " " + text if text.startswith("<r>") else text)
                elif column > 1:
                    page.write_blank(row, column, None, to_fill)
    try:
        with path.open("xb") as stream:
            stream.write(content.getvalue())
    except FileExistsError:
        raise UserError(f"{path} exists and may hold your work; give --template another name") from None
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
