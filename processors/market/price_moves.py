"""Counts quotes against limits, for every holder of an instrument at once. `processors.sums.leeway` sets the limits.

All figures are floats in flat arrays: one quote is a short loop over them, and a batch is a few numpy calls.
"""

from array import array
from collections.abc import Sequence

# Below this many quotes the plain loop is faster.
_WORTH_NUMPY = 24


class Stakes:
    """For each holding of one instrument: two meters, and the fen that a price move of 1e-8 adds to each.

    The first takes moves with their sign, and the second without.
    """

    __slots__ = ("holdings", "meters", "weights")

    def __init__(self) -> None:
        self.holdings: list[object] = []
        self.meters = array("q")
        self.weights = array("d")

    def put(self, holding: object, meters: tuple[int, int], weights: tuple[float, float]) -> None:
        if holding in self.holdings:
            at = 2 * self.holdings.index(holding)
            (self.meters[at], self.meters[at + 1]), (self.weights[at], self.weights[at + 1]) = meters, weights
        else:
            self.holdings.append(holding)
            self.meters.extend(meters)
            self.weights.extend(weights)

    def get(self, holding: object) -> tuple[tuple[int, int], tuple[float, float]]:
        at = 2 * self.holdings.index(holding)
        return (self.meters[at], self.meters[at + 1]), (self.weights[at], self.weights[at + 1])

    def remove(self, holding: object) -> None:
        at = self.holdings.index(holding)
        del self.holdings[at], self.meters[2 * at : 2 * at + 2], self.weights[2 * at : 2 * at + 2]


class Meters:
    """A meter wakes its owner once what it has counted, in either direction, reaches its limit."""

    def __init__(self) -> None:
        self.counted, self.limits = array("d"), array("d")
        self.owners: list[str] = []
        self._free: list[int] = []

    def take(self, owner: str) -> int:
        """A new meter has a limit of zero."""
        if not self._free:
            self._free.append(len(self.owners))
            self.counted.append(0.0)
            self.limits.append(0.0)
            self.owners.append("")
        meter = self._free.pop()
        self.counted[meter], self.limits[meter], self.owners[meter] = 0.0, 0.0, owner
        return meter

    def give_back(self, meter: int) -> None:
        self._free.append(meter)

    def count(self, stakes: Sequence[Stakes], moves: Sequence[int]) -> set[str]:
        """Counts one move for each instrument's stakes, and returns the owners to wake."""
        if len(stakes) >= _WORTH_NUMPY:
            return self._count_many(stakes, moves)
        return {owner for each, move in zip(stakes, moves, strict=True) for owner in self.count_one(each, move)}

    def count_one(self, stakes: Stakes, move: int) -> set[str]:
        woken, counted, limits, signed = set(), self.counted, self.limits, float(move)
        size, meters, weights = abs(signed), iter(stakes.meters), iter(stakes.weights)
        for net, gross, weight, gross_weight in zip(meters, meters, weights, weights):  # noqa: B905
            counted[net] = so_far = counted[net] + weight * signed
            counted[gross] = in_all = counted[gross] + gross_weight * size
            if in_all >= limits[gross] or abs(so_far) >= limits[net]:
                woken.add(self.owners[net])
        return woken

    def _count_many(self, stakes: Sequence[Stakes], moves: Sequence[int]) -> set[str]:
        import numpy as np  # Slow to load, and a small replay never gets here.

        meters = np.frombuffer(b"".join([each.meters for each in stakes]), np.int64)
        weights = np.frombuffer(b"".join([each.weights for each in stakes]), np.float64)
        steps = np.repeat(np.array(moves, np.float64), [len(each.meters) for each in stakes])
        np.abs(steps[1::2], out=steps[1::2])
        counted = np.frombuffer(self.counted, np.float64)
        counted += np.bincount(meters, weights * steps, len(counted))
        reached = np.abs(counted) >= np.frombuffer(self.limits, np.float64)
        return {self.owners[meter] for meter in set(meters[reached[meters]].tolist())}
