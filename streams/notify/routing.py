"""Which alerts a receiver gets."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from processors.values.names import name_key
from streams.notify.alert import SEVERITIES, Alert


@dataclass(frozen=True)
class Route:
    """An empty set matches everything."""

    managers: frozenset[str] = frozenset()
    funds: frozenset[str] = frozenset()
    limits: frozenset[str] = frozenset()
    severity: str = SEVERITIES[0]  # this or worse

    def matches(self, alert: Alert) -> bool:
        # Whatever has been resolved was at least at risk.
        rank = SEVERITIES.index("at_risk") + 1 if alert.kind == "resolved" else alert.rank
        managers = set(map(name_key, self.managers))
        named = ((managers, name_key(alert.manager or "")), (self.funds, alert.fund), (self.limits, alert.limit))
        return rank > SEVERITIES.index(self.severity) and all(not names or name in names for names, name in named)


def is_routed(alert: Alert, routes: Sequence[Route], open_rows: Container[str], lapsed: Mapping[str, Alert]) -> bool:
    """A receiver that has heard of an episode hears the rest of it, even after a lapse, whatever its routes say."""
    resumes = alert.outside and alert.row in lapsed and lapsed[alert.row].since == alert.since
    return resumes or alert.row in open_rows or any(route.matches(alert) for route in routes)
