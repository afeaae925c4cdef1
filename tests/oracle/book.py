"""A fund's book, worked out afresh from its snapshot and its log."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from .days import nth_day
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
        self.profile, self.letter, self.prior_nav, self.day = fund.profile, fund.letter, fund.prior_nav(day), day
        self._snapshot, self._instruments, self._quotes = fund.snapshot, instruments, quotes
        self._events = fund.events_after_snapshot()
        self._balances = {name: fund.snapshot.get(name, ZERO) for name in BALANCES}
        self._lots = defaultdict(Decimal)
        self._net_settlements = defaultdict(Decimal)
        self._other_assets = ZERO
        self._liabilities = fund.accrued_fees
        self.coming_cash = []  # (date, signed amount), borrowing apart
        self._to_roll = ZERO
        self.loans = []  # outstanding repos and deposits
        self.holdings = []
        self.unknown_instruments = set()
        self.trades_today = [
            (trade, instruments[trade["instrument"]], self._value(trade, trade["quantity"]))
            for trade in fund.booked_trades_of(day)
        ]

        self._open_with_snapshot()
        self._date_what_the_snapshot_contains(fund)
        for event in self._events:
            if event is trial and event["type"] == "trade" and not event["waiting"]:
                event = self._at_mark(event)
            getattr(self, "_book_" + event["type"])(event)
        self._value_positions()

        self.cash = self._balances["cash"]
        self.coming_cash += self._net_settlements.items()
        receipts = sum(net for net in self._net_settlements.values() if net > 0)
        payments = -sum(net for net in self._net_settlements.values() if net < 0)
        payables = self._balances.pop("payables")
        overdraft = max(0, -self.cash)
        self.total_assets = sum(self._balances.values()) + overdraft + self._other_assets + receipts
        self.nav = self.total_assets - overdraft - payables - payments - self._liabilities
        self.to_roll = 0 if fund.closed_on == day else max(0, self._to_roll)

    def _value(self, priced, quantity):
        return to_fen(quantity * unit_price(priced) * self._instruments[priced["instrument"]].get("multiplier", 1))

    def _mark(self, instrument):
        """The price, its accrued interest, and the time of the last quote that gave any."""
        quotes = self._quotes.get(instrument, [])
        given_at = [quote["ts"] for quote in quotes if "accrued" in quote]
        start = next((p for p in self._snapshot.get("positions", []) if p["instrument"] == instrument), None)
        if start:
            quotes = [quote for quote in quotes if quote["ts"] >= self._snapshot["ts"]]
        else:
            first = [trade for trade in self._trades_in(instrument) if trade["type"] == "trade" and trade["unquoted"]]
            start = min(first, key=lambda trade: (trade["booked_at"], trade["ts"]), default={"price": ZERO})
        accrued = next((q["accrued"] for q in reversed(quotes) if "accrued" in q), start.get("accrued", 0))
        return quotes[-1]["price"] if quotes else start["price"], accrued, max(given_at, default=None)

    def _trades_in(self, instrument):
        return [event for event in self._events if event.get("instrument") == instrument and not event["waiting"]]

    def _interest_bought(self, instrument, without=None):
        """While the mark has no accrued interest, what was paid for stays with the quantity bought."""
        _, accrued, given_at = self._mark(instrument)
        held = sum(p["quantity"] for p in self._snapshot.get("positions", []) if p["instrument"] == instrument)
        carrying = interest = ZERO
        for event in [] if accrued else sorted(self._trades_in(instrument), key=lambda event: event["ts"]):
            change = 0 if event is without else event["quantity"] * (-1 if event.get("side") == "sell" else 1)
            held += change
            if change > 0 and event.get("accrued") and (given_at is None or event["ts"] > given_at):
                carrying, interest = carrying + change, interest + change * event["accrued"]
            left = max(0, min(held, carrying + (change if change < 0 and event.get("accrued") else 0)))
            if left < carrying and (change < 0 or event["type"] == "adjust"):
                carrying, interest = left, interest * left / carrying
        return interest * min(1, max(0, held) / carrying) if carrying else ZERO

    def _at_mark(self, trade):
        """At the price that leaves NAV as it was."""
        price, accrued, _ = self._mark(trade["instrument"])
        moved = self._interest_bought(trade["instrument"]) - self._interest_bought(trade["instrument"], trade)
        moved *= 1 if trade["side"] == "buy" else -1
        return {**trade, "price": price + accrued + moved / trade["quantity"], "accrued": 0, "fee": 0}

    def _date_what_the_snapshot_contains(self, fund):
        """Pending settlements keep their dates where its receivables and payables cover them."""
        taken_on, contained = self._snapshot["ts"].date(), fund.events_in_snapshot()
        pending = [event for event in contained if event.get("settle_date", taken_on) > taken_on]
        left, nets = dict(self._balances), defaultdict(Decimal)

        def take(amount):
            name = "receivables" if amount > 0 else "payables"
            if covered := abs(amount) <= left[name]:
                left[name] -= abs(amount)
                self._balances[name] -= abs(amount)
            return covered

        for trade in pending:
            if trade["type"] == "trade" and not trade["waiting"]:
                nets[trade["settle_date"]] += self._proceeds(trade)
        for day, net in sorted(nets.items()):
            if take(net):
                self._settle(net, day)
        for flow in pending:
            if flow["type"] == "flow" and take(flow["amount"] * (1 if flow["direction"] == "subscription" else -1)):
                self._book_flow(flow)
        repos = [(repo, repo["ts"].date()) for repo in contained if repo["type"] == "repo"]
        earlier = {repo["id"]: repo for it in fund.snapshots for repo in it.get("repos", [])}
        repos += [(it, it["start"]) for it in earlier.values() if it not in self._snapshot.get("repos", [])]
        for repo, start in repos:
            if repo["direction"] == "borrow" and repo["maturity"] <= taken_on:
                self._note_borrowing(repo, start)

    def _note_borrowing(self, repo, start):
        def is_today(day):
            return nth_day(self.day, -1) < day <= self.day

        repayment = repo["amount"] + to_fen(repo["amount"] * repo["rate"] * (repo["maturity"] - start).days / 365)
        self._to_roll += repayment * is_today(repo["maturity"]) - repo["amount"] * is_today(start)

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
            price, accrued, _ = self._mark(instrument)
            exact = quantity * (price + accrued) + self._interest_bought(instrument)
            value = to_fen(exact * self._instruments[instrument].get("multiplier", 1))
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
        if kind in FUTURES:
            self._balances["settlement_reserve"] += self._proceeds(trade)
        else:
            self._settle(self._proceeds(trade), trade.get("settle_date", self.day))

    def _proceeds(self, trade):
        return self._value(trade, trade["quantity"]) * (-1 if trade["side"] == "buy" else 1) - trade.get("fee", 0)

    def _settle(self, amount, day):
        if day > self.day:
            self._net_settlements[day] += amount
        else:
            self._balances["cash"] += amount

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
        if role == "borrow":
            self._note_borrowing(loan, start)
        if loan["maturity"] <= self.day:
            self._balances["cash"] += repayment
            return
        self.coming_cash += [(loan["maturity"], repayment)] * (role != "borrow")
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
