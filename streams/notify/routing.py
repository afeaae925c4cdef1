"""Which alerts a receiver gets."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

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
        named = ((self.managers, alert.manager), (self.funds, alert.fund), (self.limits, alert.limit))
        return rank > SEVERITIES.index(self.severity) and all(not names or name in names for names, name in named)


def is_routed(alert: Alert, routes: Sequence[Route], open_rows: Container[str]) -> bool:
    """A receiver that has heard of an episode hears the rest of it, whatever its routes say."""
    return alert.row in open_rows or any(route.matches(alert) for route in routes)
