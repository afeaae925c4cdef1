"""A few seeded weeks of two funds. It reads the model, so as to hit open rows, exact hours and exact amounts."""

import json
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from ..days import DAY, nth_day
from ..mandates import LETTERS
from .checks import delivered
from .clocks import cash_by, live_clocks
from .instructions import at
from .tables import DUE, FAMILIES, FEES, REQUIRED, STARTS, WITH_AMOUNT

FIRST_DAYS = ("2024-02-01", "2024-06-24", "2025-01-22", "2025-03-26", "2025-06-25", "2025-09-23", "2025-12-24")
HOURS = ("08:30", "09:30", "10:00", "11:00", "12:00", "13:00", "14:00", "15:00", "17:00")
WORDS = {100_000: "壹拾万元整", 1_000_000: "壹佰万元整", 3_005_000: "叁佰万零伍仟元整", 6_000_000: "陆佰万元整"}
BONDS = {"019701.SH": {"kind": "treasury"}, "240011.IB": {"kind": "treasury"}, "188002.SH": {"kind": "corporate"}}
BONDS["188001.SH"] = {"kind": "corporate", "issuer": "I1"}
MOVES = {"instruction": 20, "payment": 14, "step": 8, "cancel": 8, "balance": 8, "flow": 6, "nav": 6, "trade": 5}
MOVES |= {"trigger": 4, "authority": 3, "transfer": 3, "distribution": 2, "waiver": 2, "snapshot": 2}
MOVES |= {"repo": 1, "fund": 1}
FEN = Decimal("0.01")


class Scenario(Random):
    def __init__(self, seed, model):
        super().__init__(seed)
        self.model, self.sent, self.pace = model, [], self.choice((0.02, 0.08, 0.15))
        self.now = self.ts = at(date.fromisoformat(self.choice(FIRST_DAYS)) + self.randrange(5) * DAY, "07:00")
        self.mandates = {"F1": list(LETTERS)[seed % 5], "F2": self.choice(list(LETTERS)[:5])}
        self.weights = [weight * self.choice((0.2, 1, 1, 3)) for weight in MOVES.values()]

    def lines(self, moves):
        for name, facts in BONDS.items():
            yield self._line("instrument", id=name, maturity="2030-06-15", issue_size=10**9, **facts)
        for name, mandate in self.mandates.items():
            self.name, effective = name, self.choice(("2023-05-16", "2023-05-16", self._day(-62, -50)))
            facts = {"manager": self.name, "custodian": "C", "mandate": mandate, "effective_date": effective}
            yield self._line("fund", fund=self.name, **facts, **self._fund(), tiered_reserve=self.chance(0.5))
            for kind in ["snapshot"] + ["authority", "balance"] * self.chance(0.85):
                yield self._move(kind)
        for _ in range(moves):
            yield from self._pass_time()
            self.name, kind = self.choice(("F1", "F1", "F2")), self.choices(list(MOVES), self.weights)[0]
            is_late = self.chance(0.1) and kind != "fund"
            self.ts = max(self.sent[0]["ts"], self.now - is_late * timedelta(hours=self.choice((1, 3, 16, 24))))
            recent = [it for it in self.sent if self.now - it["ts"] < 5 * DAY]
            yield json.dumps(self.choice(recent), default=str) if recent and self.chance(0.02) else self._move(kind)

    def chance(self, share):
        return self.random() < share

    def _line(self, kind, /, **fields):
        given = {name: value for name, value in fields.items() if value is not None}
        self.sent.append({"type": kind, "ts": self.ts, **given})
        return json.dumps(self.sent[-1], default=str)

    def _move(self, kind):
        self.fund = self.model.funds[self.name]
        fields = {} if kind in ("fund", "nav", "snapshot") else {"id": f"{kind[0]}{len(self.sent)}"}
        return self._line(kind, fund=self.name, **fields | getattr(self, "_" + kind)())

    def _pass_time(self):
        ahead = [it for hour in HOURS if (it := at(self.now.date(), hour)) > self.now]
        if self.chance(self.pace) or self.now.hour > 20:
            self.ts = max(self.now, at(self.now.date(), self.choice(("14:30", "18:00"))))
            yield from [self._line("day_end")] if self.chance(0.5) else ()
            self.now = self.ts = at(self.now.date() + self.choice((1, 1, 1, 1, 1, 1, 2, 3, 9)) * DAY, "08:00")
        elif ahead and self.chance(4 * self.pace):
            self.now = self.ts = self.choice(ahead[:2]) + timedelta(seconds=self.choice((0, 0, 1)))
        else:
            self.now = self.ts = self.now + timedelta(minutes=self.choice((0, 1, 5, 30)))
        if self.chance(0.15):
            yield self._line(self.choice(("tick", "day_start")))

    def _maybe(self, share, value):
        return value if self.chance(share) else None

    def _day(self, first, last):
        return self.ts.date() + self.randint(first, last) * DAY

    def _trading_day(self, *counts):
        return nth_day(self.ts.date(), self.choice(counts))

    def _amount(self):
        return self.choice(list(WORDS))

    def _fund(self):
        first = self._day(-10, 10)
        duties = self.choice((True,) * 9 + (self.sample(list(FAMILIES), self.randint(1, 6)),) * 3 + (False,))
        return {"duties": duties, "open_periods": [[first, first + self.choice((4, 6, 13, 27, 28, 36)) * DAY]]}

    def _snapshot(self):
        positions = [{"instrument": "019701.SH", "quantity": self.choice((900_000, 901_000)), "price": 100}]
        return {"prior_nav": 10**8, "cash": 10**7, "positions": positions, "class_nav": self._maybe(0.7, {"C": 10**7})}

    def _trade(self):
        bond = self.choice(list(BONDS)[:2])
        fields = {"instrument": bond, "side": self.choice(("buy", "buy", "sell")), "price": 100}
        fields |= {"quantity": self.choice((1000, 60_000, 110_000)), "settle_date": self._trading_day(0, 1, 1, 2)}
        return fields | {"venue": "interbank" if bond.endswith("IB") else "exchange"}

    def _transfer(self):
        short = -cash_by(self.model.book(self.name), self._trading_day(0, 1))
        amount = short - self.choice((0, 0, FEN)) if short > 1 else self._amount()
        ends = ("outside", "cash") if short > 1 or self.chance(0.3) else ("cash", "outside")
        return {"amount": amount, "from": ends[0], "to": ends[1]}

    def _repo(self):
        terms = {"amount": self._amount(), "rate": "0.018", "maturity": self._trading_day(1, 2, 5), "venue": "exchange"}
        return {"direction": self.choice(("borrow", "borrow", "lend")), **terms}

    def _flow(self):
        fields = {"direction": self.choice(("subscription", "redemption")), "amount": self._amount()}
        fields |= {"settle_date": self._maybe(0.9, self._trading_day(0, 1, 2, 2, 3, 7))}
        channel = self.choice((None, "agency", "direct", "switch"))
        return fields | {"applied_on": self._maybe(0.7, self._trading_day(0, -1, -1)), "channel": channel}

    def _authority(self):
        narrow = {"sender": "s2", "max_amount": 1_000_000, "kinds": ["ordinary", "t0"]}
        senders = self.choice(([{"sender": "s1"}, narrow],) * 8 + ([narrow], [{"sender": "s1"}]))
        return {"senders": senders, "effective": self._maybe(0.4, at(self._day(-1, 3), self.choice(HOURS)))}

    def _instruction(self):
        amount = self._amount()
        fields = {"sender": self.choice(("s1",) * 9 + ("s2",)), "amount": amount, "purpose": self.choice("ab")}
        fields |= {"pay_date": self.ts.date() + self.choice((-1, *[0] * 7, 1, 1, 1, 3, 3, 9, 20)) * DAY}
        fields |= {"payee_account": "6", "payee": "P", "payer_account": "1", "payer": "F"}
        fields |= {"amount_words": WORDS[self._amount() if self.chance(0.08) else amount]}
        fields |= {self.choice(list(fields)): None} if self.chance(0.12) else {}
        fields |= {"kind": self.choice((None, "ordinary", "interbank", "t0", "new_issue", "flows"))}
        if twins := [it.event for it in self.fund.instructions[-1:] if self.chance(0.2)]:
            fields |= {name: twins[0].get(name) for name in (*REQUIRED, "amount_words")}
        if self.chance(0.15) and self.fund.letter != "Y" and not self.fund.log:
            bond, quantity = self.choice((("188001.SH", 100), ("188001.SH", 110_000), ("188002.SH", 100)))
            fields["deal"] = {"type": "trade", "fund": self.name, "instrument": bond, "side": "buy"}
            fields["deal"] |= {"quantity": quantity, "price": 100}
        return fields | {"pay_time": self._maybe(0.4, self.choice(HOURS)), "seal_matches": self._maybe(0.05, False)}

    def _payment(self):
        clocks = [it for it in live_clocks(self.fund) if it.duty in WITH_AMOUNT and not it.is_done()]
        clocks += [it.clock for it in self.fund.instructions[-2:]]
        if not clocks or self.chance(0.25):
            early = (("fee_payment", f"custody:{self.ts:%Y-%m}"), ("net_payment", self._trading_day(2)))
            early = [{"duty": duty, "group": group} for duty, group in early] + [{"instruction": "none"}]
            named = self.choice([*early, {}, *[{"direction": "in"}] * 3])
            return {"direction": "out", "amount": self._amount(), **named}
        clock = self.choice(clocks)
        left = max(1, (clock.amount or 100) - clock.paid())
        named = {"duty": clock.duty, "group": clock.group}
        named = {"instruction": clock.group} if clock.duty == "execution" else named
        direction = "in" if (clock.duty == "net_receipt") != self.chance(0.04) else "out"
        return {"direction": direction, "amount": left + self.choice((0, 0, 0, FEN, -FEN, -(left // 2))), **named}

    def _step(self):
        clocks = [(it.duty, it.group) for it in live_clocks(self.fund) if not it.is_done() or self.chance(0.05)]
        rare = [it for it in clocks if "day" not in STARTS[it[0]]]
        early = [("flow_data", self.ts.date())] + [("monthly_report", f"{self.ts:%Y-%m}")] * (self.ts.day > 23)
        return dict(zip(("duty", "group"), self.choice(self.choice((clocks, rare, rare, early)) or early), strict=True))

    def _trigger(self):
        duties = [it for it in DUE if "trigger" in STARTS[it] and (self.fund.letter in DUE[it] or self.chance(0.1))]
        return {"duty": self.choice(duties), "date": self._maybe(0.3, self._day(-8, 1))}

    def _distribution(self):
        fields = {"base_date": self._day(-22, -10), "pay_date": self._day(-1, 8), "total": 1_000_000}
        fields |= {name: self.choice(("999999.99", 10**6, 10**7, 10**7)) for name in ("undistributed", "realised")}
        fields |= {"per_share": self.choice(("0.05", "0.0501")), "nav_per_share": "1.05"}
        return fields | {"cash": self.choice((None, None, 0, 800_000))}

    def _balance(self):
        if self.chance(0.2):
            self.ts = max(self.sent[0]["ts"], at(self._trading_day(-1), "17:00"))
        moment = {"ts": self.ts}
        if not (book := self.fund.book_at(moment, self.model.instruments)):
            return {"cash": 10**7}
        held = {name: it + self.choice((0, 0, 0, 10)) for name, it in delivered(self.fund, book, moment).items()}
        positions = [{"instrument": name, "quantity": it} for name, it in held.items() if it > 0]
        fields = {"cash": self._maybe(0.9, max(0, book.cash) + self.choice((0, 0, 0, FEN)))}
        return fields | {"positions": self._maybe(0.6, positions), "closing": self.chance(0.6)}

    def _nav(self):
        day = self.choice((self.ts.date(), self._trading_day(-1), self._trading_day(-1, -2)))
        fees = {fee: self.fund.accrued(fee, day) or 0 for fee in FEES if self.fund.letter in FEES[fee]}
        fees = {fee: it + self.choice((0, 0, 0, FEN)) for fee, it in fees.items() if self.chance(0.8)}
        fields = {"date": day, "nav": 10**8, "fees": self._maybe(0.5, fees)}
        classes, own = {"A": 9 * 10**7, "C": 10**7}, round(self.fund.closes.get(day, Decimal(10**8)) / 10**8, 4)
        stated = {name: own + self.choice((0, 0, 1, -24, -25, 25, 26, -50, 50, 51)) * FEN**2 for name in classes}
        by_class = {"class_nav": classes, "class_shares": classes, "class_per_share": stated}
        return fields | (by_class if self.chance(0.7) else {})

    def _waiver(self):
        rows = list(self.model.rows[self.name]) or [("execution", None)]
        limit, group = self.choice([it for it in rows if "day" not in STARTS.get(it[0], ())] or rows)
        return {"limit": limit, "group": self._maybe(0.8, group), "until": self._day(0, 4), "reason": "agreed"}

    def _cancel(self):
        own = [it for it in self.sent if it.get("fund") == self.name and "id" in it and it["type"] != "cancel"]
        if not own or self.chance(0.1):
            return {"ref": f"{self.choice('ipfst')}{len(self.sent) + 1}"}
        target = self.choice(own[-self.choice((2, 8, 100)) :])
        if target["ts"].date() < self._trading_day(-10) and target["type"] in ("authority", "instruction"):
            # Past the horizon, only what is still open is sure to be known.
            causes = [it.cause for it in live_clocks(self.fund) if it.duty == "execution" and not it.is_done()]
            target = self.choice(causes or [{"id": "none", "ts": self.ts}])
        return {"ref": target["id"], "ref_date": target["ts"].date()}
