"""A row of a table of dividends, bonus shares and splits as a `corporate_action`."""

import re
from decimal import Decimal

from streams.readers import cells
from streams.readers.tables.row import Fields, Row, Skipped, named


def corporate_action(row: Row) -> list[Fields]:
    code, ex_date = row.code("instrument"), row.get("ex_date", cells.day)
    if ex_date is None:
        raise Skipped("actions with no ex date yet are left out")
    cash, ratio = _per_share(row, "cash"), _per_share(row, "ratio")
    parts = [part for name in ("bonus", "capitalised") if (part := _per_share(row, name)) is not None]
    if parts:
        total = sum(parts, Decimal(0))
        if ratio is not None and (total != ratio if len(parts) > 1 else total > ratio):
            raise ValueError(f"送股 and 转增 give {total} new shares a share, but their total gives {ratio}")
        ratio = total if ratio is None else ratio
    if cash is None and ratio is None:
        raise Skipped("rows with neither cash nor new shares are left out")
    fields = {
        "type": "corporate_action",
        # The same id corrects an action, so a table can be sent again.
        "id": row.given.get("id") or f"{code}:{ex_date}",
        "instrument": code,
        "ex_date": ex_date,
        "pay_date": row.get("pay_date", cells.day),
        "cash": cash and cash * row.yuan_rate(code),
        "ratio": ratio,
    }
    return [named(fields)]


def _per_share(row: Row, name: str) -> Decimal | None:
    found = set()
    for field in row.given.keys() & {name, f"{name}_per_10"}:
        for_ten = field != name or re.search("(10 ?|十)股", row.layout.columns[field].unit)
        found.add((row.number(field) or Decimal(0)) / (10 if for_ten else 1))
    if len(found) > 1:
        raise row.wrong(name, "it does not agree with the column for 10 shares")
    return found.pop() if found else None
