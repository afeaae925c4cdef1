"""A fund's list of counterparties, banks, related parties or instruments, in each version that it has had."""

from datetime import date, datetime

from msgspec import Struct

from processors.values.calendar import DAY

LIST_NAMES = ("counterparties", "deposit_banks", "related_parties", "investment_pool")
# Each name as `name_key` gives it, with the settlement method that it must use, if any.
Names = dict[str, str | None]
# No repo or deposit that is still outstanding is likely to be older than this.
_KEPT = 400 * DAY


class Version(Struct, array_like=True):
    starts: datetime
    names: Names | None
    said_at: datetime


class NameList(Struct, array_like=True):
    """In the order in which they were said. Of those that have started, the last holds."""

    versions: list[Version] = []

    def at(self, ts: datetime) -> Names | None:
        return next((version.names for version in reversed(self.versions) if version.starts <= ts), None)

    def add(self, version: Version) -> None:
        versions = self.versions
        place = sum(earlier.said_at <= version.said_at for earlier in versions)
        versions.insert(place, version)
        # Of a list that is sent again each morning, the first and the latest are enough.
        if place >= 2 and all(
            earlier.names == version.names and versions[place - 2].starts <= earlier.starts <= version.starts
            for earlier in versions[place - 2 : place]
        ):
            del versions[place - 1]

    def forget_before(self, horizon: date) -> None:
        while len(self.versions) > 1 and self.versions[1].starts.date() < horizon - _KEPT:
            del self.versions[0]
