"""How far prices may drift before any row of a fund can change its status.

Drift is the sum, over quotes, of the size of each move times the quantity held, in fen. A sum moves by at most its
*reach* times the drift, so `numerator - level × denominator` keeps its sign while the drift stays below the gap
divided by the reaches. Floats are safe here because slack only decides when to look, and is always rounded down.
"""

from collections.abc import Iterable

UNLIMITED = 1e12


def slack_of(numerator: int, reach: int, denominator: int, denominator_reach: int, levels: Iterable[float]) -> float:
    # The sign of the denominator matters too.
    slack = abs(denominator) / denominator_reach if denominator_reach else UNLIMITED
    for level in levels:
        pull = reach + abs(level) * denominator_reach
        if pull:
            line = level * denominator
            slack = min(slack, (abs(numerator - line) - 1e-12 * abs(line)) / pull)
    return slack


def less_rounding(slack: float, holdings: int) -> float:
    """Each holding's value, and its margin, can round a fen further than its price moved."""
    return slack * 0.999 - 2 * holdings - 1
