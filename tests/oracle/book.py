"""A fund's book, worked out afresh from its snapshot and its log."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from .mandates import DERIVATIVES, FUTURES
from .parsing import BALANCES

ZERO = Decimal(0)


def to_fen(amount):
    return Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)


def unit_price(priced):
    return priced["price"] + priced.get("accrued", 0)


@dataclass
class Holding:
    facts: dict
    side: str
    quantity: Decimal
    value: Decimal

    def __post_init__(self):
        self.id, self.kind = self.facts["id"], self.facts["kind"]


class Book:
    """`trial` is a logged trade to book at the mark and with no fee, which is how a push is measured."""

    def __init__(self, fund, instruments, quotes, day, trial=None):
        self.profile, self.letter, self.prior_nav, self.day = fund.profile, fund.letter, fund.prior_nav, day
        self._snapshot, self._instruments, self._quotes = fund.snapshot, instruments, quotes
        self._events = fund.events_after_snapshot()
        self._balances = {name: fund.snapshot.get(name, ZERO) for name in BALANCES}
        self._lots = defaultdict(Decimal)
        self._net_settlements = defaultdict(Decimal)
        self._other_assets = ZERO
        self._liabilities = fund.accrued_fees
        self.coming_cash = []  # (date, signed amount)
        self.loans = []  # outstanding repos and deposits
        self.holdings = []
        self.unknown_instruments = set()
        self.trades_today = [
            (trade, instruments[trade["instrument"]], self._value(trade, trade["quantity"]))
            for trade in fund.booked_trades_of(day)
        ]

        self._open_with_snapshot()
        for event in self._events:
            if event is trial and event["type"] == "trade" and not event["waiting"]:
                event = {**event, "price": self._mark(event["instrument"]), "accrued": 0, "fee": 0}
            getattr(self, "_book_" + event["type"])(event)
        self._value_positions()

        self.cash = self._balances["cash"]
        self.coming_cash += self._net_settlements.items()
        receipts = sum(net for net in self._net_settlements.values() if net > 0)
        payments = -sum(net for net in self._net_settlements.values() if net < 0)
        payables = self._balances.pop("payables")
        self.total_assets = sum(self._balances.values()) + self._other_assets + receipts
        self.nav = self.total_assets - payables - payments - self._liabilities

    def _value(self, priced, quantity):
        return to_fen(quantity * unit_price(priced) * self._instruments[priced["instrument"]].get("multiplier", 1))

    def _mark(self, instrument):
        quotes = self._quotes.get(instrument, [])
        start = next((p for p in self._snapshot.get("positions", []) if p["instrument"] == instrument), None)
        if start:
            quotes = [quote for quote in quotes if quote["ts"] >= self._snapshot["ts"]]
        else:
            trades = [e for e in self._events if e["type"] == "trade" and e["instrument"] == instrument]
            booked = [trade for trade in trades if not trade["waiting"]]
            start = min(booked, key=lambda trade: (trade["booked_at"], trade["ts"]), default=None)
            if not start or (quotes and quotes[0]["arrival"] < start["booked_at"]):
                start = {"price": ZERO}
        price = quotes[-1]["price"] if quotes else start["price"]
        return price + next((q["accrued"] for q in reversed(quotes) if "accrued" in q), start.get("accrued", 0))

    def _open_with_snapshot(self):
        for position in self._snapshot.get("positions", []):
            instrument, side, quantity = position["instrument"], position.get("side", "long"), position["quantity"]
            if instrument not in self._instruments:
                self.unknown_instruments.add(instrument)
                self._other_assets += to_fen(quantity * unit_price(position)) * (1 if side == "long" else -1)
                continue
            self._lots[instrument, side] += quantity
            if self._instruments[instrument]["kind"] in FUTURES:
                self._balances["settlement_reserve"] -= self._value(position, quantity) * (1 if side == "long" else -1)
        for repo in self._snapshot.get("repos", []):
            self._carry_loan(repo, repo["direction"], repo["start"])
        for deposit in self._snapshot.get("deposits", []):
            self._carry_loan(deposit, "deposit", deposit["start"])

    def _value_positions(self):
        for (instrument, side), quantity in self._lots.items():
            if not quantity:
                continue
            value = self._value({"instrument": instrument, "price": self._mark(instrument)}, quantity)
            holding = Holding(self._instruments[instrument], side, quantity, value)
            self.holdings.append(holding)
            if holding.kind in FUTURES:
                self._balances["settlement_reserve"] += value if side == "long" else -value
            elif side == "long":
                self._other_assets += value
            else:
                self._liabilities += value

    def _book_trade(self, trade):
        instrument = trade["instrument"]
        if trade["waiting"]:
            self.unknown_instruments.add(instrument)
            return
        kind, sign = self._instruments[instrument]["kind"], 1 if trade["side"] == "buy" else -1
        if kind in DERIVATIVES and (trade["side"] == "sell") == (trade["offset"] == "open"):
            self._lots[instrument, "short"] -= sign * trade["quantity"]
        else:
            self._lots[instrument, "long"] += sign * trade["quantity"]
        proceeds = -sign * self._value(trade, trade["quantity"]) - trade.get("fee", 0)
        if kind in FUTURES:
            self._balances["settlement_reserve"] += proceeds
        elif trade.get("settle_date", self.day) > self.day:
            self._net_settlements[trade["settle_date"]] += proceeds
        else:
            self._balances["cash"] += proceeds

    def _book_repo(self, repo):
        self._balances["cash"] += repo["amount"] if repo["direction"] == "borrow" else -repo["amount"]
        self._carry_loan(repo, repo["direction"], repo["ts"].date())

    def _book_deposit(self, deposit):
        self._balances["cash"] -= deposit["amount"]
        self._carry_loan(deposit, "deposit", deposit["ts"].date())

    def _carry_loan(self, loan, role, start):
        def value_on(day):
            year = 360 if role == "deposit" else 365
            return loan["amount"] + to_fen(loan["amount"] * loan["rate"] * (day - start).days / year)

        repayment = value_on(loan["maturity"]) * (-1 if role == "borrow" else 1)
        if loan["maturity"] <= self.day:
            self._balances["cash"] += repayment
            return
        self.coming_cash.append((loan["maturity"], repayment))
        self.loans.append({**loan, "role": role, "start": start, "value": value_on(self.day)})
        if role == "borrow":
            self._liabilities += value_on(self.day)
        else:
            self._other_assets += value_on(self.day)

    def _book_flow(self, flow):
        is_subscription = flow["direction"] == "subscription"
        signed = flow["amount"] if is_subscription else -flow["amount"]
        if flow.get("settle_date", self.day) > self.day:
            self._balances["subscription_receivable" if is_subscription else "payables"] += flow["amount"]
            self.coming_cash.append((flow["settle_date"], signed))
        else:
            self._balances["cash"] += signed

    def _book_transfer(self, transfer):
        for name, change in ((transfer["from"], -transfer["amount"]), (transfer["to"], transfer["amount"])):
            if name != "outside":
                self._balances[name] += -change if name == "payables" else change

    def _book_adjust(self, adjust):
        if adjust["instrument"] in self._instruments:
            self._lots[adjust["instrument"], "long"] += adjust["quantity"]
        else:
            self.unknown_instruments.add(adjust["instrument"])
