"""A row as one of a fund's entries that are no deals: an instruction, a payment, a step of a duty and the like."""

import datetime as dt
import re
from collections.abc import Callable

from streams.readers import cells
from streams.readers.tables import entry_cells, entry_words
from streams.readers.tables.columns import BY_NAME
from streams.readers.tables.entry_cells import identifier, money
from streams.readers.tables.instructions import instruction, revocation
from streams.readers.tables.row import Fields, Row, Skipped, named

# No bundled mandate has an earlier hour, so such a row makes nothing late.
_EARLY = dt.time(8, 30)
# A row that has no more than these is a form that was never filled in, or a total.
_SETTING = {"type", "fund", "date", "time", "unit", "currency", "status"}


def entry(row: Row) -> list[Fields]:
    """With no `id` if the row has none."""
    kind = row.layout.kind
    entry_cells.clean(row)
    if "type" not in row.given and row.given.keys() <= _SETTING | {"amount", "amount_words"}:
        raise Skipped("rows that give no more than an amount are taken for totals, and are left out")
    if "type" in row.layout.columns and row.choice("type", entry_words.TYPES) is None:
        raise row.missing("type")
    status = row.choice("status", entry_words.STATUSES)
    if status == "draft" or (kind == "payment" and status in ("unpaid", "revoked")):
        raise Skipped("drafts, and payments that were not made, are left out")
    if kind != "instruction" and (lacking := [name for name in entry_words.NEEDS[kind] if name not in row.given]):
        raise row.missing(lacking[0])
    if row.is_foreign():
        raise row.wrong("currency", "only sums in yuan can be read")
    own = named(_READERS[kind](row))
    head = named({"type": kind, "ts": _received(row), "id": identifier(row, "id"), "fund": row.fund()})
    row.id_terms = {"type": kind, "amount": own.get("amount"), "particulars": [own.get(it) for it in _PARTICULARS]}
    if kind == "instruction" and "id" not in head:
        row.notices.append("instructions with no id (指令编号) are given one, which no payment of the bank will name")
    if kind == "instruction" and status == "paid":
        row.notices.append("a status does not pay an instruction; send its payment too, or it will go overdue")
    return [revocation(row, head) if status == "revoked" else head | own]


def _received(row: Row) -> dt.datetime:
    if isinstance(entry_cells.clock(row, "time"), dt.datetime):
        row.given.pop("date", None)  # What is dated one day may come on the next.
    ts = row.moment(dt.time.min)
    if ts.time() != dt.time.min:
        return ts
    if row.layout.kind == "balance":
        raise row.missing("time", "; a balance needs its time of day")
    row.notices.append(
        f"rows with no time of day are taken to come at {_EARLY:%H:%M}, and so are in time for every cut-off and"
        " deadline of that day; give the time of receipt (接收时间) to have those tested"
    )
    return ts.replace(hour=_EARLY.hour, minute=_EARLY.minute)


def _payment(row: Row) -> Fields:
    fields = {"direction": row.choice("direction", entry_words.DIRECTIONS), "amount": money(row, "amount")}
    return fields | {"instruction": identifier(row, "instruction")} | _duty(row)


def _duty(row: Row) -> Fields:
    """A group that is a day must be spelt as the duty's row spells it, whatever Excel has made of it."""
    is_day = re.fullmatch(r"\d{4}[-/年]\d\d?[-/月]\d\d?日?( 0?0:00(:00)?)?", row.given.get("group", ""))
    return {"duty": row.given.get("duty"), "group": row.get("group", cells.day) if is_day else identifier(row, "group")}


def _distribution(row: Row) -> Fields:
    per_share, for_ten = row.number("per_share"), row.number("per_10_shares")
    if for_ten is not None:
        if per_share not in (None, for_ten / 10):
            raise row.wrong("per_share", "it does not agree with the column for 10 shares")
        per_share = for_ten / 10
    if per_share is None:
        raise row.missing("per_share")
    return {
        **{name: row.get(name, cells.day) for name in ("base_date", "pay_date")},
        "per_share": per_share,
        "nav_per_share": row.number("nav_per_share"),
        **{name: money(row, name) for name in ("total", "cash", "undistributed", "realised")},
    }


def _cancel(row: Row) -> Fields:
    day = row.get("ref_date", cells.day)
    return {"ref": identifier(row, "ref"), "ref_date": day, "ref_type": row.given.get("ref_type")}


def _flow(row: Row) -> Fields:
    is_switch = "转换" in row.given["direction"]
    return {
        "direction": row.choice("direction", entry_words.FLOWS),
        "amount": money(row, "amount"),
        "shares": row.number("shares"),
        "settle_date": row.get("settle_date", lambda text: text if text[0] in "Tt" else cells.day(text)),
        "holder": identifier(row, "holder"),
        "applied_on": row.get("applied_on", cells.day),
        "class": row.given.get("class"),
        "reinvested": row.get("reinvested", cells.flag),
        "channel": "switch" if is_switch else row.choice("channel", entry_words.CHANNELS),
    }


def _nav(row: Row) -> Fields:
    fields: Fields = {"date": row.get("date", cells.day), "nav": money(row, "nav")}
    for name in BY_NAME:
        read = money if name in ("class_nav", "fees") else Row.number
        fields[name] = named({key: read(row, f"{name}.{key}") for key in row.prefixed(f"{name}.")}) or None
    return fields | {"nav_per_share": row.number("nav_per_share")}


_READERS: dict[str, Callable[[Row], Fields]] = {
    "instruction": instruction,
    "payment": _payment,
    "distribution": _distribution,
    "step": _duty,
    "trigger": lambda row: {"duty": row.given["duty"], "date": row.get("date", cells.day)},
    "balance": lambda row: {"cash": money(row, "cash"), "closing": row.get("closing", cells.flag)},
    "cancel": _cancel,
    "flow": _flow,
    "nav": _nav,
}
# With its fund, minute and amount, these make the id of a row that has none. They can never change.
_PARTICULARS = (
    *("purpose", "pay_date", "payee_account", "direction", "instruction", "duty", "group"),
    *("total", "cash", "ref", "holder", "class"),
)
