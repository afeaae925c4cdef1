"""Which alerts a receiver gets."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from processors.values.names import name_key
from streams.notify.alert import LIMITS, SEVERITIES, Alert


@dataclass(frozen=True)
class Route:
    """An empty set matches everything."""

    managers: frozenset[str] = frozenset()
    funds: frozenset[str] = frozenset()
    limits: frozenset[str] = frozenset()
    severity: str = SEVERITIES[0]  # this or worse
    families: frozenset[str] = frozenset()

    def matches(self, alert: Alert) -> bool:
        # A wrong payment is of the family `any`, and concerns every desk that has a duty.
        families = self.families | {"any"} if self.families - {LIMITS} else self.families
        managers = set(map(name_key, self.managers))
        named = [(managers, name_key(alert.manager or "")), (self.funds, alert.fund), (self.limits, alert.limit)]
        is_named = all(not names or name in names for names, name in [*named, (families, alert.family)])
        return is_named and alert.routed_rank > SEVERITIES.index(self.severity)


def is_routed(alert: Alert, routes: Sequence[Route], open_rows: Container[str], lapsed: Mapping[str, Alert]) -> bool:
    """A receiver that has heard of an episode hears the rest of it, even after a lapse, whatever its routes say."""
    resumes = alert.outside and alert.row in lapsed and lapsed[alert.row].since == alert.since
    return resumes or alert.row in open_rows or any(route.matches(alert) for route in routes)
