"""The workbook of a month or quarter: a summary by fund, its episodes, changes, rejected input and each day's close."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from streams.report import duty_columns, record_columns
from streams.report.cautions import Cautions, counted, holding
from streams.report.records import History
from streams.report.sheet import Column, Sheet
from streams.report.standing import retirements
from streams.report.workbook import Written, fill, provenance
from streams.wording.catalogue import say
from streams.wording.duty_phrases import is_clock, is_instruction
from streams.wording.formatting import Row, is_duty

_NO_CLOSE: Row = dict.fromkeys(("nav", "total_assets", "cash", "snapshot_at", "counts", "duty_counts")) | {
    "doubts": ["doubt_no_close"]
}
_DAYS_NAMED = 10


def write_period(book: Any, history: History, language: str, scope: Sequence[str]) -> Written:
    period, funds, faults = history.period, history.funds, history.faults
    episodes = [episode for episode in history.episodes if episode["fund"] in funds]
    episodes.sort(key=lambda episode: (episode["fund"], episode["began_at"], episode["limit"], episode["group"] or ""))
    days = _days(history)
    summary = _summary(history, days, episodes)
    has_duties = any(fund["duty_counts"] is not None for fund in summary)
    cautions = Cautions(counted(summary), faults, _gaps(history))
    remarks = [say("period_covered", language, period.first, history.end), *provenance(history.source, scope, language)]
    lines = cautions.lines(language)
    for fund in summary:
        fund["data"] = cautions.of_fund(fund, language)
    title = f"{period.kind}_report"

    def add(name: str, layout: Callable[[str], list[Column]], frozen: int, rows: Sequence[Row]) -> None:
        # What is above the headings stays on the screen, so these sheets keep it short.
        pointer = [say("cautions_in_summary", language)] if lines else []
        sheet = Sheet(book, name, layout(language), language, frozen)
        fill(sheet, rows, f"{say(name, language)} {period.name}", remarks, pointer)

    sheet = Sheet(book, "summary", record_columns.summary(language, has_duties), language, frozen=2)
    fill(sheet, summary, f"{say(title, language)} {period.name}", [*remarks, say("period_counting", language)], lines)
    add("episodes_sheet", record_columns.episodes, 3, [it for it in episodes if not is_duty(it)])
    if has_duties:
        add("duty_episodes_sheet", duty_columns.episodes, 3, list(filter(is_duty, episodes)))
    add("changes_sheet", record_columns.changes, 1, history.changes)
    add("rejected_sheet", record_columns.rejected, 1, faults.rejected)
    if faults.receivers:
        add("receivers_sheet", record_columns.receivers, 1, faults.receivers)
    add("closes_sheet", record_columns.closes, 3, days)
    return Written(title, period.name, (), cautions)


def _due(history: History) -> list[str]:
    """The trading days that should have a close by now."""
    days = (day.isoformat() for day in history.period.days() if history.calendar.is_trading_day(day))
    return [day for day in days if day < history.business_date]


def _days(history: History) -> list[Row]:
    """Each fund's closes. A trading day with none is missed by every fund that was at the close before it."""
    closes: dict[str, list[Row]] = defaultdict(list)
    for close in history.closes:
        closes[close["date"]].append(close)
    retired = {change["fund"]: change["decided_on"] or change["date"] for change in retirements(history.changes)}
    days: list[Row] = []
    watched: list[Row] = []
    for day in sorted({*closes, *_due(history)}):
        if day not in closes:
            # With its last fund retired, a service has nothing to close.
            watched = [close for close in watched if not close["date"] <= retired.get(close["fund"], "") <= day]
            days += [{**close, **_NO_CLOSE, "date": day} for close in watched]
            continue
        watched = [close for close in closes[day] if close["fund"] in history.funds]
        if day >= history.period.first.isoformat():
            days += [{**close, "doubts": _doubts(close)} for close in watched]
    return sorted(days, key=lambda day: day["fund"])


def _doubts(close: Row) -> list[str]:
    judged = close["nav"] is not None
    return holding(no_snapshot=not judged, sheet_due=judged and close["sheet_due"], incomplete=close["incomplete"])


def _summary(history: History, days: Sequence[Row], episodes: Sequence[Row]) -> list[dict[str, Any]]:
    funds: dict[str, dict[str, Any]] = {
        name: {**fund, "counts": Counter(), "duty_counts": None, "first": None, "last": None, "nav": None}
        for name, fund in history.funds.items()
    }
    for day in days:
        fund, closed = funds[day["fund"]], day["counts"] is not None
        if closed:
            fund |= {"first": fund["first"] or day["date"], "last": day["date"], "nav": day["nav"]}
        if history.calendar.is_trading_day(date.fromisoformat(day["date"])):
            tallies = {
                "days_supervised": day["nav"] is not None,
                "days_unclosed": not closed,
                "days_without_sheet": closed and day["sheet_due"],
                "days_unknown": closed and day["counts"].get("unknown"),
                "days_incomplete": closed and day["incomplete"],
            }
            fund["counts"].update(name for name, holds in tallies.items() if holds)
    of_duties = list(filter(is_duty, episodes))
    for name in {day["fund"] for day in days if day.get("duties")} | {episode["fund"] for episode in of_duties}:
        funds[name]["duty_counts"] = Counter()
    for episode in of_duties:
        kind = "count_missed" if is_clock(episode) else "count_refused" if is_instruction(episode) else "count_failed"
        funds[episode["fund"]]["duty_counts"].update([kind, *["count_still_open"] * (not episode["ended"])])
    for episode in (episode for episode in episodes if not is_duty(episode)):
        tallied = ["episode_count", episode["status"], f"short_{episode['cause']}"]
        tallied += [record_columns.outcome(episode), *["overdue"] * episode["overdue"]]
        funds[episode["fund"]]["counts"].update(tallied)
    rejected = history.faults.doubted_by_rejections(funds)
    for name, fund in funds.items():
        counts = fund["counts"]
        fund["doubts"] = holding(
            days_unclosed=counts["days_unclosed"],
            days_without_sheet=counts["days_without_sheet"],
            days_unknown=counts["days_unknown"],
            incomplete=counts["days_incomplete"] or counts["outcome_lost"],
            rejected=name in rejected,
            no_calendar=not history.calendar.knows(history.period.first),
        )
    return list(funds.values())


def _gaps(history: History) -> list[tuple[str, Sequence[object]]]:
    """Where the record falls short of the period."""
    period, closed = history.period, sorted({close["date"] for close in history.closes})
    trading = [day.isoformat() for day in period.days() if history.calendar.is_trading_day(day)]
    missed = [day for day in _due(history) if day > closed[0] and day not in closed]
    gaps: list[tuple[str, Sequence[object]]] = []
    if trading and closed[0] > trading[0]:
        gaps.append(("caution_begins_late", [closed[0]]))
    if missed:
        named = ", ".join(missed[:_DAYS_NAMED]) + ", …" * (len(missed) > _DAYS_NAMED)
        gaps.append(("caution_unclosed", [len(missed), named]))
    if trading and history.business_date <= trading[-1] and closed[-1] < trading[-1]:
        gaps.append(("caution_unfinished", [closed[-1]]))
    return gaps
