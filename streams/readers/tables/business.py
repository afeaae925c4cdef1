"""What a row of a trade file or a statement is. Brokers mark dividends, tax and allotments 买入 or 卖出 too."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from streams.readers.tables import words
from streams.readers.tables.columns import IGNORE
from streams.readers.tables.row import Row
from streams.readers.tables.trades import REPO_CODE, skip_if_unfilled

_QUALIFIER = (
    "tn|普通|证券|股票|债券|基金|etf|担保品?|信用|融资|融券|还款|还券|[沪深]?港股?通|大宗(交易)?|盘后|科创板|创业板"
)
# The first that is found in the word counts.
_MEANINGS = [
    (meaning, re.compile(pattern))
    for meaning, pattern in (
        ("memo", "冻结|解冻|长冻|预冻|配号|投票"),
        # A broker's own repos have no code or term that the book knows.
        ("cash", "^transfer$|(报价|专项|约定|股票质押).*[回购]"),
        ("repaid", "购回(?!日)|回购到期|到期回购"),
        ("cash", "税|费|佣金|零款"),
        ("bonus", "^bonus$|红股|送股|转增|拆分|分拆|折算"),
        ("shares", "^adjust$|再投|收益结转|份额结转|转股|换股|合并|(新股|新债|配股|配债|配售股份)(入[账帐]|上市)"),
        ("payout", "^dividend$|股息|红利|分红|派息|兑息|兑付|付息|债券利息"),
        ("cash", "利息|结息|蓝补|红冲|修正"),
        ("bank", "银行|银证|银期|银衍|跨行|存管|[出入]金|资金(转|划|存|取)"),
        ("custody", "托管|转托|指定|撤指|担保.?[划转]|(股份|证券)[转调][入出]|流通|[入出]库|权证[入上]|etf(申购|赎回)"),
        ("allotment", "新股|新债|中签|配售|配股|配债|申购(款|[返还退]款)"),
        ("subscription", "申购|认购"),
        ("redemption", "赎回"),
        ("lend", "融券回购|回购融券|逆回购|回购拆出"),
        ("borrow", "融资回购|回购融资|正回购|回购拆入"),
        ("buy", f"^({_QUALIFIER})*买入(成交|清算|资金|担保品)*$|^买券还券$"),
        ("sell", f"^({_QUALIFIER})*卖出(成交|清算|资金|担保品)*$|^卖券还款$"),
        ("cash", "资金拨[入出]|理财"),
    )
]
# A manager's system uses these words of real purchases and sales too.
_ONLY_IN_STATEMENTS = ("cash", "bank", "shares", "allotment", "subscription", "redemption")
_PLAIN = ("buy", "sell")
_SUBSCRIPTION_CODE = re.compile(r"7\d{5}(\.SH)?")


class Business(NamedTuple):
    # A value of `words.SIDES`, a meaning above, IGNORE, `unknown`, or None if no column says.
    meaning: str | None
    word: str

    @property
    def is_deal(self) -> bool:
        return self.meaning is None or self.meaning.startswith(("buy", "sell", "borrow", "lend", "void"))


_UNSAID = Business(None, "")


def business_of(row: Row) -> Business:
    if row.given.get("status") == IGNORE:
        return Business(IGNORE, "")
    said = [Business(_meaning(word), word) for word in row.descriptions()]
    if ignored := next((each for each in said if each.meaning == IGNORE), None):
        return ignored
    skip_if_unfilled(row)
    known = [each for each in said if each.meaning]
    side = next((each for each in known if each.meaning in _PLAIN), None)
    special = next((each for each in known if each.meaning not in _PLAIN), None)
    if special:
        is_vague = special.meaning in _ONLY_IN_STATEMENTS and not row.habits.signs_cash
        return side if side and is_vague and _is_paid_for(row) else _settled(row, special)
    if side and REPO_CODE.search(row.given.get("instrument", "")):
        return Business("repaid", side.word) if _is_repayment(row, side) else side
    if (side and _is_paid_for(row)) or row.number("ordered") or "side" not in row.layout.columns:
        return side or _UNSAID
    return _by_remark_or_figures(row, side, [each.word for each in said if not each.meaning])


def _by_remark_or_figures(row: Row, side: Business | None, odd_words: list[str]) -> Business:
    """A row that may be a trade is never passed over: it is read as one, and what is wrong with it is a problem."""
    text = row.given.get("remark", "")
    remark = Business(_meaning(text), _first_word(text))
    if remark.meaning and not (side and remark.is_deal):
        return _settled(row, remark)
    quantity, price = row.counted(), row.number("price")
    if odd_words:
        may_be_trade = bool(quantity or (quantity is None and (price or side)))
    else:
        may_be_trade = bool(quantity or price or row.number("amount"))
    is_unfilled = not (odd_words or quantity or row.cash())
    if is_unfilled or (may_be_trade and not _moves_no_money(row)):
        return side or _UNSAID
    return Business("unknown", odd_words[-1] if odd_words else side.word if side else remark.word)


@lru_cache(maxsize=4096)
def _meaning(text: str) -> str | None:
    if text == IGNORE:
        return IGNORE
    word = words.folded(_first_word(text))
    exact = words.SIDES.get(words.folded(text)) or words.SIDES.get(word)
    return exact or next((meaning for meaning, pattern in _MEANINGS if pattern.search(word)), None)


def _first_word(text: str) -> str:
    """Without the figures and names that follow it, as in 股息入账:示例股份;权益股数:500."""
    return re.split(r"[:;,]|(?<=[^\x00-\x7f])[ \d(]", text[:40], maxsplit=1)[0]


def _settled(row: Row, business: Business) -> Business:
    """Units of a fund that are paid for on the same row are a trade."""
    if business.meaning not in ("subscription", "redemption"):
        return business
    if _SUBSCRIPTION_CODE.fullmatch(row.given.get("instrument", "")) and not re.search("基金|产品", business.word):
        return business._replace(meaning="allotment")
    row.usual_market = row.usual_market or "OF"
    if "instrument" in row.given and _is_paid_for(row):
        return business._replace(meaning="buy" if business.meaning == "subscription" else "sell")
    return business


def _is_paid_for(row: Row) -> bool:
    has_terms = row.given.keys() & {"clean_price", "full_price", "face"} or (
        row.number("quantity") and row.number("price")
    )
    return bool(has_terms) and (row.cash() if row.habits.gives_cash else row.number("amount")) != 0


def _moves_no_money(row: Row) -> bool:
    """Zeros tell nothing in a column that has only zeros."""
    if row.cash() or row.number("amount"):
        return False
    return (row.habits.gives_cash and row.cash() == 0) or row.number("amount") == row.number("price") == 0


def _is_repayment(row: Row, side: Business) -> bool:
    """Some brokers give a repayment the loan's own mark, or the opposite one. Only the remark or the cash tells."""
    remark = _meaning(row.given.get("remark", ""))
    if remark in ("repaid", "lend", "borrow"):
        return remark == "repaid"
    cash, amount = row.cash() or Decimal(0), abs(row.number("amount") or Decimal(0))
    if side.meaning == "buy":
        return 0 < amount < abs(cash)
    return cash > 0 and (row.habits.signs_cash or (row.number("quantity") or 0) < 0 < amount < cash)
