"""Follows one fund's rows from judgement to judgement: statuses, episodes and alerts."""

from dataclasses import dataclass, field
from datetime import date

from .days import is_trading_day, is_working_day, nth_day
from .fund import reference
from .rows import Ratio

DAY_TOTALS = {"bond_futures_turnover", "index_futures_turnover", "warrant_purchases"}


@dataclass
class Episode:
    since: date
    passive_deadline: date | None
    pushes: list = field(default_factory=list)  # (deal's reference, business date)
    has_seen_close: bool = False
    overdue: bool = False

    @property
    def deadline(self):
        dates = [day for _, day in self.pushes] + [self.passive_deadline]
        return min((day for day in dates if day), default=None)


def cure_deadline(cure, since):
    if isinstance(cure, date):
        return cure
    return {
        "none": since,
        "freeze": None,
        "trading days": nth_day(since, 10),
        "working days": nth_day(since, 10, is_working_day),
    }[cure]


class Standing:
    def __init__(self):
        self.rows, self.statuses, self.episodes, self.lapsed = {}, {}, {}, {}

    def judge(self, rows, day, step=None, deal=None, trial_rows=None):
        """Returns (limit, group, kind) for each alert. `step` is "close", "roll", "cancel" or None."""
        before = dict(self.episodes)
        alerts = [(*key, "resolved") for key in self.episodes if key not in rows]
        self.episodes = {key: episode for key, episode in self.episodes.items() if key in rows}
        statuses = {}
        for key, row in rows.items():
            status, kinds = row.verdict(), []
            if status == "outside":
                pushed = deal and _may_push(deal, key) and row.is_pushed(self.rows.get(key), trial_rows.get(key))
                status, kinds = self._follow_outside(key, row, day, step, deal if pushed else None)
            elif status != "unknown" and self.episodes.pop(key, None):
                kinds = ["resolved"]
            if status in ("warning", "unknown") and status != self.statuses.get(key):
                kinds.append(status)
            statuses[key] = status
            alerts += [(*key, kind) for kind in kinds]
        if step != "cancel":
            self.lapsed |= {key: episode for key, episode in before.items() if key not in self.episodes}
        for key in list(self.lapsed):
            closed = step == "close" and is_trading_day(day)
            if statuses.get(key) != "unknown" and (closed or (step == "roll" and key[0] in DAY_TOTALS)):
                del self.lapsed[key]
        self.rows, self.statuses = rows, statuses
        return alerts

    def _follow_outside(self, key, row, day, step, pushing_deal):
        kinds = []
        if key in self.lapsed:
            self.episodes[key] = self.lapsed.pop(key)
        elif key not in self.episodes:
            foreseen = step == "roll" and key in self.rows and row.is_stricter_than(self.rows[key])
            self.episodes[key] = Episode(day, day if foreseen else cure_deadline(row.cure, day))
        elif pushing_deal:
            kinds.append("worsened")
        episode = self.episodes[key]
        if pushing_deal:
            episode.pushes.append((reference(pushing_deal), day))
        episode.has_seen_close |= step == "close"
        status = "at_risk" if row.at_day_end and not episode.has_seen_close else "breach"
        if status != self.statuses.get(key):
            kinds.append(status)
        deadline = episode.deadline
        if not episode.overdue and deadline and (deadline < day or (deadline == day and step == "close")):
            episode.overdue = True
            kinds.append("overdue")
        return status, kinds

    def forget(self, cancelled, day):
        for episode in (*self.episodes.values(), *self.lapsed.values()):
            deadline = episode.deadline
            episode.pushes = [push for push in episode.pushes if push[0] != cancelled]
            if episode.deadline != deadline and (episode.deadline is None or episode.deadline >= day):
                episode.overdue = False

    def report(self):
        for key, row in self.rows.items():
            shown = {"limit": key[0], "group": key[1], "status": self.statuses[key]}
            if (
                isinstance(row, Ratio)
                and shown["status"] != "unknown"
                and not row.lacks_fact
                and row.denominator is not None
            ):
                shown |= {"numerator": row.numerator, "denominator": row.denominator}
            shown |= {"cause": None, "since": None, "deadline": None, "overdue": False}
            if episode := self.episodes.get(key):
                shown |= {
                    "cause": "active" if episode.pushes else "passive",
                    "since": episode.since.isoformat(),
                    "deadline": episode.deadline and episode.deadline.isoformat(),
                    "overdue": episode.overdue,
                }
            yield shown


def _may_push(deal, key):
    limit, _ = key
    return not (limit == "overdraft" and deal.get("direction") == "borrow")
