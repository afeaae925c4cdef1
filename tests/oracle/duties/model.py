"""Takes events in order and, after each step, works out every row of the duties afresh."""

from datetime import date, datetime
from decimal import Decimal
from itertools import chain

from ..days import nth_day
from ..fund import reference
from ..monitor import LOGGED, Oracle
from ..parsing import Refused, parse
from .checks import checks
from .clocks import Clock, live_clocks, review_funding, started_after
from .instructions import CLEARED, Instruction, at
from .records import Records, place
from .rows import Rows
from .tables import DUE, FAMILY, days_from

ENTRIES = {"authority", "instruction", "payment", "balance", "distribution", "trigger", "step"}
READERS = dict.fromkeys(("pay_date", "base_date", "applied_on", "until"), date.fromisoformat)
READERS |= dict.fromkeys(("per_share", "total", "nav_per_share", "undistributed", "realised"), Decimal)
READERS["effective"] = datetime.fromisoformat


class Model(Oracle):
    def __init__(self):
        super().__init__()
        self.now = self._closed = None
        self.rows = {}

    def apply(self, line):
        """Returns (fund, duty, group, kind) for each alert of a clock, or raises Refused."""
        event = {name: READERS[name](it) if name in READERS else it for name, it in parse(line).items()}
        self._alerts, kind = [], event["type"]
        if "id" in event and "fund" in event:
            if self._seen.get(identity := (*reference(event), kind), event) != event:
                raise Refused("a repeat with other content")
            if kind != "cancel" or identity not in self._seen:
                self._check(event)
            if identity in self._seen:
                return []
            self._seen[identity] = event
        self._arrivals += 1
        earlier = self.now or event["ts"]
        if kind != "tick" and event["ts"].date() > (self.day or date.min):
            self._tell_time(at(event["ts"].date(), "00:00"))
            self._advance_to(event["ts"].date())
        self._tell_time(event["ts"])
        if kind == "tick":
            self.now = self.now if self.now.date() == self.day else earlier
        else:
            self._enter(event | {"arrival": self._arrivals, "came_on": self.day}, kind)
            self._judge(event.get("fund"), "undo" if kind == "cancel" else "event")
        return self._alerts

    def _tell_time(self, ts):
        self.now = max(self.now or ts, ts)
        self._judge(step="time")

    def _check(self, event):
        fund = self.funds.get(event.get("fund"))
        if event["type"] in ENTRIES and not fund.opted_in:
            raise Refused("no duties")
        if "duty" in event and fund.letter not in DUE.get(event["duty"], {}):
            raise Refused("no such duty")
        if event["type"] == "waiver" and not fund.opted_in:
            raise Refused("no such limit")
        if event["type"] == "cancel":
            target = event["fund"], event.get("ref_date", event["ts"].date()), event["ref"]
            causes = [reference(it.cause) for it in live_clocks(fund) if "id" in it.cause and not it.is_done()]
            if target[1] < nth_day(max(self.day, event["ts"].date()), -10) and target not in causes:
                raise Refused("too old")
            named = [it for it in fund.instructions if reference(it.event) == target]
            if any(it.verdict != "revoked" and it.clock.paid() for it in named):
                raise Refused("paid")

    def _enter(self, event, kind):
        fund = self.funds.setdefault(event["fund"], Records()) if "fund" in event else Records()
        if kind in ("payment", "step"):
            _match(fund, event)
        fund.entries[kind].append(event)
        if kind not in ENTRIES | {"waiver", "day_start"}:
            getattr(self, "_on_logged" if kind in LOGGED else "_on_" + kind)(event)
        if kind == "fund":
            fund.opt(event)
        elif kind == "trigger":
            fund.clocks.append(Clock(fund, event["duty"], event["id"], event.get("date", event["ts"].date()), event))
        elif kind == "distribution":
            cash = event.get("cash", event["total"])
            fund.clocks.append(Clock(fund, "distribution_payment", event["id"], event["pay_date"], event, cash))
        elif kind == "instruction" and "instructions" in fund.opted_in:
            clock = Clock(fund, "execution", event["id"], event.get("pay_date"), event, event.get("amount"))
            clock.hour = event.get("pay_time")
            fund.clocks.append(clock)
            fund.instructions.append(Instruction(fund, event, clock, lambda: self.book(event["fund"])))
            fund.instructions[-1].test(event["ts"], self.day)
        elif kind == "cancel" or (kind in ("balance", "payment") and fund.stands(event)):
            for it in sorted(fund.instructions, key=lambda it: place(it.event)):
                if it.verdict in ("hold", "unknown") and not it.clock.is_done():
                    it.test(max(event["ts"], at(self.day, "00:00")), self.day)

    def _on_nav(self, event):
        navs = self.funds[event["fund"]].official_navs
        navs[event["date"]] = max(navs.get(event["date"], event), event, key=place)

    def _on_snapshot(self, event):
        """A sheet that comes late gives its date's close, unless that day went on after it."""
        fund, day = self.funds[event["fund"]], event["ts"].date()
        super()._on_snapshot(event)
        later = [
            it for it in chain(*map(fund.standing, ENTRIES | LOGGED | {"waiver", "cancel"})) if place(it) > place(event)
        ]
        went_on = event["ts"].hour < 15 or any(it["ts"].date() == day for it in later)
        if fund.snapshot is event and day < self.day and not (went_on and day in fund.closes):
            fund.closes[day] = event["cash"] + sum(it["quantity"] * it["price"] for it in event["positions"])

    def _judge(self, about=None, step=None, deal=None):
        if step in (None, "cancel"):
            return
        for name, fund in self.funds.items():
            if step == "roll":
                fund.clocks += [it for day in days_from(self._closed, self.day) for it in started_after(fund, day)]
                fund.instructions = [it for it in fund.instructions if it.is_kept(nth_day(self.day, -10))]
            if fund.snapshot and about in (None, name):
                if step == "close":
                    fund.closes[self.day] = self.book(name).nav
                review_funding(fund, self.day, self.instruments, step == "close")
                rows = self.rows.setdefault(name, Rows())
                alerts = rows.judge(fund, checks(fund, self.day, self.instruments), self.now, self.day, step)
                self._alerts += [(name, *alert) for alert in alerts]
        self._closed = self.day


def _match(fund, event):
    """Notes what a step or a payment is for, and whether it is a wrong payment."""
    names = (event.get("duty"), event.get("group")), ("execution", event.get("instruction"))
    event["names"] = [it for it in names if FAMILY.get(it[0]) in fund.opted_in]
    cleared = [it.clock for it in fund.instructions if it.verdict in CLEARED]
    named = [it for it in (*cleared, *live_clocks(fund)) if (it.duty, it.group) in event["names"]]
    paid = [it for it in named if it.amount is not None and it.direction == event.get("direction")]
    is_uncleared = "instruction" in event and event["names"] and not named
    event["wrong"] = is_uncleared or any(it.paid() + event["amount"] > it.amount for it in paid)
