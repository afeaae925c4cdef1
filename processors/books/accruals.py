"""What each fee has accrued on each calendar day. It is kept apart from the book, so a snapshot does not reset it."""

from datetime import date

from msgspec import Struct

from processors.values.calendar import DAY

# Long enough for the whole of any month that a late event can reach.
_KEPT = 62 * DAY


class Accrual(Struct, array_like=True):
    """For each of the days after `after`, through `through`."""

    after: date
    through: date
    daily: dict[str, int]


def struck_again(accruals: list[Accrual], fresh: list[Accrual]) -> list[Accrual]:
    """The fresh ones replace what was struck for their days, so that none counts twice."""
    closed = fresh[0].after
    earlier = [it for it in accruals if closed - _KEPT <= it.through and it.after < closed]
    return [*(Accrual(it.after, min(it.through, closed), it.daily) for it in earlier), *fresh]


def accrued_in_month(accruals: list[Accrual], fee: str, through: date) -> int | None:
    """None unless the book has struck that fee for every day from the first of the month."""
    after, days, total = through.replace(day=1) - DAY, 0, 0
    for accrual in accruals:
        count = (min(accrual.through, through) - max(accrual.after, after)).days
        if count > 0 and fee in accrual.daily:
            days, total = days + count, total + count * accrual.daily[fee]
    return total if days == through.day else None
