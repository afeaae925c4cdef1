"""A levered bond fund's quarter, kept by a plain accountant who shares no code with fundwatch.

It rolls overnight repo in both markets, trades for T+1, takes flows, and is paid coupons and principal. Each evening's
valuation sheet arrives the next morning, with its repos in two sums and no settlement dates.
"""

from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from random import Random

from tests.oracle.days import add_months, is_trading_day, nth_day

DAY, RATE, FEES = timedelta(days=1), Decimal("0.0185"), (Decimal("0.003"), Decimal("0.001"))
FIRST, LAST = date(2024, 8, 30), date(2024, 11, 29)


def fen(amount):
    return Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)


class Bond:
    def __init__(self, id, kind, issuer, millions, rate, frequency, maturity):
        self.id, self.kind, self.issuer, self.quantity = id, kind, issuer, millions * 10_000
        self.rate, self.frequency, self.maturity = Decimal(rate), frequency, date.fromisoformat(maturity)
        self.price, self.coupon = Decimal(100), 100 * self.rate / frequency
        self.dates = [add_months(self.maturity, -12 // frequency * back) for back in range(12 * frequency)][::-1]

    def accrued(self, day):
        began, ends = max(it for it in self.dates if it <= day), min(it for it in self.dates if it > day)
        return (self.coupon * (day - began).days / (ends - began).days).quantize(Decimal("1e-8"), ROUND_HALF_UP)

    def value(self, day):
        return fen(self.quantity * (self.price + self.accrued(day)))


class Repo:
    def __init__(self, venue, amount, dealt):
        self.venue, self.amount, self.maturity = venue, amount, nth_day(dealt, 1)
        # On the exchange both legs settle on the next trading day.
        waits = venue == "exchange"
        self.starts, self.ends = (self.maturity, nth_day(self.maturity, 1)) if waits else (dealt, self.maturity)

    def owed(self, day):
        return self.amount + fen(self.amount * RATE * max(0, (day - self.starts).days) / 365)


class Quarter:
    """`days` yields each day that has events: (date, events, NAV at its end). `plants` holds extra acts by date."""

    def __init__(self, seed, plants=None):
        self.random, self.plants, self.count = Random(seed), plants or {}, 0
        # Coupons fall on a Saturday, in the National Day holiday and on ordinary days. Two bonds mature.
        self.bonds = [
            Bond("GOV1.SH", "treasury", "财政部", 90, "0.0211", 2, "2025-03-21"),
            Bond("GOV2.SH", "treasury", "财政部", 300, "0.0267", 2, "2030-04-03"),
            Bond("CDB1.IB", "policy_bank", "政策银行", 560, "0.0299", 1, "2029-10-22"),
            Bond("CDB2.IB", "policy_bank", "政策银行", 60, "0.0245", 1, "2024-10-16"),
            Bond("MTN1.IB", "mtn", "甲能源集团有限公司", 80, "0.0335", 4, "2027-08-14"),
            Bond("MTN2.IB", "mtn", "乙交通投资有限公司", 70, "0.0310", 1, "2026-09-10"),
            Bond("MTN3.IB", "mtn", "丙建设有限公司", 40, "0.0280", 1, "2024-11-09"),
        ]
        self.by_id = {bond.id: bond for bond in self.bonds}
        self.day, self.cash, self.fees, self.repos, self.events = FIRST, Decimal(20_000_000), Decimal(0), [], []
        # By settlement date: trades and repos, which are netted, and flows, which are not.
        self.trades, self.flows = {}, []
        self.repos.append(Repo("interbank", 220_000_000, FIRST))
        self.prior_nav = self.nav()

    def nav(self):
        waiting = sum(self.trades.values()) + sum(amount for _, amount in self.flows)
        owed = sum(repo.owed(self.day) for repo in self.repos)
        return self.cash + sum(bond.value(self.day) for bond in self.bonds) + waiting - owed - self.fees

    def send(self, type, time, day=None, **fields):
        self.events.append({"type": type, "ts": f"{day or self.day}T{time}"} | fields)

    def enter(self, type, time, **fields):
        self.count += 1
        self.send(type, time, id=f"E{self.count}", fund="F1", **fields)

    def days(self):
        yield self._opening()
        sheet = None
        while self.day < LAST:
            self._roll()
            self.events = []
            if is_trading_day(self.day):
                self._quote("09:30:00")
                self.events += [sheet] if sheet else []
                self._deal()
                self._quote("15:00:00")
                self.plants.get(self.day, lambda _: None)(self)
                self._borrow()
                self.send("day_end", "17:00:00")
                sheet, self.prior_nav = self._sheet(), self.nav()
            elif self.random.random() < 0.5:
                self.send("instrument", "10:00:00", id="MTN1.IB", name=f"甲能源 {self.day}")
            if self.events:
                yield self.day, self.events, self.nav()

    def _opening(self):
        for bond in self.bonds:
            terms = {"coupon_rate": bond.rate, "coupon_frequency": bond.frequency, "interest_start": bond.dates[0]}
            facts = {"kind": bond.kind, "issuer": bond.issuer, "issue_size": 10**8, "maturity": bond.maturity}
            self.send("instrument", "08:00:00", id=bond.id, **facts, **terms)
        terms = {"manager": "M1", "custodian": "C1", "mandate": "swsmu-jingli", "effective_date": "2022-01-04"}
        self.send("fund", "08:00:00", fund="F1", **terms)
        loan = {"id": "R0", "direction": "borrow", "venue": "interbank", "amount": self.repos[0].amount, "rate": RATE}
        self.events.append(self._sheet() | {"repos": [loan | {"start": FIRST, "maturity": self.repos[0].maturity}]})
        return self.day, self.events, self.nav()

    def _roll(self):
        self.day += DAY
        self.fees += sum(fen(self.prior_nav * rate / 366) for rate in FEES)
        for bond in list(self.bonds):
            self.cash += fen(bond.quantity * bond.coupon) * (self.day in bond.dates)
            if self.day == bond.maturity:
                self.cash += bond.quantity * 100
                self.bonds.remove(bond)
        self.cash += self.trades.pop(self.day, 0) + sum(amount for day, amount in self.flows if day == self.day)
        self.cash -= sum(repo.owed(self.day) for repo in self.repos if repo.ends == self.day)
        self.flows = [flow for flow in self.flows if flow[0] > self.day]
        self.repos = [repo for repo in self.repos if repo.ends > self.day]

    def _quote(self, time):
        for bond in self.bonds:
            bond.price += Decimal(self.random.randint(-300, 300)) / 10_000
        self.send("prices", time, quotes=[{"instrument": bond.id, "price": bond.price} for bond in self.bonds])

    def trade(self, name, quantity, time="10:30:00"):
        bond, settles = self.by_id[name], nth_day(self.day, 1)
        cost = fen(abs(quantity) * (bond.price + bond.accrued(self.day))) * (1 if quantity > 0 else -1)
        self.trades[settles] = self.trades.get(settles, 0) - cost - 50
        bond.quantity += quantity
        terms = {"price": bond.price, "accrued": bond.accrued(self.day), "fee": 50, "settle_date": "T+1"}
        self.enter(
            "trade", time, instrument=name, side="buy" if quantity > 0 else "sell", quantity=abs(quantity), **terms
        )

    def _deal(self):
        is_levered = sum(bond.value(self.day) for bond in self.bonds) > self.nav() * Decimal("1.2")
        self.trade(self.random.choice(["GOV2.SH", "CDB1.IB"]), -20_000 if is_levered else 80_000)
        if self.random.random() < 0.5:
            amount, days = self.random.choice([-1, 1]) * self.random.randint(1, 4) * 10**6, self.random.choice([2, 3])
            self.flows.append((nth_day(self.day, days), amount))
            direction = "subscription" if amount > 0 else "redemption"
            self.enter("flow", "11:00:00", direction=direction, amount=abs(amount), settle_date=f"T+{days}")
        if self.day.day < 4 and self.fees > 50_000:
            self.cash, paid, self.fees = self.cash - self.fees, self.fees, Decimal(0)
            self.enter("transfer", "11:30:00", amount=paid, **{"from": "cash", "to": "payables"})
        if self.day == date(2024, 10, 8):
            # The bank reports a coupon that fell due in the holiday, which the book has had already.
            coupon = fen(self._held_over_holiday * self.by_id["GOV2.SH"].coupon)
            self.enter("transfer", "11:45:00", instrument="GOV2.SH", amount=coupon, **{"from": "outside", "to": "cash"})
        self._held_over_holiday = self.by_id["GOV2.SH"].quantity

    def _borrow(self):
        """100 million on the exchange, and in the interbank market what leaves 20 million of cash tomorrow."""
        loans = [Repo("exchange", 100_000_000, self.day)]
        needed = 20_000_000 - min(0, self.trades.get(loans[0].starts, 0))
        self.trades[loans[0].starts] = self.trades.get(loans[0].starts, 0) + loans[0].amount
        if (wanted := (needed - self.cash) // 100_000 * 100_000) > 0:
            loans.append(Repo("interbank", wanted, self.day))
            self.cash += wanted
        for loan in loans:
            terms = {"settle_date": "T+1"} if loan.venue == "exchange" else {"counterparty": "丁银行"}
            terms |= {"amount": loan.amount, "rate": RATE, "maturity": loan.maturity, "venue": loan.venue}
            self.enter("repo", "15:20:00", direction="borrow", **terms)
        self.repos += loans

    def _sheet(self):
        """An exchange repo that has matured shows only in the net sum that is to be settled."""
        nets, repos = dict(self.trades), []
        for repo in self.repos:
            if repo.maturity <= self.day:
                nets[repo.ends] = nets.get(repo.ends, 0) - repo.owed(repo.ends)
            else:
                repos.append(
                    {"id": f"2202#{repo.venue}", "direction": "borrow", "venue": repo.venue, "amount": repo.amount}
                )
        early = sum(repo.owed(repo.ends) - repo.owed(self.day) for repo in self.repos if repo.maturity <= self.day)
        waiting = [*nets.values(), *(amount for _, amount in self.flows)]
        subscriptions = sum(amount for _, amount in self.flows if amount > 0)
        positions = [
            {"instrument": bond.id, "quantity": bond.quantity, "price": bond.price, "accrued": bond.accrued(self.day)}
            for bond in self.bonds
        ]
        return {
            "type": "snapshot", "ts": f"{self.day}T23:59:59", "fund": "F1", "prior_nav": self.prior_nav,
            "cash": self.cash, "subscription_receivable": subscriptions, "positions": positions, "repos": repos,
            # Interest that has not yet been earned is in that sum, and is set against it.
            "receivables": sum(amount for amount in waiting if amount > 0) - subscriptions + early,
            "payables": self.fees - sum(amount for amount in waiting if amount < 0),
        }  # fmt: skip
