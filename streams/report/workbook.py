"""The workbook: a summary by fund, the findings, the day's alerts and every row."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from streams.report import columns
from streams.report.day import Day
from streams.report.notices import Notice, Notices
from streams.report.outcomes import ended_breaches, with_outcomes
from streams.report.sheet import Sheet
from streams.wording.catalogue import say
from streams.wording.formatting import NEEDS_ACTION, Row


@dataclass(frozen=True)
class Written:
    date: str
    notices: list[Notice]
    doubts: Counter[str]  # how many funds each applies to


def write_workbook(path: Path, day: Day, notices: Notices, language: str, scope: Sequence[str]) -> Written:
    """Its scratch files go beside `path`."""
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True})
    written = _fill(book, day, notices, language, scope)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    return written


def _fill(book: Any, day: Day, notices: Notices, language: str, scope: Sequence[str]) -> Written:
    summary_sheet = Sheet(book, "summary", columns.summary(language), language, frozen=2)
    findings_sheet = Sheet(book, "findings", columns.findings(language), language, frozen=3)
    alerts_sheet = Sheet(book, "alerts", columns.alerts(language), language, frozen=3)
    rows_sheet = Sheet(book, "all_rows", columns.all_rows(language), language, frozen=3)
    rows_sheet.introduce(say("all_rows", language))

    funds: dict[str, dict[str, Any]] = {}
    findings: list[Row] = []
    letters: list[Notice] = []
    for whole in day.funds:
        fund = funds[whole["fund"]] = _summarised(whole, day.rejected)
        owner = {"fund": fund["fund"], "fund_name": fund["name"], "manager": fund["manager"]}
        for row in (row | owner for row in whole["limits"]):
            rows_sheet.add(row)
            if row["status"] == "breach":
                letters.append(notice := notices.draft(fund, row))
                findings.append(row | {"reply_by": notice.reply_by, "reference": notice.reference})
            elif row["status"] in NEEDS_ACTION:
                findings.append(row | {"reply_by": None, "reference": None})
    findings.sort(key=lambda row: (NEEDS_ACTION.index(row["status"]), not row["overdue"], row["deadline"] or "9999"))

    # A part of the service that lags may still be on an earlier date.
    dates = sorted({fund["date"] for fund in funds.values()})
    alerts = with_outcomes(
        alert
        for date in dates
        for alert in day.alerts_on(date)
        if alert["fund"] in funds and funds[alert["fund"]]["date"] == date
    )
    for name, count in ended_breaches(alerts).items():
        funds[name]["cured"] = count

    doubted = Counter(doubt for fund in funds.values() for doubt in fund["doubts"])
    cautions = [say("doubted", language, say(doubt, language), count) for doubt, count in doubted.items()]
    remarks = [say(f"source_{day.source}", language), *([say("scope", language, ", ".join(scope))] if scope else [])]
    for sheet, title, rows in (
        (summary_sheet, "report", funds.values()),
        (findings_sheet, "findings", findings),
        (alerts_sheet, "alerts", alerts),
    ):
        sheet.introduce(f"{say(title, language)} {dates[-1]}", remarks, cautions)
        for each in rows:
            sheet.add(each)
        sheet.finish()
    rows_sheet.finish()
    return Written(dates[-1], letters, doubted)


def _summarised(fund: Row, rejected: int) -> dict[str, Any]:
    rows = fund["limits"]
    counts = Counter(row["status"] for row in rows)
    counts.update(overdue=sum(row["overdue"] for row in rows), row_count=len(rows))
    facts = {name: value for name, value in fund.items() if name != "limits"}
    return facts | {name: counts[name] for name in columns.COUNTED} | {"doubts": _doubts(fund, rejected)}


def _doubts(fund: Row, rejected: int) -> list[str]:
    """Why a fund's results may not be relied on, as keys for `say`."""
    freshness = fund.get("freshness", "live")
    found = {
        "no_snapshot": fund["nav"] is None,
        freshness: freshness != "live",
        "incomplete": fund["incomplete"] or freshness == "incomplete",
        "rejected": rejected > 0,
        "no_calendar": not fund["calendar_known"],
    }
    return [f"doubt_{doubt}" for doubt, holds in found.items() if holds]
