"""NautilusTrader's half of `benchmarks.nautilus`. It runs in an environment that has nothing of fundwatch.

Reads a route, the opening events and the events to time as JSON on standard input. Writes the time and the books.
"""

import gc
import json
import sys
import time
from collections import defaultdict
from typing import Any

from nautilus_trader.cache.cache import Cache
from nautilus_trader.common.component import MessageBus, TestClock, is_logging_initialized
from nautilus_trader.core.uuid import UUID4
from nautilus_trader.model import identifiers as ids
from nautilus_trader.model.currencies import CNY
from nautilus_trader.model.data import MarkPriceUpdate
from nautilus_trader.model.enums import AccountType, AssetClass, LiquiditySide, OmsType, OrderSide, OrderType
from nautilus_trader.model.events import AccountState, OrderFilled, PositionChanged
from nautilus_trader.model.instruments import Equity, FuturesContract, Instrument
from nautilus_trader.model.objects import AccountBalance, Money, Price, Quantity
from nautilus_trader.model.position import Position
from nautilus_trader.portfolio.config import PortfolioConfig
from nautilus_trader.portfolio.portfolio import Portfolio

Event = dict[str, Any]
# With one venue, a single call to `net_exposures` covers a fund.
VENUE = ids.Venue("CN")
TRADER, STRATEGY, ACCOUNT = ids.TraderId("FUND-1"), ids.StrategyId("FUND-1"), ids.AccountId("CN-1")
_PLACES = 4


class Fund:
    """A Portfolio adds up every position in its Cache, so each fund needs its own pair."""

    def __init__(self, cash: int) -> None:
        clock = TestClock()
        self.cache = Cache()
        self.portfolio = Portfolio(MessageBus(TRADER, clock), self.cache, clock, PortfolioConfig(use_mark_prices=True))
        self.positions: dict[str, Position] = {}
        # An account with no base currency spares each read a look for an exchange rate.
        balance = AccountBalance(Money(cash, CNY), Money(0, CNY), Money(cash, CNY))
        self.portfolio.update_account(
            AccountState(ACCOUNT, AccountType.CASH, None, True, [balance], [], {}, UUID4(), 0, 0)
        )


class Custodian:
    def __init__(self, opening: list[Event]) -> None:
        self.instruments: dict[str, Instrument] = {}
        self.funds: dict[str, Fund] = {}
        self.holders: dict[str, list[Fund]] = defaultdict(list)
        self.latest: dict[str, Price] = {}
        for event in opening:
            if event["type"] == "instrument":
                self.instruments[event["id"]] = _instrument(event)
            elif event["type"] == "snapshot":
                self._open(event)
            elif event["type"] == "prices":
                self.latest |= {quote["instrument"]: _price(quote) for quote in event["quotes"]}
        for name, holders in self.holders.items():
            mark = MarkPriceUpdate(self.instruments[name].id, self.latest[name], 0, 0)
            for fund in holders:
                fund.cache.add_mark_price(mark)

    def _open(self, snapshot: Event) -> None:
        fund = self.funds[snapshot["fund"]] = Fund(snapshot["cash"])
        for row in snapshot["positions"]:
            name = row["instrument"]
            opened = self._fill(row | {"id": "OPENING", "side": "sell" if row.get("side") == "short" else "buy"})
            fund.positions[name] = Position(self.instruments[name], opened)
            fund.cache.add_instrument(self.instruments[name])
            fund.cache.add_position(fund.positions[name], OmsType.NETTING)
            self.holders[name].append(fund)
            self.latest[name] = opened.last_px
        fund.portfolio.initialize_positions()

    def _fill(self, trade: Event) -> OrderFilled:
        return OrderFilled(
            trader_id=TRADER,
            strategy_id=STRATEGY,
            instrument_id=self.instruments[trade["instrument"]].id,
            client_order_id=ids.ClientOrderId(trade["id"]),
            venue_order_id=ids.VenueOrderId(trade["id"]),
            account_id=ACCOUNT,
            trade_id=ids.TradeId(trade["id"]),
            position_id=ids.PositionId(trade["instrument"]),
            order_side=OrderSide.BUY if trade["side"] == "buy" else OrderSide.SELL,
            order_type=OrderType.MARKET,
            last_qty=Quantity.from_int(trade["quantity"]),
            last_px=_price(trade),
            currency=CNY,
            commission=Money(trade.get("fee", 0), CNY),
            liquidity_side=LiquiditySide.TAKER,
            event_id=UUID4(),
            ts_event=0,
            ts_init=0,
        )

    def prepare(self, events: list[Event]) -> list[tuple[Any, ...]]:
        """Every object is made and every event routed here, off the clock."""
        calls = {
            name: [(fund.cache.add_mark_price, fund.portfolio) for fund in holders]
            for name, holders in self.holders.items()
        }
        # A PositionChanged describes the position after its fill, so a twin runs ahead to make it.
        twins: dict[tuple[str, str], Position] = {}
        steps = []
        for event in events:
            name = event["instrument"]
            instrument = self.instruments[name]
            if event["type"] == "price":
                price = _price(event)
                mark = MarkPriceUpdate(instrument.id, price, 0, 0)
                steps.append((name, instrument.id, price, mark, calls.get(name, ()), None))
                continue
            fund, fill, key = self.funds[event["fund"]], self._fill(event), (event["fund"], name)
            if key not in twins:
                twins[key] = Position(instrument, fund.positions[name].last_event)
            twins[key].apply(fill)
            changed = PositionChanged.create(twins[key], fill, UUID4(), 0)
            steps.append((name, instrument.id, None, None, (), (fund, fund.positions[name], fill, changed)))
        return steps

    def play(self, steps: list[tuple[Any, ...]], route: str) -> float:
        """Seconds for each event. Each route has its own inner loop, so that choosing costs next to nothing."""
        latest, given, cached = self.latest, route == "given", route == "cached"
        started = time.perf_counter()
        for name, instrument, price, mark, holders, trade in steps:
            if trade:
                fund, position, fill, changed = trade
                # What the execution engine does with a fill, less its orders, cash and messages.
                position.apply(fill)
                fund.cache.update_position(position)
                fund.portfolio.update_position(changed)
                if given or cached:
                    fund.portfolio.net_exposure(instrument, latest[name] if given else None)
                else:
                    fund.portfolio.net_exposures(VENUE)
            elif given:
                latest[name] = price
                for _, portfolio in holders:
                    portfolio.net_exposure(instrument, price)
            elif cached:
                for store, portfolio in holders:
                    store(mark)
                    portfolio.net_exposure(instrument)
            else:
                for store, portfolio in holders:
                    store(mark)
                    portfolio.net_exposures(VENUE)
        return (time.perf_counter() - started) / len(steps)

    def books(self, route: str) -> dict[str, dict[str, tuple[int, int]]]:
        """Quantity and value in hundredths, as each Portfolio gives them by this route."""
        books: dict[str, dict[str, tuple[int, int]]] = {}
        for fund_id, fund in self.funds.items():
            book = books[fund_id] = {}
            for position in fund.cache.positions_open():
                instrument = position.instrument_id
                name = instrument.symbol.value
                value = fund.portfolio.net_exposure(instrument, self.latest[name] if route == "given" else None)
                book[name] = round(fund.portfolio.net_position(instrument) * 100), round(value.as_decimal() * 100)
            if route == "fund":
                # It skips a position that it cannot price, and each of its terms may round the other way.
                total = round(fund.portfolio.net_exposures(VENUE)[CNY].as_decimal() * 100)
                if abs(total - sum(fen for _, fen in book.values())) > len(book):
                    sys.exit(f"{fund_id}: net_exposures is not the sum of its positions")
        return books


def _price(row: Event) -> Price:
    return Price(float(row["price"]), _PLACES)


def _instrument(event: Event) -> Instrument:
    """There is no class for bonds. Both sides value one as they do a share, at quantity times price."""
    symbol = ids.Symbol(event["id"])
    terms = {
        "instrument_id": ids.InstrumentId(symbol, VENUE),
        "raw_symbol": symbol,
        "currency": CNY,
        "price_precision": _PLACES,
        "price_increment": Price(10**-_PLACES, _PLACES),
        "lot_size": Quantity.from_int(1),
        "ts_event": 0,
        "ts_init": 0,
    }
    if "multiplier" not in event:
        return Equity(**terms)
    return FuturesContract(
        asset_class=AssetClass.DEBT,
        multiplier=Quantity.from_int(event["multiplier"]),
        underlying=event["id"],
        activation_ns=0,
        expiration_ns=2**63,
        **terms,
    )


def main() -> None:
    # No pause for collection is charged to Nautilus.
    gc.disable()
    job = json.load(sys.stdin)
    custodian = Custodian(job["opening"])
    steps = custodian.prepare(job["events"])
    assert not is_logging_initialized()
    seconds = custodian.play(steps, job["route"])
    json.dump({"seconds": seconds, "books": custodian.books(job["route"])}, sys.stdout)


if __name__ == "__main__":
    main()
