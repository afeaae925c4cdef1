"""The columns of each sheet."""

from decimal import Decimal
from operator import itemgetter
from typing import Any

from streams.report.sheet import Column
from streams.wording import phrases
from streams.wording.catalogue import say
from streams.wording.formatting import Row, room_of

COUNTED = ("breach", "overdue", "at_risk", "unknown", "warning", "cured", "row_count")


def summary(language: str) -> list[Column]:
    def data(fund: Row) -> str:
        return "\n".join(say(doubt, language) for doubt in fund["doubts"] or ["no_doubt"])

    return [
        _field("fund_id", "text", 12, "fund"),
        _field("fund_name", "text", 26, "name"),
        _field("manager", "text", 18),
        _field("custodian", "text", 18),
        _field("nav", "amount", 21),
        _field("total_assets", "amount", 21),
        _field("cash", "amount", 21),
        *(_field(name, "count", 7) for name in COUNTED),
        Column("data", "text", 36, data),
        _field("business_date", "date", 12, "date"),
        _field("as_of", "time", 20),
    ]


def findings(language: str) -> list[Column]:
    return [
        *_subject(language),
        _field("status", "status", 10),
        *_figures(language),
        *_episode(language),
        Column("acknowledged_by", "text", 12, lambda row: _acknowledged_by(row, language)),
        _field("assignee", "text", 12),
        Column("trail", "text", 44, lambda row: _trail(row, language)),
        Column("remark", "text", 36, lambda row: _remark(row, language)),
        _field("reply_by", "date", 12),
        _field("reference", "text", 22),
        _field("manager", "text", 18),
    ]


def alerts(language: str) -> list[Column]:
    def outcome(alert: Row) -> str:
        name = "resumed_at" if alert["resumed_at"] else "ended_at"
        return say(name, language, alert[name][11:19]) if alert[name] else ""

    return [
        *_subject(language),
        _field("time", "time", 20, "ts"),
        _field("kind", "status", 12),
        Column("outcome", "text", 24, outcome),
        *_figures(language),
        *_episode(language),
        Column("trail", "text", 44, lambda row: _trail(row, language)),
        Column("remark", "text", 36, lambda row: _remark(row, language)),
    ]


def all_rows(language: str) -> list[Column]:
    return [
        *_subject(language),
        _field("status", "status", 10),
        *_figures(language),
        _field("denominator", "amount", 21),
        Column("room_left", "amount", 21, room_of),
        _field("limit_id", "text", 26, "limit"),
        Column("remark", "text", 36, lambda row: _remark(row, language)),
    ]


def _field(heading: str, type: Any, width: int, name: str | None = None) -> Column:
    return Column(heading, type, width, itemgetter(name or heading))


def _subject(language: str) -> list[Column]:
    return [
        _field("fund_id", "text", 12, "fund"),
        _field("fund_name", "text", 22),
        Column("supervised_limit", "text", 30, lambda row: row["title"][language]),
        _field("group_id", "text", 14, "group"),
        Column("group", "text", 18, lambda row: row["group_name"] or row["group"]),
        Column("clause", "text", 18, lambda row: phrases.clause(row, language)),
    ]


def _figures(language: str) -> list[Column]:
    return [
        Column("ratio", "ratio", 11, lambda row: None if row["value"] is None else row),
        _field("limit_bound", "text", 14, "bound"),
        _field("numerator", "amount", 21),
        Column("unit", "text", 7, lambda row: row["numerator"] and say(row["unit"], language, "").strip()),
    ]


def _episode(language: str) -> list[Column]:
    def in_units(row: Row) -> Decimal | None:
        return None if row["unit"] == "yuan" else _excess(room_of(row, "room_in_unit"))

    return [
        Column("to_put_right", "amount", 19, lambda row: _excess(room_of(row))),
        Column("units_to_put_right", "amount", 17, in_units),
        Column("cause", "text", 28, lambda row: phrases.cause(row, language)),
        _field("since", "date", 12),
        _field("deadline", "date", 12),
        Column("deadline_remark", "text", 20, lambda row: _deadline_remark(row, language)),
    ]


def _excess(room: str | None) -> Decimal | None:
    return -Decimal(room) if room is not None and Decimal(room) < 0 else None


def _deadline_remark(row: Row, language: str) -> str:
    if row.get("kind") == "resolved":
        return ""
    return phrases.deadline(row, language).removeprefix(row["deadline"] or "").strip(" ()（）")


def _acknowledged_by(row: Row, language: str) -> str:
    if not row["acknowledged"]:
        return ""
    people = [action["by"] for action in row["actions"] if action["action"] == "acknowledge"]
    return people[-1] if people else say("yes", language)


def _trail(row: Row, language: str) -> str:
    lines = (
        (a["ts"][:16].replace("T", " "), a["by"], _deed(a, language), a["assignee"], a["text"])
        for a in row.get("actions", ())  # alerts stored by an earlier version have none
    )
    return "\n".join(" ".join(filter(None, line)) for line in lines)


def _deed(action: Row, language: str) -> str:
    deed = "unassign" if action["action"] == "assign" and not action["assignee"] else action["action"]
    return say(f"did_{deed}", language, "").strip()


def _remark(row: Row, language: str) -> str:
    remarks = [row["waiver"], row["days_running"] and say("running", language, row["days_running"])]
    if row["missing"]:
        remarks.append(say("label", language, say("missing", language), phrases.missing(row, language)))
    if row["note"] and row["status"] not in ("ok", "exempt"):
        remarks.append(row["note"][language])
    return "\n".join(filter(None, remarks))
