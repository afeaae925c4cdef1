"""The smaller forms of a fund's report that are stored beside it."""

from datetime import datetime
from typing import Any, NamedTuple

import msgspec

from processors.values.calendar import SHANGHAI

Json = dict[str, Any]


class Point(NamedTuple):
    """Of the day's curve. A minute of event time keeps only its last."""

    minute: int  # since 1970
    first_minute: int  # of its date
    data: bytes


def needing_action(report: Json) -> Json:
    return report | {"limits": [row for row in report["limits"] if row["status"] not in ("ok", "exempt")]}


def curve_point(report: Json) -> Point | None:
    if report["nav"] is None:
        return None
    ratios = sorted((row for row in report["limits"] if row["value"] is not None), key=_severity)
    point = {"ts": report["as_of"], "nav": report["nav"], "values": {row["limit"]: row["value"] for row in ratios}}
    midnight = datetime.fromisoformat(report["date"]).replace(tzinfo=SHANGHAI)
    minute = _minute(datetime.fromisoformat(report["as_of"]))
    return Point(minute, _minute(midnight), msgspec.json.encode(point))


def _severity(row: Json) -> tuple[bool, bool, float]:
    return row["status"] in ("breach", "at_risk"), row["status"] != "exempt", row["use"] or 0


def _minute(moment: datetime) -> int:
    return int(moment.timestamp()) // 60
