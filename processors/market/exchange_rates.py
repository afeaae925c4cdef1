"""What each foreign currency has been worth in yuan."""

from bisect import bisect_right
from datetime import date, datetime
from operator import itemgetter

from msgspec import Struct

_time = itemgetter(0)


class Rates(Struct, array_like=True):
    """One currency's, oldest first, in units of 1e-8."""

    given: list[tuple[datetime, int]] = []

    def at(self, ts: datetime) -> int:
        """The first rate also stands for the time before it. Zero if there is none."""
        return self.given[max(0, bisect_right(self.given, ts, key=_time) - 1)][1] if self.given else 0

    def add(self, ts: datetime, rate: int) -> None:
        self.given.insert(bisect_right(self.given, ts, key=_time), (ts, rate))

    def forget_before(self, horizon: date) -> None:
        while len(self.given) > 1 and self.given[1][0].date() < horizon:
            del self.given[0]
