"""All that has been said of one instrument, which a checkpoint stores."""

import copy
from datetime import date, datetime
from decimal import Decimal

from msgspec import UNSET, Struct

from processors.events import CorporateAction, Instrument
from processors.market import notices, ratings
from processors.values.calendar import NEVER

CONTRACT_FIELDS = ("multiplier", "strike")
_PAYING_FIELDS = ("maturity", "coupon_rate", "coupon_frequency", "interest_start", "issue_price", "redemptions")


class ContractTerm(Struct, array_like=True):
    """A multiplier or a strike. An adjustment starts a new stretch of days; anything else corrects its own stretch."""

    field: str
    value: Decimal | None
    day: date
    is_adjustment: bool
    said_at: datetime


class InstrumentRecord(Struct, omit_defaults=True):
    definition: Instrument
    stamps: notices.Stamps = {}
    rating_notices: list[ratings.RatingNotice] = []
    contract: list[ContractTerm] = []
    defaulted_on: date | None = None

    def copy(self) -> "InstrumentRecord":
        notices_now, contract = list(map(copy.copy, self.rating_notices)), list(map(copy.copy, self.contract))
        return InstrumentRecord(self.definition, dict(self.stamps), notices_now, contract, self.defaulted_on)

    def says_the_same(self, other: "InstrumentRecord") -> bool:
        """However new their stamps."""
        contracts = [[(it.field, it.value, it.day) for it in record.contract] for record in (self, other)]
        return (self.definition, contracts[0], self.defaulted_on) == (
            other.definition,
            contracts[1],
            other.defaulted_on,
        )

    def booking_terms(self) -> object:
        """What decides the amounts that it is booked at."""
        definition, sizes = self.definition, [(it.value, it.day) for it in self.contract if it.field == "multiplier"]
        paying = [getattr(definition, name) for name in _PAYING_FIELDS]
        return definition.kind, definition.currency, sizes, paying, self.defaulted_on

    def take(self, event: Instrument, today: date) -> None:
        day = today if notices.is_undated(event) else event.ts.date()
        self.definition = notices.merged(self.definition, self.stamps, event)
        ratings.note(self.rating_notices, event)
        for field in CONTRACT_FIELDS:
            if getattr(event, field) is not UNSET:
                self._take_term(field, event, event.adjusted_from or day)
        if not self.definition.defaulted:
            self.defaulted_on = None
        elif event.defaulted:
            self.defaulted_on = min(self.defaulted_on or day, day)

    def term_on(self, field: str, day: date) -> Decimal | None:
        term = self._in_force(field, day)
        return term.value if term else None

    def _take_term(self, field: str, event: Instrument, day: date) -> None:
        value, adjusts, known = getattr(event, field), event.adjusted_from is not None, self._in_force(field, day)
        said_at = known.said_at if known else NEVER
        if known and known.value == value and (not adjusts or (known.is_adjustment and known.day == day)):
            known.said_at = notices.stamp(event, said_at)
        else:
            said_at = notices.stamp(event, said_at) if notices.outranks(event, said_at) else event.ts
            self.contract.append(ContractTerm(field, value, day, adjusts, said_at))

    def _in_force(self, field: str, day: date) -> ContractTerm | None:
        terms = [term for term in self.contract if term.field == field]
        starts = [term.day for term in terms if term.is_adjustment]
        first = max((start for start in starts if start <= day), default=date.min)
        after = min((start for start in starts if start > day), default=date.max)
        said = [term for term in reversed(terms) if first <= term.day < after]
        return max(said, key=lambda term: term.said_at, default=None)


def with_action(actions: list[CorporateAction], event: CorporateAction, horizon: date) -> list[CorporateAction]:
    """The same id corrects an action, unless that has passed the horizon and the id is being used again."""
    same = [action for action in actions if action.id == event.id and action.ex_date >= horizon]
    if not all(notices.is_undated(action) or notices.outranks(event, action.ts) for action in same):
        return actions
    return [*(action for action in actions if action not in same), event]
