"""A row of a table of payment instructions (划款指令). An empty cell is left for the core to refuse."""

import datetime as dt
import re
from decimal import Decimal

import msgspec

from processors.errors import quoted
from processors.values import spelling
from streams.readers import cells
from streams.readers.tables import entry_words, words
from streams.readers.tables.collecting import NO_ID_YET
from streams.readers.tables.entry_cells import account, clock, identifier, money
from streams.readers.tables.row import Fields, Row, Skipped

# Systems name a kind in too many ways to list, so a part of the word tells. Case and joiners are gone by then.
_KINDS = {
    "interbank": re.compile("^interbank$|(?<!非)银行间|dvp|中债|上清"),
    "t0": re.compile(r"t\+?0|非担保|rtgs"),
    "new_issue": re.compile("^newissue$|新股|新债|网下"),
    "flows": re.compile("^flows$|赎回|申赎|转换款|转换转出"),
}
# 赎回费 and 银行间账户维护费 are fees, whatever they are for.
_CHARGE = re.compile("(费用?|税金?|佣金|报酬)(支付|划付|划款|指令)?$")
_ORDINARY = re.compile(
    "ordinary|normal|普通|一般|常规|其[他它]|费|税|存款|分红|红利|收益分配|保证金|备付金|调拨|银[证期]|场外"
    "|^(划款|付款|支付|转账|汇款)(指令)?$"
)
_decode_json = msgspec.json.Decoder(dict, float_hook=Decimal).decode


def instruction(row: Row) -> Fields:
    if row.choice("direction", entry_words.DIRECTIONS) == "in":
        raise Skipped("instructions to receive money are left out")
    if row.holds_number("amount_words"):
        raise row.wrong("amount_words", "the cell holds a number, however it is shown; write the words as text")
    for name in entry_words.NEEDS["instruction"]:
        if name not in row.layout.columns:
            row.notices.append(f"no column gives `{name}`, so every instruction is incomplete")
    pay_date, pay_time = _due(row)
    return {
        "sender": identifier(row, "sender"),
        "kind": _kind(row),
        "amount": money(row, "amount"),
        "amount_words": row.given.get("amount_words"),
        "purpose": row.given.get("purpose"),
        "pay_date": pay_date,
        "pay_time": pay_time and spelling.hour_text(pay_time.replace(microsecond=0)),
        "payer": row.given.get("payer"),
        "payer_account": account(row, "payer_account"),
        "payee": row.given.get("payee"),
        "payee_account": account(row, "payee_account"),
        "seal_matches": {"yes": True, "no": False}.get(row.choice("seal_matches", entry_words.SEALS) or ""),
        "deal": row.get("deal", _deal),
    }


def revocation(row: Row, head: Fields) -> Fields:
    """An earlier export may have sent the instruction, which would go overdue if this row were only left out."""
    row.notices.append("revoked instructions are read as `cancel` events, in case they have been sent before")
    own_id = {"id": f"{head['id']}-revoked"} if "id" in head else {}
    return head | own_id | {"type": "cancel", "ref": head.get("id", NO_ID_YET), "ref_type": "instruction"}


def _due(row: Row) -> tuple[dt.date | None, dt.time | None]:
    """Either cell may hold both. Midnight is how a bare date is stored, and so is no hour."""
    dated, hour = row.get("pay_date", cells.moment), clock(row, "pay_time")
    if isinstance(hour, dt.datetime):
        if dated and dated.date() != hour.date():
            raise row.wrong("pay_time", f"{hour} is not on the day of payment, {dated.date()}")
        dated, hour = dated or hour, hour.time()
    hours = (each for each in (hour, dated and dated.time()) if each and each != dt.time.min)
    return dated and dated.date(), next(hours, None)


def _kind(row: Row) -> str | None:
    """指令类型 may say only 付款, and leave the rest to a 业务类型 beside it."""
    said = [words.folded(text) for text in row.descriptions("kind")]
    specific = [word for word in said if not _CHARGE.search(word)]
    kinds = [kind for kind, pattern in _KINDS.items() if any(map(pattern.search, specific))]
    if len(kinds) > 1:
        advice = "give its meaning under `values: kind:` in a --columns file"
        raise row.wrong("kind", f"{quoted(' '.join(row.descriptions('kind')))} names two kinds; {advice}")
    if kinds or not said:
        return next(iter(kinds), None)
    if len(specific) < len(said) or any(map(_ORDINARY.search, said)):
        return "ordinary"
    raise row.unknown("kind", row.descriptions("kind")[0])


def _deal(text: str) -> object:
    try:
        return _decode_json(text)
    except (ValueError, RecursionError):
        raise ValueError("write the deal as a JSON object") from None
