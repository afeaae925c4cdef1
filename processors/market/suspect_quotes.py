"""A quote that is five times the mark, or a fifth of it, is held back until another bears it out."""

from datetime import datetime

from msgspec import Struct

SUSPECT_FACTOR = 5
_CONFIRMS_WITHIN = 10  # per cent


class HeldBack(Struct, array_like=True, frozen=True):
    """The price that stays the mark, with its time, and the quote that is doubted."""

    price: int
    priced_at: datetime
    quoted: int


def screen(price: int, mark: int, standing: tuple[int, datetime], doubted: HeldBack | None) -> HeldBack | None:
    """`standing` is the price behind the mark as it was given, and when."""
    if not mark or mark < SUSPECT_FACTOR * price < SUSPECT_FACTOR**2 * mark:
        return None
    if doubted and 100 * abs(price - doubted.quoted) <= _CONFIRMS_WITHIN * doubted.quoted:
        return None
    return HeldBack(*standing, price)
