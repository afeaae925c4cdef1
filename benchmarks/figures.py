"""One line of the benchmark's table."""

from typing import NamedTuple


class Figure(NamedTuple):
    measure: str
    result: str
    baseline: str = ""
    # The aim, and whether this run reached it. Some figures are only for information.
    aim: str = ""
    reached: bool | None = None

    def __str__(self) -> str:
        verdict = "" if self.reached is None else f"{'reached' if self.reached else 'MISSED'}: {self.aim}"
        return "\n    ".join(
            filter(None, (self.measure, self.result, self.baseline and f"against {self.baseline}", verdict))
        )
