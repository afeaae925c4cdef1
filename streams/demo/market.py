"""What the demo's funds can hold. Every company, and every code that starts with DEMO, is made up."""

from collections.abc import Iterator
from typing import Any, NamedTuple

Event = dict[str, Any]

STATE = "财政部"
CDB = "国家开发银行"
BANKS = ("中国工商银行", "中国建设银行")


class Instrument(NamedTuple):
    id: str
    name: str
    kind: str
    price: str  # at the close of 2024-09-30
    facts: Event
    accrued: str | None = None  # with none, the price includes it


def _bond(code: str, name: str, kind: str, issuer: str, price: str, maturity: str, issue_size: int) -> Instrument:
    return Instrument(code, name, kind, price, {"issuer": issuer, "maturity": maturity, "issue_size": issue_size})


def _credit(code: str, issuer: str, price: str, maturity: str) -> Instrument:
    facts = {"issuer": issuer, "maturity": maturity, "issue_size": 30_000_000, "rating": "AAA"}
    return Instrument(code, f"24{issuer}MTN001", "mtn", price, facts)


def _stock(code: str, issuer: str, price: str) -> Instrument:
    facts = {"issuer": issuer, "issue_size": 900_000_000, "float_shares": 600_000_000}
    return Instrument(code, issuer, "stock", price, facts)


def _abs(code: str, originator: str, price: str) -> Instrument:
    facts = {"issuer": f"{originator}专项计划", "originator": originator, "issue_size": 8_000_000}
    terms = {"maturity": "2026-06-26", "rating": "AAA", "rating_date": "2024-06-26"}
    return Instrument(code, f"{originator}优先A", "abs", price, facts | terms)


def _future(code: str, name: str, kind: str, price: str, multiplier: int, margin_rate: str) -> Instrument:
    facts = {"multiplier": multiplier, "margin_rate": margin_rate, "maturity": "2024-12-20"}
    return Instrument(code, name, kind, price, facts)


# Prices are the published fair values over the published quantities. The report names only the five largest bonds.
PUBLISHED_BONDS = (
    Instrument("230203.IB", "23国开03", "policy_bank", "104.64918032", {"issuer": CDB}),
    Instrument("230208.IB", "23国开08", "policy_bank", "103.14063014", {"issuer": CDB}),
    Instrument("220208.IB", "22国开08", "policy_bank", "103.00857534", {"issuer": CDB}),
    Instrument("230207.IB", "23国开07", "policy_bank", "101.34630136", {"issuer": CDB}),
    Instrument("240210.IB", "24国开10", "policy_bank", "101.8428767", {"issuer": CDB}),
    Instrument("REST.IB", "其余政策性金融债", "policy_bank", "102.8133992", {"issuer": CDB}),
)

TREASURY_1Y = _bond("DEMO01.IB", "一年期国债", "treasury", STATE, "100.25", "2025-06-15", 1_500_000_000)
TREASURY_10Y = _bond("DEMO02.IB", "十年期国债", "treasury", STATE, "101.10", "2034-05-25", 3_000_000_000)
POLICY_3Y = _bond("DEMO03.IB", "三年期国开债", "policy_bank", CDB, "100.60", "2027-04-12", 1_200_000_000)
# Its coupon falls due on the demo's day.
POLICY_5Y = Instrument(
    "DEMO04.IB",
    "五年期国开债",
    "policy_bank",
    "100.60",
    {"issuer": CDB, "maturity": "2028-10-08", "issue_size": 900_000_000}
    | {"coupon_rate": "0.025", "coupon_frequency": 1, "interest_start": "2023-10-08"},
    accrued="2.44535519",
)
CREDITS = (
    _credit("DEMO11.IB", "澜溪电力", "100.85", "2027-03-18"),
    _credit("DEMO12.IB", "栖云高速", "101.30", "2029-01-22"),
    _credit("DEMO13.IB", "望舒港务", "99.75", "2027-07-09"),
    _credit("DEMO14.IB", "砚山城建", "100.40", "2026-04-15"),
    _credit("DEMO15.IB", "听澜水务", "100.10", "2027-05-20"),
    _credit("DEMO16.IB", "鹿鸣轨交", "101.05", "2029-02-27"),
)
LEASE_ABS = _abs("DEMO21.SH", "青禾租赁", "100.20")
FACTORING_ABS = _abs("DEMO22.SH", "松屿保理", "99.90")
CHIPS = _stock("DEMO31.SZ", "星槎半导体", "50.00")
DRUGS = _stock("DEMO32.SH", "杏屿医药", "24.00")
OTHER_STOCKS = (
    _stock("DEMO33.SH", "醴川酒业", "120.00"),
    _stock("DEMO34.SZ", "逐曦新能", "30.00"),
    _stock("DEMO35.SH", "墨衡机械", "12.00"),
    _stock("DEMO36.SZ", "棠溪家电", "40.00"),
)
BOND_FUTURE = _future("DEMO-T", "十年期国债期货", "bond_future", "105.00", 10_000, "0.02")
INDEX_FUTURE = _future("DEMO-IF", "沪深300股指期货", "index_future", "4100.0", 300, "0.12")

INSTRUMENTS = (
    *PUBLISHED_BONDS,
    TREASURY_1Y,
    TREASURY_10Y,
    POLICY_3Y,
    POLICY_5Y,
    *CREDITS,
    LEASE_ABS,
    FACTORING_ABS,
    CHIPS,
    DRUGS,
    *OTHER_STOCKS,
    BOND_FUTURE,
    INDEX_FUTURE,
)


def reference_data() -> Iterator[Event]:
    for instrument in INSTRUMENTS:
        identity = {"id": instrument.id, "name": instrument.name, "kind": instrument.kind}
        yield {"type": "instrument"} | identity | instrument.facts
    for tranche in (LEASE_ABS, FACTORING_ABS):
        yield {"type": "issuer", "id": tranche.facts["originator"], "abs_outstanding": 40_000_000}
