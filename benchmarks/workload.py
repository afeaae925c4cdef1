"""A made-up custodian: funds under the five bundled mandates, and a seeded stream of prices and trades."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from random import Random
from typing import Any

from processors.values.calendar import SHANGHAI

Event = dict[str, Any]
NAV = 1_000_000_000
FIRST_DAY = date(2025, 3, 3)
_FIRST_OPEN = datetime.combine(FIRST_DAY, time(9, 30), SHANGHAI)

# Each class of instrument: its share of the market, its kinds, and the usual size of one price move.
_CLASSES = {
    "stock": (0.40, ("stock",), 0.001),
    "credit": (0.36, ("corporate", "mtn", "enterprise", "financial", "commercial_paper"), 0.0001),
    "rate": (0.18, ("treasury", "policy_bank"), 0.0001),
    "ncd": (0.04, ("ncd",), 0.00002),
    "abs": (0.02, ("abs",), 0.00005),
}
# For each mandate and class: the share of the fund's positions, and of its NAV.
_BOOKS = {
    "swsmu-jingli": {"credit": (0.65, 0.62), "rate": (0.27, 0.40), "ncd": (0.04, 0.02), "abs": (0.04, 0.03)},
    "swsmu-ruixuan": {"stock": (0.60, 0.38), "credit": (0.25, 0.20), "rate": (0.11, 0.18), "ncd": (0.04, 0.04)},
    "yinhua-antai": {"credit": (0.65, 0.66), "rate": (0.27, 0.38), "ncd": (0.04, 0.02), "abs": (0.04, 0.03)},
    "taikang-fengying": {"stock": (0.35, 0.04), "credit": (0.45, 0.64), "rate": (0.20, 0.46)},
    "swsmu-yongli": {"rate": (0.90, 1.20), "ncd": (0.10, 0.04)},
}
_FUTURE = "T2512.CFE"
_PROBE = "PROBE.SH"


@dataclass
class Workload:
    """`volatile` puts up to six issuers of each fund at its 10% cap, and makes every move five times as large."""

    funds: int = 200
    positions: int = 300
    instruments: int = 5000
    managers: int = 4
    volatile: bool = False
    seed: int = 1
    now: datetime = _FIRST_OPEN
    prices: dict[str, float] = field(default_factory=dict)
    held: dict[str, dict[str, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._random = Random(self.seed)
        self._classes: dict[str, list[str]] = {}
        self._moves: dict[str, float] = {}
        self._trades = 0
        self._probed: set[str] = set()
        self._first_day = self.now.date()

    def opening(self) -> Iterator[Event]:
        """Reference data, a first quote for everything, then each fund and its snapshot."""
        yield from self._reference_data()
        self._names = list(self.prices)
        for number in range(self.funds):
            yield from self._fund(number)
        self._fund_ids = list(self.held)
        self._holdings = {fund: list(held) for fund, held in self.held.items()}
        yield self.quotes(self._names)

    def price(self) -> Event:
        return self._event("price", **self._quote(self._random.choice(self._names)))

    def batch(self, size: int = 500) -> Event:
        return self.quotes(self._random.sample(self._names, size))

    def quotes(self, names: list[str]) -> Event:
        return self._event("prices", quotes=[self._quote(name) for name in names])

    def trade(self) -> Event:
        """Up to a tenth of a position that the fund holds, near the last price."""
        random = self._random
        fund = random.choice(self._fund_ids)
        name = random.choice(self._holdings[fund])
        quantity = max(1, int(self.held[fund][name] * random.uniform(0.005, 0.01 if self.volatile else 0.1)))
        side = random.choice(("buy", "sell")) if self.held[fund][name] > quantity else "buy"
        self.held[fund][name] += quantity if side == "buy" else -quantity
        self._trades += 1
        price = self.prices[name] * random.uniform(0.9995, 1.0005)
        return self._event(
            "trade",
            id=f"T{self._trades}",
            fund=fund,
            instrument=name,
            side=side,
            quantity=quantity,
            price=f"{price:.4f}",
            fee=f"{quantity * price * 0.0001:.2f}",
        )

    def probe(self, number: int) -> Event:
        """A trade that is sure to alert: it takes one issuer to 11% of the fund, and the fund's next takes it back."""
        fund = self._fund_ids[number]
        self._probed ^= {fund}
        self._trades += 1
        deal = {"instrument": _PROBE, "quantity": NAV * 11 // 100 // 100, "price": "100"}
        side = "buy" if fund in self._probed else "sell"
        return self._event("trade", id=f"T{self._trades}", fund=fund, side=side, **deal)

    def order(self) -> Event:
        """A purchase to check, which is never made."""
        fund = self._random.choice(self._fund_ids)
        name = self._random.choice(self._holdings[fund])
        deal = {"instrument": name, "quantity": self.held[fund][name] // 10 + 1, "price": f"{self.prices[name]:.4f}"}
        return {"type": "trade", "fund": fund, "side": "buy", **deal}

    def singles(self, count: int) -> Iterator[Event]:
        """Nine prices to one trade."""
        for number in range(count):
            yield self.trade() if number % 10 == 9 else self.price()

    def day_end(self) -> Event:
        return self._event("day_end")

    def start_day(self, day: date) -> Event:
        self.now = datetime.combine(day, time(9, 30), SHANGHAI)
        return self._event("day_start")

    def _event(self, kind: str, /, **fields: Any) -> Event:
        self.now += timedelta(milliseconds=1)
        return {"type": kind, "ts": self.now.isoformat(timespec="milliseconds"), **fields}

    def _quote(self, name: str) -> Event:
        self.prices[name] *= 1 + self._random.gauss(0, self._moves[name] * (5 if self.volatile else 1))
        return {"instrument": name, "price": f"{self.prices[name]:.4f}"}

    def _reference_data(self) -> Iterator[Event]:
        random = self._random
        companies = max(1, self.instruments * 3 // 10)
        for number in range(20):
            yield self._event("issuer", id=f"BANK{number}", custodian_qualified=True)
            yield self._event("issuer", id=f"LEASE{number}", abs_outstanding=10**10)
        yield self._event("instrument", id=_FUTURE, kind="bond_future", multiplier=10_000, margin_rate="0.02")
        terms = {"issuer": "PROBE", "issue_size": 10**10, "maturity": str(self._first_day + timedelta(days=900))}
        yield self._event("instrument", id=_PROBE, kind="corporate", **terms)
        for group, (share, kinds, move) in _CLASSES.items():
            for number in range(round(share * self.instruments)):
                name = f"{group[0].upper()}{number:05d}.{'SH' if number % 2 else 'SZ'}"
                self._classes.setdefault(group, []).append(name)
                self.prices[name] = random.uniform(5, 80) if group == "stock" else random.uniform(97, 106)
                self._moves[name] = move
                issuers = {"rate": "STATE", "ncd": f"BANK{number % 20}"}
                facts: Event = {"issuer": issuers.get(group, f"CO{random.randrange(companies)}"), "issue_size": 10**10}
                if group == "stock":
                    facts["float_shares"] = 5 * 10**9
                else:
                    facts["maturity"] = str(self._first_day + timedelta(days=random.randrange(400, 3650)))
                if group == "abs":
                    facts |= {"originator": f"LEASE{number % 20}", "rating": "AAA"}
                yield self._event("instrument", id=name, kind=random.choice(kinds), **facts)

    def _fund(self, number: int) -> Iterator[Event]:
        random, fund = self._random, f"F{number:04d}"
        mandate = list(_BOOKS)[number % len(_BOOKS)]
        yield self._event(
            "fund",
            fund=fund,
            manager=f"M{number % self.managers}",
            custodian="C1",
            mandate=mandate,
            effective_date="2023-06-01",
        )
        held = self.held[fund] = {}
        for group, (count, weight) in _BOOKS[mandate].items():
            names = random.sample(self._classes[group], round(count * self.positions))
            sizes = [random.lognormvariate(0, 0.8) for _ in names]
            large = min(10, int(weight / 0.105)) if self.volatile and group in ("credit", "stock") else 0
            rest = (weight - 0.1 * large) / sum(sizes[large:])
            for place, (name, size) in enumerate(zip(names, sizes, strict=True)):
                share = random.uniform(0.0998, 0.1002) if place < large else size * rest
                held[name] = max(1, round(share * NAV / self.prices[name]))
        positions = [{"instrument": n, "quantity": q, "price": f"{self.prices[n]:.4f}"} for n, q in held.items()]
        invested = round(sum(quantity * self.prices[name] for name, quantity in held.items()))
        borrowed = max(0, invested + NAV * 8 // 100 - NAV)
        if mandate != "swsmu-yongli" and number % 2:
            positions.append({"instrument": _FUTURE, "quantity": 20, "price": "108", "side": "long"})
        repo = {"id": "R1", "direction": "borrow", "amount": borrowed, "rate": "0.018", "venue": "interbank"}
        start = self._first_day
        repo |= {"start": str(start), "maturity": str(start + timedelta(days=360)), "counterparty": "工行"}
        yield self._event(
            "snapshot",
            fund=fund,
            prior_nav=NAV,
            cash=NAV + borrowed - invested,
            positions=positions,
            repos=[repo] if borrowed else [],
        )


def lines(events: Iterator[Event] | list[Event]) -> list[bytes]:
    return [json.dumps(event).encode() for event in events]
