"""The script: 2024-10-08, the first trading day after the books were struck. Its deals and prices are made up.

A pure generator of events, with no clock and no I/O, so the same day can be played, printed or sent anywhere.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from streams.demo import books, market
from streams.demo.market import BOND_FUTURE, INDEX_FUTURE, POLICY_3Y, Event, Instrument

DATE = "2024-10-08"
_EVE = "2024-09-30"
# The events that need an id of their own.
ENTRIES = ("trade", "repo", "transfer", "authority", "balance", "instruction", "payment")
_SENDER = "基金运营部"


class Scene(NamedTuple):
    time: str  # in Shanghai
    story: str
    events: list[Event]
    cash_of: Sequence[str] = ()  # the funds whose cash the story is about
    duties_of: Sequence[str] = ()  # and those whose instructions it is about


def scenes() -> Iterator[Scene]:
    yield _scene(
        "18:00",
        f"The evening of {_EVE}: reference data and the five funds' books arrive. jingli has borrowed overnight.",
        [*market.reference_data(), *books.funds(), *books.snapshots()],
        date=_EVE,
    )
    yield _scene(
        "09:00",
        f"{DATE}: antai is paid a coupon. jingli repays 60 million; until the close, that is no overdraft.",
        [{"type": "day_start"}],
        cash_of=("antai", "jingli"),
    )
    yield _scene(
        "09:15",
        "jingli borrows the 60 million again, overnight. The warning now stands for tomorrow's repayment.",
        [_repo("jingli", "borrow", 60_000_000, maturity="2024-10-09")],
        cash_of=("jingli",),
    )
    yield _scene("09:30", "The market opens after the holiday.", [_quotes("0.02")])
    yield _scene(
        "09:42",
        "jingli buys 66 lots of ten-year bond futures.",
        [_futures("jingli", BOND_FUTURE, "buy", 66, "open")],
    )
    yield _scene(
        "10:05",
        "jingli buys 10 more. This cap is tested at the close, so there is time to put it right.",
        [_futures("jingli", BOND_FUTURE, "buy", 10, "open")],
    )
    yield _scene(
        "10:20",
        "yongli borrows 120 million and buys bonds. In a closed period its leverage cap is 200%, not 140%.",
        [deal for _ in range(12) for deal in (_buy("yongli", 99_500), _repo("yongli", "borrow", 10_000_000))],
    )
    yield _scene(
        "10:40",
        "antai borrows 60 million by repo and buys bonds.",
        [_repo("antai", "borrow", 60_000_000), _buy("antai", 596_000)],
    )
    yield _scene(
        "10:50",
        "fengying's manager instructs the custodian to pay 200,000 into the settlement reserve by 14:00.",
        [
            {"type": "authority", "fund": "fengying", "senders": [{"sender": _SENDER, "max_amount": 5_000_000}]},
            {"type": "balance", "fund": "fengying", "cash": 8_000_000},
            _instruction("DEMO-PAY-1", 200_000, "调增结算备付金") | {"pay_time": "14:00"},
        ],
        duties_of=("fengying",),
    )
    yield _scene(
        "11:10",
        f"{market.CHIPS.name} goes limit-up. fengying holds it, and has not traded.",
        [_quotes("0.04"), {"type": "price", "instrument": market.CHIPS.id, "price": "60.00"}],
    )
    yield _scene(
        "11:20",
        "A second instruction is for 6 million, but its sender may sign for only 5. It is refused.",
        [_instruction("DEMO-PAY-2", 6_000_000, "存入定期存款")],
    )
    yield _scene(
        "13:00",
        f"{market.DRUGS.name} is suspended. With its ABS, ruixuan now has too much that it cannot sell.",
        [{"type": "instrument", "id": market.DRUGS.id, "suspended": True}],
    )
    yield _scene(
        "13:25",
        "ruixuan lends 5 million for 21 days. That is illiquid too, and additions are banned.",
        [_repo("ruixuan", "lend", 5_000_000, maturity="2024-10-29")],
    )
    yield _scene(
        "13:40",
        "The bank pays fengying's first instruction with twenty minutes to spare.",
        [
            {"type": "payment", "fund": "fengying", "direction": "out", "amount": 200_000, "instruction": "DEMO-PAY-1"},
            {"type": "transfer", "fund": "fengying", "from": "cash", "to": "settlement_reserve", "amount": 200_000},
        ],
        duties_of=("fengying",),
    )
    yield _scene(
        "13:50",
        "antai borrows another 100 million and buys more bonds.",
        [_repo("antai", "borrow", 100_000_000), _buy("antai", 994_000)],
    )
    yield _scene(
        "14:20",
        "ruixuan hedges its stocks by selling 22 lots of index futures.",
        [_futures("ruixuan", INDEX_FUTURE, "sell", 22, "open")],
    )
    yield _scene(
        "14:45",
        "jingli closes 20 lots of its bond futures.",
        [_futures("jingli", BOND_FUTURE, "sell", 20, "close")],
    )
    yield _scene("17:00", "The day closes. What was due today and still stands is overdue.", [{"type": "day_end"}])


def _scene(time: str, story: str, events: Iterable[Event], date: str = DATE, **about: Sequence[str]) -> Scene:
    stamped = []
    for second, event in enumerate(events):
        stamp = {"type": event["type"], "ts": f"{date}T{time}:{second:02}+08:00"}
        if event["type"] in ENTRIES:
            stamp["id"] = f"{event['type']}-{time.replace(':', '')}{second:02}"
        stamped.append(stamp | event)
    return Scene(time, story, stamped, **about)


def _quotes(stocks_up: str) -> Event:
    """Every instrument: stocks above their last close by this fraction, the rest unchanged."""
    quotes = []
    for instrument in market.INSTRUMENTS:
        price = Decimal(instrument.price)
        if instrument.kind == "stock":
            price = round(price * (1 + Decimal(stocks_up)), 2)
        quotes.append({"instrument": instrument.id, "price": str(price)})
    return {"type": "prices", "quotes": quotes}


def _trade(fund: str, instrument: Instrument, side: str, quantity: int) -> Event:
    deal = {"instrument": instrument.id, "side": side, "quantity": quantity, "price": instrument.price}
    return {"type": "trade", "fund": fund} | deal


def _buy(fund: str, quantity: int) -> Event:
    return _trade(fund, POLICY_3Y, "buy", quantity) | {"venue": "interbank", "counterparty": market.BANKS[0]}


def _futures(fund: str, contract: Instrument, side: str, lots: int, offset: str) -> Event:
    return _trade(fund, contract, side, lots) | {"offset": offset}


def _instruction(name: str, amount: int, purpose: str) -> Event:
    terms = {"sender": _SENDER, "amount": amount, "purpose": purpose, "pay_date": DATE, "payee_account": "DEMO-0001"}
    return {"type": "instruction", "fund": "fengying", "id": name} | terms


def _repo(fund: str, direction: str, amount: int, maturity: str = "2024-10-15") -> Event:
    terms = {"rate": "0.0185", "maturity": maturity, "venue": "interbank", "counterparty": market.BANKS[1]}
    return {"type": "repo", "fund": fund, "direction": direction, "amount": amount} | terms
