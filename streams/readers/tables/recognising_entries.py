"""Whether a header begins a table of instructions or other entries. Statements share many of their words."""

import re

from streams.readers.record import ColumnMap
from streams.readers.tables.columns import Layout, field_named, match
from streams.readers.tables.entry_words import ENTRIES, NEEDS
from streams.readers.tables.words import folded

_ANY_WORD = {word: name for known in ENTRIES.values() for word, name in known.items()}
_PARTIES = {"payer", "payer_account", "payee", "payee_account"}
_TERMS = {"pay_date", "pay_time", "amount_words", "seal_matches"}
_WHEN_AND_WHERE = {"pay_date", "payee_account"}
_OF_NO_PAYMENT = {"sender", "amount_words", "seal_matches"}
_OF_A_DEAL = {"quantity", "face", "price", "rate"}
_OF_A_STATEMENT = _OF_A_DEAL | {"net_amount", "paid_in", "paid_out", "cash_balance"}
_SETTLE = "add a column `type` (事件类型) that says `instruction` or `payment`"


def entries_or(other: Layout | None, headers: list[str], own: ColumnMap) -> Layout | None:
    """`other` is what the header would begin if there were no tables of entries."""
    if sum(field_named(own.columns.get(folded(header), header), _ANY_WORD) is not None for header in headers) < 2:
        return other
    entries = {kind: match(kind, headers, own) for kind in ENTRIES}
    layout = _by_headers(entries, other) or other
    if "type" in entries["instruction"].columns:
        layout = layout or next((each for each in entries.values() if _is_complete(each)), None)
        if layout:
            layout.by_type = entries
    return layout


def _by_headers(entries: dict[str, Layout], other: Layout | None) -> Layout | None:
    instruction, payment, plan = entries["instruction"], entries["payment"], entries["distribution"]
    if other and other.kind == "corporate action":
        return None
    dealt = other.columns.keys() if other and other.kind == "trade" else set[str]()
    # A manager's system numbers its orders to trade 指令编号 too.
    is_for = payment.columns.keys() & {"instruction", "duty"} and not dealt & {"instrument", *_OF_A_DEAL}
    is_paid = is_for and _is_complete(payment)
    if dealt & _OF_A_STATEMENT:
        if not (is_paid or _is_complete(instruction)):
            return None
        advice = "map the columns of one kind to `ignore` with --columns"
        instruction.doubt = f"the table could hold trades, instructions or payments; {_SETTLE}, or {advice}"
        return instruction
    has_own_id = "id" in payment.columns
    is_signed = instruction.columns.keys() & _OF_NO_PAYMENT and (_is_complete(instruction) or not has_own_id)
    if is_paid and not (is_signed and _holds_instructions(instruction, other)):
        if instruction.columns.keys() >= _WHEN_AND_WHERE and not has_own_id:
            payment.doubt = f"the table could hold instructions or payments; {_SETTLE}"
        return payment
    if _holds_instructions(instruction, other):
        return instruction
    if "base_date" in plan.columns and plan.columns.keys() & {"per_share", "per_10_shares"} and "total" in plan.columns:
        return plan
    # Beside other columns, 职责 may head a list of staff.
    duties = (entries[kind] for kind in ("step", "trigger") if _is_complete(entries[kind]))
    return next((each for each in duties if not (other or each.unread)), None)


def _holds_instructions(layout: Layout, other: Layout | None) -> bool:
    """A payee, a 摘要 and a 经办人 are not enough, since a cash book has those."""
    fields, id_column = layout.columns.keys(), layout.columns.get("id")
    is_numbered = id_column and re.search("指令|instruction", id_column.header, re.IGNORECASE)
    signs = fields & (_TERMS | _PARTIES)
    if other and not ((is_numbered or "amount" in fields) and (signs & _PARTIES or not _names_a_security(other))):
        return False
    if fields >= _WHEN_AND_WHERE or (is_numbered and signs):
        return True
    is_enough = len(signs | fields & {"purpose", "sender"}) >= (4 if other else 2)
    return is_enough and "amount" in fields and bool(signs & _TERMS)


def _names_a_security(layout: Layout) -> bool:
    """A bare `id` is an instruction's as well."""
    code = layout.columns.get("id" if layout.kind == "instrument" else "instrument")
    return code is not None and folded(code.header) != "id"


def _is_complete(layout: Layout) -> bool:
    return layout.columns.keys() >= set(NEEDS[layout.kind])
