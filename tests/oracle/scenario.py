"""A seeded stream of awkward events. It reads the oracle that is being fed, so as to aim at the bounds."""

import json
from datetime import date, datetime, time, timedelta
from random import Random

from . import universe
from .days import DAY, nth_day
from .mandates import BONDS, DERIVATIVES, FUTURES
from .parsing import BALANCES, SHANGHAI
from .universe import NAV, decimal

# Before holidays, make-up weekends, a leap day, month and year ends, and the end of the known calendar.
FIRST_DAYS = ["2024-02-05", "2024-02-27", "2024-08-28", "2024-09-26", "2024-12-27", "2025-01-23", "2026-12-24"]
MOVES = {
    "trade": 26,
    "quote": 10,
    "quote_many": 4,
    "creep": 4,
    "repo": 4,
    "deposit": 2,
    "flow": 3,
    "transfer": 2,
    "adjust": 2,
    "official_nav": 3,
    "day_end": 1,
    "next_day": 5,
    "repeat": 2,
    "cancel": 6,
    "snapshot": 3,
    "update_instrument": 4,
    "update_issuer": 1,
    "update_fund": 2,
    "bad_input": 1,
}
REACH_BACK = 4  # trading days


class Scenario:
    def __init__(self, seed, oracle):
        self.random, self.oracle = Random(seed), oracle
        self.first_day = date.fromisoformat(self.random.choice(FIRST_DAYS))
        self.now = datetime.combine(self.first_day, time(9), SHANGHAI)
        self.gaps = self.random.choice([0, 0, 0.15])  # the chance that a fact is left out
        self.disorder = self.random.choice([0, 0.05, 0.2])  # the chance that an event is stamped in the past
        self.funds = [f"F{number}" for number in range(self.random.randint(1, 4))]
        self.sent, self.next_id = [], 0
        kinds = universe.ALWAYS_LISTED + self.random.sample(sorted(BONDS | {"fund"}), 3)
        self.listings = {
            f"X{number:02}": {"kind": kind, **universe.instrument_facts(self.random, kind, self.today)}
            for number, kind in enumerate(kinds)
        }
        self.prices = {
            name: universe.TYPICAL_PRICES.get(facts["kind"], 100) * self.random.choice([1, 0.9731, 1.0417])
            for name, facts in self.listings.items()
        }

    @property
    def today(self):
        return self.now.date()

    def lines(self, moves):
        yield from map(_to_line, self.opening())
        # Each scenario leaves some moves out, so that the others run long enough to matter.
        weights = [weight * self.random.choice([0, 1, 1, 1, 1, 3]) + 0.01 for weight in MOVES.values()]
        for move in self.random.choices(list(MOVES), weights, k=moves):
            yield from map(_to_line, getattr(self, move)())

    def chance(self, probability):
        return self.random.random() < probability

    def sometimes(self, probability, **fields):
        return fields if self.chance(probability) else {}

    def recent_moment(self):
        if self.chance(0.5):
            return self.now - timedelta(seconds=self.random.randint(0, 300))
        day = nth_day(self.today, -self.random.choice([1, 1, 1, 2, REACH_BACK]))
        return datetime.combine(day, self.random.choice([time(9, 1), time(23, 59, 59)]), SHANGHAI)

    def stamp(self):
        self.now += timedelta(seconds=self.random.choice([0, 1, 20]))
        return self.recent_moment() if self.chance(self.disorder) else self.now

    def event(self, type_, ts=None, **fields):
        return {"type": type_, "ts": ts or self.stamp(), **fields}

    def fund_event(self, type_, fund=None, **fields):
        self.next_id += 1
        event = self.event(type_, id=f"E{self.next_id}", fund=fund or self.random.choice(self.funds), **fields)
        if type_ == "trade" and self.chance(0.1):
            event["id"] = "REUSED"
        self.sent.append(event)
        return event

    def holdings(self, fund):
        return self.oracle.book(fund).holdings if self.oracle.funds[fund].snapshot else []

    def with_gaps(self, facts):
        gaps = [*universe.OPTIONAL_FACTS, "custodian_qualified", "abs_outstanding", "margin_per_lot"]
        return {name: fact for name, fact in facts.items() if name not in gaps or not self.chance(self.gaps)}

    def opening(self):
        for name, facts in self.listings.items():
            if self.chance(0.93):
                yield self.event("instrument", self.now, id=name, **self.with_gaps(facts))
        for name in universe.BANKS + universe.ORIGINATORS:
            yield self.event("issuer", self.now, id=name, **self.with_gaps(universe.issuer_facts(self.random)))
        for fund in self.funds:
            yield self.event("fund", self.now, fund=fund, **universe.fund_facts(self.random, self.today))
            if self.chance(0.9):
                yield from self.snapshot(fund)

    def snapshot(self, fund=None):
        fund = fund or self.random.choice(self.funds)
        taken = self.recent_moment() if self.chance(0.5) else self.stamp()
        letter = self.oracle.funds[fund].letter
        book = universe.opening_book(self.random, letter, self.listings, self.prices, taken.date())
        self.sent.append(self.event("snapshot", taken, fund=fund, **book))
        yield self.sent[-1]

    def trade(self):
        fund = self.random.choice(self.funds)
        held = {holding.id: holding for holding in self.holdings(fund)}
        name = self.random.choice(list(held if held and self.chance(0.6) else self.listings))
        facts, price = self.listings[name], self.prices[name] * self.random.choice([1, 1, 0.99, 1.002, 1.05])
        value = NAV * self.random.choice([1e-6, 0.001, 0.005, 0.02, 0.05, 0.11, 0.31])
        value /= 30 if facts["kind"] in ("option", "warrant") else 1
        trade = {"instrument": name, "side": self.random.choice(["buy", "sell"]), "price": decimal(price, 4)}
        trade["quantity"] = max(1, int(value / price / facts.get("multiplier", 1)))
        if facts["kind"] in DERIVATIVES:
            trade["offset"] = self.random.choice(["open", "open", "open", "close", "close_today"])
        elif name not in held and self.chance(0.85):
            trade["side"] = "buy"
        if name in held and self.chance(0.25):
            flattening = "sell" if (held[name].quantity > 0) == (held[name].side == "long") else "buy"
            trade |= {"side": flattening, "quantity": abs(held[name].quantity)}
            trade |= {"offset": "close"} if "offset" in trade else {}
        if facts["kind"] in BONDS:
            trade |= self.sometimes(0.5, accrued=decimal(self.random.random() * 2, 8))
        trade |= self.sometimes(0.5, fee=decimal(self.random.random() * 300))
        event = self.fund_event("trade", fund, **trade)
        if facts["kind"] not in FUTURES:
            event |= self.settlement(event)
        yield event

    def settlement(self, event):
        return self.sometimes(0.5, settle_date=nth_day(event["ts"].date(), self.random.choice([0, 1, 1, 2, 3])))

    def repo(self):
        event = self.fund_event("repo")
        event |= universe.repo_terms(self.random, event["ts"].date())
        yield event

    def deposit(self):
        event = self.fund_event("deposit")
        event |= universe.deposit_terms(self.random, event["ts"].date())
        yield event

    def flow(self):
        amount = decimal(NAV * self.random.choice([0.0001, 0.01, 0.01, 0.05, 0.05, 0.2, 0.2, 1.02]))
        event = self.fund_event("flow", direction=self.random.choice(["subscription", "redemption"]), amount=amount)
        event |= self.settlement(event)
        yield event

    def transfer(self):
        source, target = self.random.sample([*BALANCES, "cash", "outside"], 2)
        if source != target:
            amount = decimal(self.random.random() * NAV / 30 + 1)
            yield self.fund_event("transfer", amount=amount, **{"from": source, "to": target})

    def adjust(self):
        fund = self.random.choice(self.funds)
        if securities := [holding for holding in self.holdings(fund) if holding.kind not in DERIVATIVES]:
            holding = self.random.choice(securities)
            change = int(holding.quantity) * self.random.choice([1, 10, -5, -10, -11]) // 10
            # A late snapshot may drop the holding, and an adjustment brings no price of its own.
            yield self.event("price", **self.moved(holding.id, 1))
            yield self.fund_event("adjust", fund, instrument=holding.id, quantity=change or 1)

    def moved(self, name, factor):
        self.prices[name] = max(0.01, self.prices[name] * factor)
        quote = {"instrument": name, "price": decimal(self.prices[name], 8)}
        if self.listings[name]["kind"] in BONDS and abs(factor - 1) > 0.003:
            quote |= self.sometimes(0.5, accrued=decimal(self.random.choice([0, 1, 3]) * self.random.random(), 8))
        return quote

    def jump(self):
        return self.random.choice([1, 1.00001, 1.001, 1.004, 1.01, 1.03, 1.1, 1.6]) ** self.random.choice([1, -1])

    def quote(self):
        yield self.event("price", **self.moved(self.random.choice(list(self.listings)), self.jump()))

    def quote_many(self):
        names = self.random.sample(list(self.listings), self.random.randint(1, 12))
        yield self.event("prices", quotes=[self.moved(name, self.jump()) for name in names])

    def creep(self):
        """Brings one ratio close to its bound, then walks prices in steps that are each too small to matter."""
        fund = self.random.choice(self.funds)
        names = [holding.id for holding in self.holdings(fund)]
        if not names:
            return
        step = self.random.choice([1e-8, 1e-6, 1e-4, 2e-3, 1e-2])
        yield from self.approach_a_bound(fund, decimal(NAV * step * self.random.uniform(-2, 2)))
        directions = {name: self.random.choice([1, -1]) for name in self.random.choices(names, k=3)}
        for name in self.random.choices(list(directions), k=self.random.randint(5, 25)):
            yield self.event("price", **self.moved(name, 1 + step * directions[name]))

    def approach_a_bound(self, fund, miss):
        book = self.oracle.book(fund)
        changes = [
            decimal(row.numerator / (row.cap or row.floor) - row.denominator) + miss
            for row in self.oracle.ratios(fund)
            if row.in_force and row.denominator in (book.nav, book.total_assets)
        ]
        if changes := [change for change in changes if 0 < abs(change) < NAV * 0.3]:
            change = self.random.choice(changes)
            ends = ("outside", "receivables") if change > 0 else ("receivables", "outside")
            yield self.fund_event("transfer", fund, amount=abs(change), **{"from": ends[0], "to": ends[1]})

    def official_nav(self):
        day = nth_day(self.today, self.random.choice([0, -1, -1, -2]))
        figures = {"nav": decimal(NAV * self.random.uniform(0.9, 1.1))}
        figures |= self.sometimes(0.4, class_nav={"C": decimal(NAV * self.random.uniform(0.1, 0.5))})
        yield self.event("nav", self.now, fund=self.random.choice(self.funds), date=day, **figures)

    def day_end(self):
        yield self.event("day_end")

    def next_day(self):
        if self.chance(0.5):
            yield from self.day_end()
        day = self.today + DAY if self.chance(0.15) else nth_day(self.today, self.random.choice([1] * 6 + [2, 5, 10]))
        self.now = datetime.combine(day, time(9), SHANGHAI)

    def recently_sent(self):
        return [event for event in self.sent[-15:] if event["ts"].date() >= nth_day(self.today, -REACH_BACK)]

    def repeat(self):
        if recent := self.recently_sent():
            event = self.random.choice(recent)
            field = next((name for name in ("quantity", "amount") if name in event), None)
            yield event | {field: event[field] * 2} if field and self.chance(0.4) else event

    def cancel(self):
        if self.chance(0.15):
            (deal,) = self.random.choice([self.trade, self.repo])()
            yield self.fund_event("cancel", deal["fund"], ref=deal["id"], ref_date=deal["ts"].date())
            yield deal
        elif recent := [event for event in self.recently_sent() if "id" in event]:
            target = self.random.choice(recent)
            dated = self.sometimes(0.8, ref_date=target["ts"].date())
            yield self.fund_event("cancel", target["fund"], ref=target["id"], **dated)

    def some_of(self, facts):
        return dict(self.random.sample(list(facts.items()), min(len(facts), self.random.randint(1, 2))))

    def update_instrument(self):
        unlisted = [name for name in self.listings if name not in self.oracle.instruments]
        name = self.random.choice(unlisted if unlisted and self.chance(0.5) else list(self.listings))
        facts = universe.instrument_facts(self.random, self.listings[name]["kind"], self.today)
        # A new multiplier restates trades only while they are still in the engine's history.
        if "multiplier" in facts and self.today <= nth_day(self.first_day, REACH_BACK):
            facts["multiplier"] *= self.random.choice([1, 2])
        else:
            facts.pop("multiplier", None)
        if self.listings[name]["kind"] in BONDS:
            facts["kind"] = self.random.choice(sorted(BONDS))
        yield self.event("instrument", id=name, **(self.listings[name] if name in unlisted else self.some_of(facts)))

    def update_issuer(self):
        name = self.random.choice(universe.BANKS + universe.ORIGINATORS)
        yield self.event("issuer", id=name, **self.some_of(universe.issuer_facts(self.random)))

    def update_fund(self):
        facts = universe.fund_facts(self.random, self.today)
        yield self.event("fund", fund=self.random.choice(self.funds), **self.some_of(facts))

    def bad_input(self):
        """Dated tomorrow, to show that a rejected event does not move the date."""
        (trade,) = self.trade()
        self.sent.pop()
        flaw = self.random.choice([{"fund": "NOBODY"}, {"price": "NaN"}, {"quantity": 0}, {"type": "swap"}])
        yield trade | flaw | {"ts": self.now + DAY}


def _to_line(event):
    return json.dumps(event, default=lambda value: value.isoformat() if isinstance(value, date) else f"{value:f}")
