"""The five funds at the close of 2024-09-30, each within all its limits.

The assets of `yongli` are those of its published quarterly report. Its liabilities, the terms of its repo and its
open period are filled in. The other four books, and their effective dates, are made up.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from streams.demo import market
from streams.demo.market import Event, Instrument

Holdings = Sequence[tuple[Instrument, int]]

SWSMU = "申万菱信基金"


def funds() -> Iterator[Event]:
    yield _fund("jingli", "申万菱信安泰景利", SWSMU, "浙商银行", "swsmu-jingli")
    yield _fund("ruixuan", "申万菱信睿选", SWSMU, "兴业银行", "swsmu-ruixuan")
    yield _fund("antai", "银华安泰", "银华基金", "招商银行", "yinhua-antai")
    yield _fund("fengying", "泰康丰盈", "泰康基金", "中国工商银行", "taikang-fengying") | {"duties": ["instructions"]}
    yield _fund("yongli", "申万菱信安泰永利", SWSMU, "江苏银行", "swsmu-yongli") | {
        "open_periods": [["2024-05-16", "2024-05-22"]]
    }


def snapshots() -> Iterator[Event]:
    yield _made_up(
        "jingli",
        {"cash": 30_000_000, "settlement_reserve": 8_000_000},
        [
            (market.TREASURY_1Y, 200_000),
            (market.TREASURY_10Y, 800_000),
            (market.POLICY_3Y, 1_600_000),
            *((bond, 400_000) for bond in market.CREDITS),
            (market.LEASE_ABS, 200_000),
        ],
        borrowed=60_000_000,
        until="2024-10-08",
    )
    yield _made_up(
        "ruixuan",
        {"cash": 22_000_000, "settlement_reserve": 10_000_000},
        [
            (market.TREASURY_1Y, 150_000),
            (market.POLICY_3Y, 700_000),
            *((bond, 200_000) for bond in market.CREDITS[:2]),
            (market.LEASE_ABS, 120_000),
            (market.FACTORING_ABS, 120_000),
            (market.DRUGS, 1_000_000),
            *((stock, int(24_000_000 / Decimal(stock.price))) for stock in market.OTHER_STOCKS),
        ],
    )
    yield _made_up(
        "antai",
        {"cash": 26_000_000, "settlement_reserve": 2_000_000},
        [
            (market.TREASURY_1Y, 400_000),
            (market.TREASURY_10Y, 1_500_000),
            (market.POLICY_3Y, 3_000_000),
            (market.POLICY_5Y, 1_000_000),
            *((bond, 600_000) for bond in market.CREDITS),
        ],
        borrowed=184_000_000,
    )
    yield _made_up(
        "fengying",
        {"cash": 8_000_000, "settlement_reserve": 1_000_000},
        [
            (market.TREASURY_1Y, 250_000),
            (market.POLICY_3Y, 2_400_000),
            *((bond, 300_000) for bond in market.CREDITS),
            (market.CHIPS, 700_000),
            (market.OTHER_STOCKS[1], 130_000),
        ],
        borrowed=95_000_000,
    )
    quantities = (500_000, 500_000, 500_000, 500_000, 300_000, 200_000)
    yield {
        "type": "snapshot",
        "fund": "yongli",
        "prior_nav": "265200000",
        "cash": "11256281.71",
        "payables": "13244743.27",
        "positions": _positions(list(zip(market.PUBLISHED_BONDS, quantities, strict=True))),
        "repos": [_opening_repo("lend", "10000575.13", "2024-10-08")],
    }


def _fund(fund: str, name: str, manager: str, custodian: str, mandate: str) -> Event:
    return {
        "type": "fund",
        "fund": fund,
        "name": name,
        "manager": manager,
        "custodian": custodian,
        "mandate": mandate,
        "effective_date": "2023-05-16",
        "deposit_banks": list(market.BANKS),
    }


def _made_up(
    fund: str, balances: Mapping[str, int], holdings: Holdings, borrowed: int = 0, until: str = "2024-10-14"
) -> Event:
    securities = sum(quantity * (Decimal(held.price) + Decimal(held.accrued or 0)) for held, quantity in holdings)
    return {
        "type": "snapshot",
        "fund": fund,
        "prior_nav": f"{sum(balances.values()) + securities - borrowed:.2f}",
        **balances,
        "positions": _positions(holdings),
        "repos": [_opening_repo("borrow", str(borrowed), until)] if borrowed else [],
    }


def _positions(holdings: Holdings) -> list[Event]:
    return [{"instrument": held.id, "quantity": quantity, "price": held.price} for held, quantity in holdings]


def _opening_repo(direction: str, amount: str, maturity: str) -> Event:
    terms = {"rate": "0.018", "start": "2024-09-30", "maturity": maturity, "venue": "interbank"}
    return {"id": "opening-repo", "direction": direction, "amount": amount, "counterparty": market.BANKS[1]} | terms
