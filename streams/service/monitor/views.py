"""The smaller forms of a fund's report that are stored beside it."""

from collections import Counter
from datetime import datetime
from typing import Any, NamedTuple

import msgspec

from processors.values.calendar import SHANGHAI
from streams.wording.formatting import is_duty

Json = dict[str, Any]


class Point(NamedTuple):
    """Of the day's curve. A minute of event time keeps only its last."""

    minute: int  # since 1970
    first_minute: int  # of its date
    data: bytes


def needing_action(report: Json) -> Json:
    return report | {"limits": [row for row in report["limits"] if row["status"] not in ("ok", "exempt")]}


def of_duties(report: Json) -> Json:
    return report | {"limits": [row for row in report["limits"] if is_duty(row)]}


def worst(report: Json, most: int) -> Json:
    """Of a limit's rows that need no action, only the `most` nearest to the bound. Duties are all kept."""
    calm = sorted((row for row in report["limits"] if row["status"] in ("ok", "exempt")), key=_severity, reverse=True)
    seen, dropped = Counter[str](), set()
    for row in calm:
        seen[row["limit"]] += 1
        if seen[row["limit"]] > most and not is_duty(row):
            dropped.add(id(row))
    return report | {"limits": [row for row in report["limits"] if id(row) not in dropped]}


def curve_point(report: Json) -> Point | None:
    if report["nav"] is None:
        return None
    ratios = sorted((row for row in report["limits"] if row["value"] is not None and not is_duty(row)), key=_severity)
    point = {"ts": report["as_of"], "nav": report["nav"], "values": {row["limit"]: row["value"] for row in ratios}}
    midnight = datetime.fromisoformat(report["date"]).replace(tzinfo=SHANGHAI)
    minute = _minute(datetime.fromisoformat(report["as_of"]))
    return Point(minute, _minute(midnight), msgspec.json.encode(point))


def _severity(row: Json) -> tuple[bool, bool, float]:
    return row["status"] in ("breach", "at_risk"), row["status"] != "exempt", row["use"] or 0


def _minute(moment: datetime) -> int:
    return int(moment.timestamp()) // 60
