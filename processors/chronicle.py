"""What is worth keeping of an Engine's past: each episode from its start to its outcome, and each day's close.

It only reads the Engine, and samples it after every event, so the same events always give the same record.
"""

from collections.abc import Callable, Mapping
from datetime import date
from math import inf
from typing import Any

import msgspec

from processors import events
from processors.books.changes import Change
from processors.engine import Engine
from processors.limits import handling
from processors.limits.alerts import Alert, alert_id
from processors.limits.episodes import RowState
from processors.limits.fund import Fund
from processors.limits.rows import Row, brief_row
from processors.market.notices import NO_DATE

Json = dict[str, Any]
_CURRENT = (
    "group_name", "title", "clause", "category", "house", "bound", "min", "max", "unit", "cause", "since", "deadline",
    "overdue",
)  # fmt: skip
# Kept for each date on which one of them changed, so that a past report shows an episode as it stood then.
_STANDING = ("status", "cause", "deadline", "overdue", "bound", "min", "max", "worst")
_OF_DUTIES = ("due_time", "level", "expected", "found", "why")
_FIGURES = ("value", "numerator", "denominator", "use", "room", "room_in_unit")
_OPEN = {"ended": None, "ended_at": None, "outcome": None, "decision": None}


class Chronicle:
    """`on_close` is given each fund's report and holdings at each close. A day's last close is the one that counts."""

    def __init__(
        self, engine: Engine, on_close: Callable[[Json, Json], None] | None = None, state: bytes = b"[]"
    ) -> None:
        self._engine, self._on_close = engine, on_close
        # By fund and row: the episodes that are open, or that may yet resume.
        self._followed: dict[str, dict[tuple[str, str], Json]] = {}
        self._changed: dict[str, Json] = {}
        self._revisions: dict[str, int] = {}
        for episode in msgspec.json.decode(state):
            self._followed.setdefault(episode["fund"], {})[episode["limit"], episode["group"] or ""] = episode
        # An Engine from a checkpoint may be in the middle of some.
        for fund in engine.funds.values():
            self._follow(fund, engine.as_of.isoformat(), [])
        engine.observer = self

    def dump(self) -> bytes:
        return msgspec.json.encode([it for episodes in self._followed.values() for it in episodes.values()])

    def take_episodes(self) -> list[Json]:
        """Those that have begun or changed since the last call. Each replaces any earlier one with its `id`."""
        changed, self._changed = self._changed, {}
        return [dict(episode) for episode in changed.values()]

    def judged(self, change: Change, alerts: list[Alert]) -> None:
        engine, by_fund = self._engine, dict[str, list[Alert]]()
        for alert in alerts:
            by_fund.setdefault(alert["fund"], []).append(alert)
        for name in sorted(by_fund.keys() | (self._followed if change.phase != "event" else ())):
            self._follow(engine.funds[name], change.ts.isoformat(), by_fund.get(name, []))
        if change.phase == "close" and self._on_close and engine.market.today != NO_DATE.date():
            for name in engine.fund_ids():
                self._on_close(engine.report(name), engine.holdings(name))

    def applied(self, event: events.Event) -> None:
        """A row that is outside gets worse, and is acted on, with no alert."""
        for name in list(self._followed):
            fund = self._engine.funds[name]
            if fund.revision != self._revisions.get(name) or fund.sums.has_unread_quotes:
                self._follow(fund, event.ts.isoformat(), [])

    def _follow(self, fund: Fund, ts: str, alerts: list[Alert]) -> None:
        before, now = self._followed.pop(fund.id, {}), dict[tuple[str, str], Json]()
        opening: dict[tuple[str, str], str] = {}
        for alert in alerts:
            key = alert["limit"], alert["group"] or ""
            opening.setdefault(key, alert["id"])
            if alert["kind"] == "resolved" and key in before:
                ending = {"ended": alert["date"], "ended_at": alert["ts"]}
                self._note(before[key], ending | {name: alert[name] for name in ("outcome", "decision")})
        for limit, states in fund.states.by_limit().items():
            for group, state in states.items():
                key = limit, state.spelling or group
                if state.episode:
                    known, began = (
                        before.get(key),
                        (state.episode.began_at and state.episode.began_at.isoformat()) or ts,
                    )
                    goes_on = known and (not known["ended"] or known["since"] == state.episode.since.isoformat())
                    now[key] = known if known and goes_on else _begun(fund.id, key, began, state, opening.get(key))
                    self._note(now[key], self._news(fund, limit, group, state, now[key], ts))
                elif state.episodes() and key in before:
                    now[key] = before[key]
        for key in before.keys() - now.keys():
            if not before[key]["ended"]:  # Its end was in a part of the journal that is lost.
                self._note(before[key], {"ended": self._engine.market.today.isoformat(), "ended_at": ts})
        if now:
            self._followed[fund.id] = now
        self._revisions[fund.id] = fund.revision

    def _news(self, fund: Fund, limit: str, group: str, state: RowState, episode: Json, ts: str) -> Json:
        fund.update_sums()
        check, registers = fund.all_checks[limit], fund.ledger.registers
        reading = check.read(group)
        row = brief_row(fund, check, group, reading, state, self._engine.step(self._engine.as_of, {}))
        news = {name: row[name] for name in (*_CURRENT, "family", *_OF_DUTIES) if name in row} | _OPEN
        news |= {"fund_name": registers.name, "manager": registers.manager}
        if state.status == "breach":
            news["status"] = "breach"
        badness = _gap if "family" in row else _badness
        if reading and reading.outside and (not episode["worst"] or badness(row) > badness(episode["worst"])):
            news["worst"] = {"ts": ts} | {name: row[name] for name in _FIGURES}
        # A row keeps only its latest actions.
        known = {action["id"] for action in episode["actions"]}
        today = {"date": self._engine.market.today.isoformat()}
        done = [it | today for it in handling.describe(state.handling)["actions"] if it["id"] not in known]
        standing, days = {name: news.get(name, episode.get(name)) for name in _STANDING}, episode["days"]
        standing |= {name: news[name] for name in _OF_DUTIES if name in news}
        if not days or days[-1] | today != today | standing:
            days = [day for day in days if day["date"] != today["date"]] + [today | standing]
        return news | {"actions": episode["actions"] + done, "days": days}

    def _note(self, episode: Json, news: Json) -> None:
        if any(name not in episode or episode[name] != value for name, value in news.items()):
            episode.update(news)
            self._changed[episode["id"]] = episode


def is_cancelled_by(change: Mapping[str, Any], cancel: events.Cancel) -> bool:
    """`change` is a recorded waiver or other change, with its `fund` and its `event` as JSON."""
    event = change["event"]
    named = date.fromisoformat(event["ts"][:10]), event.get("id"), event["type"]
    return change["fund"] == cancel.fund and cancel.names(*named)


def _begun(fund: str, row: tuple[str, str], began_at: str, state: RowState, first_alert: str | None) -> Json:
    name = first_alert or alert_id(0, fund, *row, "episode", began_at)
    head = {"id": name, "fund": fund, "limit": row[0], "group": row[1] or None, "began_at": began_at}
    return head | {"status": "at_risk", "event": state.origin, "worst": None, "actions": [], "days": []}


def _badness(figures: Row) -> tuple[float, float]:
    """A rule has no ratio, nor has a ratio over nothing, which is as bad as one can be."""
    use = figures["use"]
    return inf if use is None else use, -float(figures["room_in_unit"] or 0) if use is None else 0


def _gap(figures: Row) -> tuple[float, float]:
    """Of a duty. A clock's figures are what has been paid, so the later ones say more."""
    return figures["value"] or 0, float(figures["numerator"] or 0)
