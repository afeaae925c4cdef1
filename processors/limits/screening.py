"""Shortcuts past the rows that are plainly fine. Leaving them out would change no result, only the cost."""

from collections.abc import Collection, Iterable
from math import inf

from processors.limits.checks import Check, Reading
from processors.limits.conditions import ask
from processors.sums.classification import WHOLE
from processors.sums.leeway import Leeway

# Groups below this part of the lowest level are not read one by one.
_SCREEN = 0.6


def groups_to_read(check: Check, eventful: Collection[str], leeway: Leeway) -> Iterable[str]:
    """The groups that must be read, besides those that are plainly fine, for which it narrows the leeway."""
    table, terms, lines = check.table, check.terms, check.terms.lines
    if check.quiet and table:
        return table.changed
    for trigger in terms.triggers:
        trigger.guard(leeway)
    if lines is None and table is None and not eventful and terms.forbidden is None:
        # A rule on a figure, such as the overdraft.
        total, reach, doubts = check.amount.read()
        return (WHOLE,) if total > 0 or reach or doubts else ()
    if (
        check.over is None
        or lines is None
        or terms.cases
        or terms.applies is not True
        or (check.pull and (check.unvalued or check.uncosted))
    ):
        return {*check.groups(), *eventful}
    if table and check.grouped and not table.cells:
        return eventful
    if not eventful and not check.grouped and terms.in_force is not True and ask(terms.in_force, WHOLE) is False:
        return ()
    denominator, its_reach, doubts = check.over.read()
    if denominator <= 0 or doubts or (check.grouped and not (terms.plain and lines.clear_above == -inf)):
        return {*check.groups(), *eventful}
    if table and check.grouped:
        # Under a cap, only the largest groups matter.
        screen = lines.clear_below * denominator * (_SCREEN if lines.clear_below > 0 else 2) - 1
        peak = table.peak()
        high = [group for group, cell in table.cells.items() if cell.total >= screen] if peak >= screen else []
        if terms.in_force:
            leeway.guard_group(int(min(peak, screen)), table.reach, denominator, its_reach, (lines.clear_below,))
        doubted = [group for group in table.changed if group in table.cells and table.cells[group].doubts]
        return {*high, *doubted, *eventful}
    numerator, reach, doubts = check.amount.read()
    above, below = lines.clear_above + 1e-9, lines.clear_below - 1e-9
    if (
        eventful
        or doubts
        or not above < numerator / denominator < below
        or not (terms.in_force is True or ask(terms.in_force, WHOLE) is True)
    ):
        return (WHOLE,)
    leeway.guard(numerator, reach, denominator, its_reach, lines.nearest)
    return ()


def is_clear(check: Check, group: str, most: int) -> bool:
    """Is a group's share of its own size clear of every level, given that its numerator is at most this?"""
    size, lines = check.group_size(str(check.limit.group_size), group), check.terms.lines
    if not size or lines is None or not check.terms.plain or lines.clear_above != -inf:
        return False
    return most < 0.999 * lines.clear_below * size


def ranks(check: Check) -> list[tuple[float, str]]:
    """Orders the groups of a plain cap as their ratios would, at less cost."""
    assert check.table is not None
    totals = {group: cell.total for group, cell in check.table.cells.items()}
    if check.limit.across and check.table.pool:
        pool, sisters = check.table.pool.cells, check.sisters()
        for group in totals:
            totals[group] = sum([cell.total for fund, cell in pool[group].items() if fund in sisters])
    if (size := check.limit.group_size) is None:
        return [(total, group) for group, total in totals.items()]
    return [(total / (check.group_size(size, group) or inf), group) for group, total in totals.items()]


def guard(check: Check, group: str, reading: Reading, leeway: Leeway) -> None:
    """Narrows the leeway for a row that has been read."""
    reach, its_reach = reading.reaches
    if reading.in_force and (reach or its_reach):
        figures = reading.numerator, reach, reading.denominator or 0, its_reach
        levels = reading.lines.levels if reading.lines else (0.0,)
        if check.grouped and check.table:
            leeway.guard_group(*figures, levels, check.table.cells[group].members)
        else:
            leeway.guard(*figures, levels)
