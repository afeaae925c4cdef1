"""What delivery needs to know of an alert. The rest stays in its JSON."""

from typing import Any

import msgspec

LIMITS = "limits"  # in place of a family, for what is not a duty
SEVERITIES = ("warning", "unknown", "at_risk", "breach", "overdue")  # mildest first


class Alert(msgspec.Struct):
    id: str
    kind: str = ""
    status: str = ""
    manager: str | None = None
    fund: str = ""
    limit: str = ""
    group: str | None = None
    family: str = LIMITS
    since: str | None = None
    overdue: bool = False
    use: float | None = None
    json: bytes = b""  # as it is on the topic
    offset: int = 0
    place: int = 0  # in its queue
    queued_at: float = 0.0
    resent: bool = False
    failure: str | None = None  # One that still waits with this set is owed only as a bare notice.
    failed_at: float = 0.0

    @property
    def row(self) -> str:
        return msgspec.json.encode([self.fund, self.limit, self.group]).decode()

    @property
    def outside(self) -> bool:
        return self.status in ("at_risk", "breach")

    @property
    def of_episode(self) -> bool:
        return self.outside or self.kind == "resolved"

    @property
    def rank(self) -> int:
        """0 for good news; otherwise the place of its severity, from 1."""
        if self.kind == "resolved":
            return 0
        severity = "overdue" if self.outside and (self.overdue or self.kind == "escalated") else self.status
        return SEVERITIES.index(severity) + 1 if severity in SEVERITIES else 1

    @property
    def routed_rank(self) -> int:
        """Good news counts as the least that it can have ended. A duty is never merely at risk."""
        if self.kind != "resolved":
            return self.rank
        return SEVERITIES.index("at_risk" if self.family == LIMITS else "overdue" if self.overdue else "breach") + 1

    def fields(self) -> dict[str, Any]:
        return msgspec.json.decode(self.json, type=dict[str, Any])


def read_alert(offset: int, value: bytes) -> Alert | None:
    try:
        given = msgspec.json.decode(value, type=dict[str, Any])
        wanted = ("id", "kind", "status", "manager", "fund", "limit", "group", "family", "since", "overdue", "use")
        alert = msgspec.convert({name: given[name] for name in wanted if name in given}, Alert)
    except (ValueError, RecursionError):
        return None
    alert.json, alert.offset = value, offset
    return alert
