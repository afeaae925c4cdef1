"""A mandate as a table to hold against its agreement."""

import re
import shutil
from collections.abc import Iterator

from processors.mandate import Mandate, wording
from processors.mandate.expressions import describe
from streams.cli.table import Line, table
from streams.cli.terminal import plain, styled
from streams.wording.formatting import width


def described(found: Mandate) -> Iterator[str]:
    yield styled(f"{found.id}  {found.name.zh}  {found.name.en}", bold=True)
    fees = [f"{fee.name} {wording.level_text(fee.rate)}" for fee in found.fees]
    yield plain(f"Fees a year: {', '.join(fees) or 'none'}.")
    if found.build_up:
        yield plain(f"Ratios are exempt for {found.build_up} from the fund's effective date.")
    yield ""
    lines = [
        Line(
            (
                limit.clause,
                limit.id,
                wording.bound_text(limit.bounds, limit.is_ratio) if limit.bounds else "",
                wording.cure_text(limit),
            ),
        )
        for limit in found.limits.values()
    ]
    rows = table(("clause", "limit", "bound", "cure"), lines)
    yield next(rows, "No limits.")
    for row, limit in zip(rows, found.limits.values(), strict=True):
        yield row
        title = " / ".join(dict.fromkeys(limit.title))
        for remark in (title, wording.test_text(found, limit), *wording.terms_text(found, limit)):
            yield from _wrapped(remark, 4)
    yield ""
    yield styled("Sets", bold=True)
    for name, selector in found.definition.get("sets", {}).items():
        yield from _wrapped(f"{name}: {describe(selector)}", 2)
    for name, default in found.default_lists.items():
        if default != "everyone":
            names = describe(found.definition["default_lists"][name])
            yield from _wrapped(f"{name}, until the fund gives its own: {names}", 2)
    yield from _duties(found)
    if found.unchecked:
        yield ""
        yield styled("Clauses that fundwatch does not check", bold=True)
        for item in found.unchecked:
            yield from _wrapped(f"{item.clause}  {' / '.join(dict.fromkeys(item.what))}", 2)
            yield from _wrapped(" / ".join(dict.fromkeys(item.why)), 6)


def _duties(found: Mandate) -> Iterator[str]:
    if found.instruction_tests:
        yield ""
        yield styled("Tests of an instruction, for a fund that opts in", bold=True)
    for reason, test in found.instruction_tests.items():
        terms = "; ".join(filter(None, [test.verdict, wording.instruction_test_text(test)]))
        yield from _wrapped(f"{test.timings.usual.clause}  {reason}: {terms}", 2)
    if found.duties:
        yield ""
        yield styled("Duties, for a fund that opts in", bold=True)
    for duty in found.duties.values():
        title = " / ".join(dict.fromkeys(duty.row.title))
        yield from _wrapped(f"{duty.row.clause}  {duty.id} ({duty.family})  {title}", 2)
        start = f"from {wording.start_text(duty)}" if duty.is_clock else ""
        if terms := "; ".join(filter(None, [start, wording.duty_text(duty)])):
            yield from _wrapped(terms, 6)


def _wrapped(text: str, indent: int) -> Iterator[str]:
    """Breaks at spaces and between Chinese characters, which are two columns wide."""
    room, line = max(shutil.get_terminal_size((120, 24)).columns, 60), " " * indent
    for word in re.findall(r"[!-~]+ *|. *", plain(text)):
        if line.strip() and width(line + word.rstrip()) > room:
            yield line.rstrip()
            line = " " * (indent + 2)
        line += word
    yield line.rstrip()
