"""One fund's rows by (limit, group), with what must be remembered to date them and to raise their alerts."""

from ..days import is_trading_day, nth_day
from .checks import UNSAID
from .clocks import live_clocks
from .instructions import at
from .tables import WITH_AMOUNT


class Rows(dict):
    def __init__(self):
        self._clocks, self._episodes = {}, {}

    def judge(self, fund, checks, now, today, step):
        """Returns (duty, group, kind) for each alert of a clock."""
        waived = {(it["limit"], it.get("group")) for it in fund.standing("waiver") if today <= it["until"]}
        self._is_waived = lambda key: bool({key, (key[0], None)} & waived)
        self.clear()
        self._judge_checks(checks, today, step)
        before, self._clocks = self._clocks, {}
        for clock in live_clocks(fund):
            key = clock.duty, clock.group
            state = self._clocks[key] = before.get(key, {"since": today}) | {"overdue": False}
            if clock.hour:
                is_late = now > at(clock.deadline, clock.hour)
            else:
                is_late = now.date() > clock.deadline or (step == "close" and today == clock.deadline)
            state["late"] = state.get("late") or is_late
            yield from ((*key, it) for it in self._judge_clock(clock, state, before.get(key, {}), today, step))
        for key, state in before.items():
            if state["overdue"] and not self._clocks.get(key, {}).get("overdue"):
                yield *key, "resolved"

    def _judge_checks(self, checks, today, step):
        """Only a check's first episode is dated: later ones follow the rules of limits, which have their own oracle."""
        for limit, group, fields in checks:
            self[limit, group] = (
                {"status": "exempt"} if self._is_waived((limit, group)) and fields != UNSAID else fields
            )
        unsaid = {limit for (limit, _), fields in self.items() if fields == UNSAID}
        self._episodes |= {key: None for key in self._episodes if self.get(key, {}).get("status") != "breach"}
        self._episodes |= dict.fromkeys(unsaid)
        for key, fields in self.items():
            first = {"since": str(today), "deadline": str(today), "overdue": False}
            is_dated = fields["status"] == "breach" and key[0] not in self._episodes and key[0] != "instruction"
            if is_dated and (episode := self._episodes.setdefault(key, first)):
                episode["overdue"] |= step == "close"
                self[key] = fields | episode

    def _judge_clock(self, clock, state, before, today, step):
        key, late = (clock.duty, clock.group), state["late"]
        # An episode that has lapsed resumes, until a close; and at any time if the waiver that ended it is cancelled.
        lapses = before.get("overdue") and step != "undo"
        state["lapsed"] = lapses or (before.get("lapsed") and not (step == "close" and is_trading_day(today)))
        state["waived"] = self._is_waived(key) and (lapses or before.get("waived"))
        if clock.is_done():
            state["waived"] = state["waived"] and state["lapsed"]
            state["reminded"] = False
        elif self._is_waived(key):
            self[key] = {"status": "exempt"}
        else:
            state["overdue"], state["lapsed"] = late, False
            has_come_near = nth_day(state["since"], 2) < clock.deadline <= nth_day(today, 2)
            if late and not before.get("overdue"):
                yield "breach" if before.get("lapsed") or (before.get("waived") and step == "undo") else "overdue"
            elif step == "roll" and has_come_near and not late and not state.get("reminded"):
                state["reminded"] = True
                yield "reminder"
            self[key] = {"status": "breach" if late else "ok", "overdue": late, "due_time": clock.hour}
            self[key] |= {"deadline": str(clock.deadline), "since": str(state["since"])}
            if clock.duty in WITH_AMOUNT:
                self[key] |= {"numerator": clock.paid(), "denominator": clock.amount}
