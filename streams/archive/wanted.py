"""Which rows of the archive a question is about."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

Managers = tuple[str, ...] | None
Cursor = tuple[date, str]  # the last row of a page


@dataclass(frozen=True)
class Wanted:
    managers: Managers = None
    fund: str | None = None
    first: date | None = None
    last: date | None = None
    limit: str | None = None  # of episodes
    outcome: str | None = None  # of episodes; `open` for none yet
    funds: Collection[str] | None = None  # for rejections, which name no manager
    size: int = 1000
    after: Cursor | None = None
    newest_first: bool = False
