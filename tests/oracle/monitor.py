"""Takes events in order and, after each step, judges books that are worked out afresh."""

from collections import defaultdict
from contextlib import contextmanager
from copy import copy

from .book import ZERO, Book
from .days import is_trading_day, nth_day
from .episodes import Standing
from .fund import Fund, reference
from .mandates import DERIVATIVES
from .parsing import Refused, parse
from .ratios import Ratios
from .rows import Ratio
from .rules import merged, offences

DEALS = {"trade", "repo", "deposit"}
LOGGED = DEALS | {"flow", "transfer", "adjust"}
NEW_FUND_FIELDS = {"manager", "custodian", "mandate", "effective_date"}
OTHER_TYPES = {"instrument", "issuer", "fund", "snapshot", "cancel", "price", "prices", "nav", "day_end"}


class Oracle:
    def __init__(self):
        self.day = None
        self.instruments, self.issuers, self.funds = {}, {}, {}
        self._quotes, self._notices = defaultdict(list), defaultdict(list)
        self._standings = defaultdict(Standing)
        self._seen = {}
        self._arrivals = 0
        self._alerts = []

    def apply(self, line):
        """Returns (fund, limit, group, kind) for each alert, or raises Refused."""
        event = parse(line)
        self._check(event)
        self._alerts = []
        if identity := _identity(event):
            if identity in self._seen:
                if self._seen[identity] != event:
                    raise Refused("a repeat with other content")
                return []
            self._seen[identity] = dict(event)
        self._arrivals += 1
        self._advance_to(event["ts"].date())
        event["arrival"], event["came_on"] = self._arrivals, self.day
        getattr(self, "_on_logged" if event["type"] in LOGGED else "_on_" + event["type"])(event)
        return self._alerts

    def book(self, fund_id, trial=None):
        return Book(self.funds[fund_id], self.instruments, self._quotes, self.day, trial)

    def ratios(self, fund_id):
        return [row for row in self._standings[fund_id].rows.values() if isinstance(row, Ratio)]

    def report(self, fund_id):
        if not self.funds[fund_id].snapshot:
            return {"fund": fund_id, "nav": None, "limits": []}
        book = self.book(fund_id)
        amounts = {name: getattr(book, name) for name in ("nav", "prior_nav", "total_assets", "cash")}
        limits = list(self._standings[fund_id].report())
        return {"fund": fund_id, "date": self.day.isoformat(), **amounts, "limits": limits}

    def _check(self, event):
        kind = event["type"]
        if kind not in LOGGED | OTHER_TYPES:
            raise Refused("unknown type")
        if "fund" in event and event["fund"] not in self.funds and not event.keys() >= NEW_FUND_FIELDS:
            raise Refused("unknown fund")
        if kind == "instrument" and event["id"] not in self.instruments and "kind" not in event:
            raise Refused("a new instrument needs a kind")
        traded = self.instruments.get(event["instrument"], {}) if kind == "trade" else {}
        if traded.get("kind") in DERIVATIVES and "offset" not in event:
            raise Refused("no offset")

    def _advance_to(self, day):
        if self.day and day > self.day:
            self._close()
            quotes = {name: list(history) for name, history in self._quotes.items()}
            for fund_id, fund in self.funds.items():
                if fund.snapshot:
                    fund.roll(self.day, self.book(fund_id).nav, day, quotes)
            self.day = day
            self._judge(step="roll")
        self.day = self.day or day

    def _close(self):
        for fund in self.funds.values() if is_trading_day(self.day) else ():
            fund.closed_on = self.day
        self._judge(step="close")

    @contextmanager
    def _as_if_on_time(self):
        """The last close is struck again with what is learnt meanwhile."""
        funds = [fund for fund in self.funds.values() if fund.snapshot and not fund.stated_at]
        before = list(map(self._nav_at_close, funds))
        yield
        for fund, nav in zip(funds, before, strict=True):
            fund.struck_nav += self._nav_at_close(fund) - nav

    def _nav_at_close(self, fund):
        then = copy(fund)
        then.log = [it for it in fund.log if it["came_on"] <= fund.struck_on and fund.struck_quotes is not None]
        return Book(then, self.instruments, fund.struck_quotes or {}, fund.struck_on).nav

    def _rows(self, manager, trial=None):
        family = {
            fund_id: self.book(fund_id, trial)
            for fund_id, fund in self.funds.items()
            if fund.snapshot and fund.profile["manager"] == manager
        }
        return {
            name: Ratios(book, family.values(), self.issuers).rows | offences(book) for name, book in family.items()
        }

    def _judge(self, about=None, step=None, deal=None):
        """Judges every fund, or those that share a manager with the fund that the event is about."""
        funds = [self.funds[about]] if about else self.funds.values()
        for manager in {fund.profile["manager"] for fund in funds}:
            actual = self._rows(manager)
            trial = self._rows(manager, deal) if deal and deal["type"] == "trade" else actual
            for fund_id, rows in actual.items():
                alerts = self._standings[fund_id].judge(rows, self.day, step, deal, trial[fund_id])
                self._alerts += [(fund_id, *alert) for alert in alerts]

    def _on_logged(self, event):
        event["waiting"] = event["type"] == "trade" and event["instrument"] not in self.instruments
        event["booked_at"] = self._arrivals
        event["unquoted"] = not self._quotes.get(event.get("instrument"))
        self.funds[event["fund"]].log.append(event)
        self._judge(event["fund"], deal=event if event["type"] in DEALS else None)

    def _on_cancel(self, event):
        cancelled = event["fund"], event.get("ref_date", event["ts"].date()), event["ref"]
        self.funds[event["fund"]].cancelled.add(cancelled)
        for standing in self._standings.values():
            standing.forget(cancelled, self.day)
        self._judge(event["fund"], step="cancel")

    def _on_instrument(self, event):
        self._notices["instrument", event["id"]].append(event)
        with self._as_if_on_time():
            self.instruments[event["id"]] = merged(self._notices["instrument", event["id"]])
        self._judge()
        logged = (entry for fund in self.funds.values() for entry in fund.log)
        waiting = [entry for entry in logged if entry["waiting"] and entry["instrument"] == event["id"]]
        for trade in sorted(waiting, key=lambda entry: (entry["ts"], entry["arrival"])):
            with self._as_if_on_time():
                trade["waiting"], trade["booked_at"] = False, self._arrivals
            if reference(trade) not in self.funds[trade["fund"]].cancelled:
                self._judge(trade["fund"], deal=trade)

    def _on_issuer(self, event):
        self._notices["issuer", event["id"]].append(event)
        self.issuers[event["id"]] = merged(self._notices["issuer", event["id"]])
        self._judge()

    def _on_fund(self, event):
        self.funds.setdefault(event["fund"], Fund()).notices.append(event)
        self._judge()

    def _on_snapshot(self, event):
        fund, taken_on = self.funds[event["fund"]], event["ts"].date()
        if fund.snapshot and fund.snapshot | {name: event[name] for name in ("arrival", "came_on")} == event:
            return
        fund.snapshots.append(event)
        if not fund.snapshot or event["ts"] >= fund.snapshot["ts"]:
            fund.snapshot, fund.accrued_fees = event, ZERO
            fund.struck_on, fund.struck_nav, fund.stated_at = nth_day(taken_on, -1), event["prior_nav"], event["ts"]
            if taken_on < self.day:
                sheet_alone = copy(fund)
                sheet_alone.log = []
                fund.roll(taken_on, Book(sheet_alone, self.instruments, {}, taken_on).nav, self.day, None)
        self._judge(event["fund"])

    def _on_nav(self, event):
        self.funds[event["fund"]].official_navs[event["date"]] = event
        self._judge(event["fund"])

    def _on_price(self, event):
        self._on_prices({**event, "quotes": [event]})

    def _on_prices(self, event):
        for quote in event["quotes"]:
            history = self._quotes[quote["instrument"]]
            history.append({**quote, "ts": event["ts"]})
            history.sort(key=lambda quote: quote["ts"])
        self._judge()

    def _on_day_end(self, event):
        if event["ts"].date() == self.day:
            self._close()


def _identity(event):
    if event["type"] not in LOGGED | {"cancel"}:
        return None
    traded = (event["instrument"], event["side"]) if event["type"] == "trade" else ()
    return *reference(event), event["type"], *traded
