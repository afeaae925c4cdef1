"""The verdict on a payment instruction."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from ..mandates import is_building_up
from ..parsing import SHANGHAI
from .records import place
from .tables import ALSO_REQUIRED, CUT_OFFS, REQUIRED, working_time

CLEARED = ("best_effort", "execute")
GIVES = {"past_date": "refuse", "duplicate": "hold", "cash": "hold", "cut_off": "best_effort"}
GIVES |= {"short_notice": "best_effort"} | dict.fromkeys(("limit_unknown", "no_authority", "no_balance"), "unknown")
DIGITS = "零壹贰叁肆伍陆柒捌玖"
UNITS = {"仟": 1000, "佰": 100, "拾": 10, "角": Decimal("0.1"), "分": Decimal("0.01")}


def at(day, hour):
    return datetime.combine(day, time.fromisoformat(hour), SHANGHAI)


def starts_at(authority):
    return max(authority["ts"], authority.get("effective", authority["ts"]))


def sum_in(words):
    total = part = digit = 0
    for sign in words:
        if sign in UNITS:
            part += digit * UNITS[sign]
        elif sign in "万元":
            total, part = total + (part + digit) * (10_000 if sign == "万" else 1), 0
        digit = max(0, DIGITS.find(sign))
    return total + part


class Instruction:
    def __init__(self, fund, event, clock, book):
        self.fund, self.event, self.clock = fund, event, clock
        self.lasting = [*self._faults(), *self._limits(book)]
        self.reasons, self.tested_at = [], event["ts"]

    @property
    def verdict(self):
        fault = "hold" if self.fund.letter == "A" else "refuse"
        given = {GIVES.get(reason, fault) for reason in self.reasons}
        first = next((it for it in ("refuse", "hold", "unknown", "best_effort") if it in given), "execute")
        return first if self.fund.stands(self.event) else "revoked"

    def is_kept(self, horizon):
        days = [it["came_on"] for it in (self.event, *self.clock.naming("payment")) if it.get("direction") != "in"]
        is_owed = self.verdict not in ("refuse", "revoked") and not self.clock.is_done()
        return max(days) >= horizon or (
            is_owed and (self.clock.started or self.event.get("pay_date", date.min) >= horizon)
        )

    def test(self, now, today):
        self.tested_at = max(now, self.tested_at)
        self.reasons = [*self.lasting, *self._passing(self.tested_at, today)]
        self.clock.started = self.verdict == "execute"

    def _faults(self):
        event, authorities = self.event, self.fund.standing("authority")
        in_force = [it["senders"] for it in authorities if starts_at(it) <= event["ts"]] or [[]]
        sender = next((it for it in in_force[-1] if it["sender"] == event.get("sender")), None)
        amount, kind = event.get("amount", 0), event.get("kind", "ordinary")
        if not sender:
            yield "sender" if authorities and authorities[0]["ts"] <= event["ts"] else "no_authority"
        elif amount > Decimal(sender.get("max_amount", amount)) or kind not in sender.get("kinds", [kind]):
            yield "powers"
        if not event.keys() >= {*REQUIRED, *ALSO_REQUIRED.get(self.fund.letter, "").split()}:
            yield "incomplete"
        words_differ = amount and "amount_words" in event and sum_in(event["amount_words"]) != amount
        if words_differ or event.get("seal_matches") is False:
            yield "mismatch"

    def _limits(self, book):
        """Of the pre-trade check, only what the deals that are tried touch: a bond with no issuer, and 10% of NAV."""
        if deal := self.event.get("deal"):
            if deal["instrument"] == "188002.SH" and not is_building_up(self.fund.profile, book().day):
                yield "limit_unknown"
            elif deal["quantity"] * deal["price"] * 10 > book().nav:
                yield "limit"

    def _passing(self, now, today):
        event, letter, kind = self.event, self.fund.letter, self.event.get("kind")
        if event.get("pay_date", today) < today:
            yield "past_date"
        earlier = [it for it in self.fund.instructions if it.event["arrival"] < event["arrival"]]
        twins = [it for it in earlier if all(name in event and it.event.get(name) == event[name] for name in REQUIRED)]
        if any(it.verdict not in ("refuse", "revoked") for it in twins):
            yield "duplicate"
        if (free := self._free_cash()) is None:
            yield "no_balance"
        elif "amount" in event and event["amount"] > free:
            yield "cash"
        hours = [CUT_OFFS[it][letter] for it in ("any", kind) if letter in CUT_OFFS.get(it, {})]
        if event.get("pay_date") == now.date() and hours and now > at(now.date(), min(hours)):
            yield "cut_off"
        if letter != "Y" and event.keys() >= {"pay_date", "pay_time"}:
            due, in_office = (
                at(event["pay_date"], event["pay_time"]),
                letter == "J" or (letter, kind) == ("R", "interbank"),
            )
            if (working_time(now, due) if in_office else due - now) < timedelta(hours=2):
                yield "short_notice"

    def _free_cash(self):
        if not (balances := [it for it in self.fund.standing("balance") if "cash" in it]):
            return None
        later = [it for it in self.fund.standing("payment") if place(it) > place(balances[-1])]
        moved = sum(it["amount"] * (1 if it["direction"] == "in" else -1) for it in later)
        cleared = [it.clock for it in self.fund.instructions if it is not self and it.verdict in CLEARED]
        return balances[-1]["cash"] + moved - sum(max(0, clock.amount - clock.paid()) for clock in cleared)
