"""What the names of accounts say about the things under them."""

import re

from streams.readers import codes
from streams.readers.valuation.layout import Account

# The first match wins, so a name comes before any that it contains.
_BONDS = {
    "abs": "资产支持|资产证券化|ABS|ABN",
    "ncd": "存单",
    "separable_bond": "可分离|分离交易",
    "exchangeable": "可交换|可交债",
    "convertible": "可转",
    "local_government": "地方(政府)?债|地方政府",
    "central_bank_bill": "央行票据|央票|中央银行票据",
    "agency": "政府支持|政府机构|铁道债",
    "policy_bank": "(?<!非)政策性|政金债|国开债",
    "subordinated": "次级|二级资本",
    "broker_short_term": "证券公司短期|券商短",
    "sme_private": "中小企业私募",
    "commercial_paper": "短期融资|短融",
    "mtn": "中期票据|中票",
    "financial": "金融债|商业银行债",
    "corporate": "公司债",
    "enterprise": "企业债",
    "treasury": "国债|国家债券",
}
_OTHERS = {"warrant": "权证", "stock": "股票|[AH]股|港股|存托凭证", "fund": "基金投资|ETF|LOF|[放闭]式基金|货币基金"}
_BY_ACCOUNT = {"1102": "stock", "1104": "abs", "1105": "fund"}
_MARKETS = {
    "HK": "港股|[沪深]港通|香港|联交所|H股",
    "IB": "银行间",
    "BJ": "北交所|北京",
    "SH": "上交所|上海|沪|上证|科创",
    "SZ": "深交所|深圳|深市|深证|创业板|中小板",
    "OF": "场外",
}
BOND_KINDS = frozenset(_BONDS)


def named(account: Account, pattern: str) -> bool:
    return any(re.search(pattern, each.name) for each in account.lineage)


def kind_of(account: Account) -> str | None:
    first_level = account.code[:4]
    if future := codes.futures_kind(bare_code(account)):
        return future
    if named(account, "期权"):
        return None if named(account, "场外|OTC") else "option"
    if first_level[0] != "1":
        return "warrant" if named(account, "权证") else None
    if first_level in _BY_ACCOUNT:
        return _BY_ACCOUNT[first_level]
    kind = _first_match(_BONDS if first_level == "1103" else _OTHERS | _BONDS, account.headings)
    # Many charts of accounts have one line for all banks' bonds.
    return "policy_bank" if kind == "financial" and re.match(r"\d\d(国开|农发|进出)", account.name) else kind


def bare_code(account: Account) -> str:
    return account.security.partition(" ")[0]


def instrument_id(account: Account) -> str:
    """A code whose market neither it nor its accounts show stays as it is written."""
    code, market = bare_code(account), _market(account)
    if re.fullmatch(r"H\d{5}", code) or (account.code.startswith("1102") and re.fullmatch(r"\d{5}", code)):
        market = "HK"
    elif account.code.startswith("1102") and " " not in account.security:
        market = None
    try:
        return codes.security_code(code, market, _market(account))
    except ValueError:
        return account.security.replace(" ", ".")


def _market(account: Account) -> str | None:
    suffix = account.security.partition(" ")[2]
    unlisted = account.code.startswith("1105") and not named(account, "ETF|LOF|场内|封闭|REIT")
    return codes.market_of(suffix) or _first_match(_MARKETS, account.headings) or ("OF" if unlisted else None)


def repo_venue(account: Account) -> str | None:
    market = _market(account) or _first_match(_MARKETS, [account.name])
    if market == "IB":
        return "interbank"
    return "exchange" if market in ("SH", "SZ", "BJ") or named(account, r"交易所|GC\d|R-\d") else None


def is_suspended(account: Account) -> bool | None:
    if re.search("正常|[未非]停牌|^否$", account.status):
        return False
    return True if re.search("停牌|^是$", account.status) else None


def _first_match(patterns: dict[str, str], names: list[str]) -> str | None:
    return next((key for name in names for key, pattern in patterns.items() if re.search(pattern, name)), None)
