"""Where a ratio stands against its bounds, decided exactly by multiplying out."""

from enum import IntEnum
from fractions import Fraction
from functools import lru_cache
from math import inf

from processors.mandate.model import Bounds

# A warning is not repeated until the ratio has gone back from its warning level by this much of that level.
REARM = Fraction(2, 100)


class Zone(IntEnum):
    CLEAR = 0
    NEAR = 1
    WARNING = 2
    OUTSIDE = 3


class Lines:
    """A limit's bounds, ready for use. A side is 1 for a cap and -1 for a floor."""

    __slots__ = ("_tests", "bounds", "cap", "clear_above", "clear_below", "floor", "levels", "limits", "nearest")

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.floor, self.cap = (None if level is None else float(level) for level in (bounds.floor, bounds.cap))
        lines: list[tuple[Zone, int, Fraction, bool]] = []
        for side, bound, strict, warn in (
            (1, bounds.cap, bounds.strict_cap, bounds.warn_cap),
            (-1, bounds.floor, bounds.strict_floor, bounds.warn_floor),
        ):
            if bound is not None:
                lines.append((Zone.OUTSIDE, side, bound, strict))
            if warn is not None:
                lines += [(Zone.WARNING, side, warn, True), (Zone.NEAR, side, warn * (1 - side * REARM), True)]
        lines.sort(key=lambda line: -line[0])
        self._tests = [(zone, side, level.numerator, level.denominator, touch) for zone, side, level, touch in lines]
        self.levels = [float(level) for _, _, level, _ in lines]
        # Strictly between these two, the ratio is clear of every level.
        self.clear_above = max((float(level) for _, side, level, _ in lines if side < 0), default=-inf)
        self.clear_below = min((float(level) for _, side, level, _ in lines if side > 0), default=inf)
        self.nearest = [level for level in (self.clear_above, self.clear_below) if abs(level) != inf]
        self.limits = [test[1:] for test in self._tests if test[0] is Zone.OUTSIDE]

    def place(self, numerator: int, denominator: int) -> tuple[Zone, int]:
        for zone, side, top, bottom, touching_counts in self._tests:
            excess = side * (numerator * bottom - top * denominator)
            if denominator > 0:
                if excess > 0 or (touching_counts and excess == 0):
                    return zone, side
            elif excess > 0 and zone is Zone.OUTSIDE:
                return zone, side
        return Zone.CLEAR, 0

    def bound(self, side: int) -> Fraction:
        level = self.bounds.cap if side > 0 else self.bounds.floor
        assert level is not None
        return level

    def is_tighter_than(self, other: "Lines", side: int) -> bool:
        before = other.bounds.cap if side > 0 else other.bounds.floor
        return before is None or side * self.bound(side) < side * before


lines_of = lru_cache(maxsize=4096)(Lines)
