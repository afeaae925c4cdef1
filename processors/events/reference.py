"""Reference data: instruments, issuers and funds. UNSET means "leave as it is", and None "no longer known"."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import UNSET, Meta, UnsetType

from processors.events import fields as check
from processors.events.base import Base
from processors.events.fields import Id, Text
from processors.values.kinds import Kind

Vehicle = Literal["open_fund", "closed_fund", "account"]
Attributes = Annotated[dict[Id, Text | bool | int | None], Meta(max_length=100)]


class Instrument(Base, tag="instrument", kw_only=True):
    id: Id
    kind: Kind | UnsetType = UNSET
    name: Text | UnsetType | None = UNSET
    issuer: Text | UnsetType | None = UNSET
    maturity: dt.date | UnsetType | None = UNSET
    rating: Text | UnsetType | None = UNSET
    rating_date: dt.date | UnsetType | None = UNSET
    originator: Text | UnsetType | None = UNSET
    issue_size: Decimal | UnsetType | None = UNSET
    float_shares: Decimal | UnsetType | None = UNSET
    multiplier: Decimal | UnsetType | None = UNSET
    margin_rate: Decimal | UnsetType | None = UNSET
    suspended: bool | UnsetType | None = UNSET
    defaulted: bool | UnsetType | None = UNSET
    locked_until: dt.date | UnsetType | None = UNSET
    underlying: Id | UnsetType | None = UNSET
    strike: Decimal | UnsetType | None = UNSET
    option_type: Literal["call", "put"] | UnsetType | None = UNSET
    margin_per_lot: Decimal | UnsetType | None = UNSET
    venue: Text | UnsetType | None = UNSET
    uncertain_value: bool | UnsetType | None = UNSET
    cash_equivalent: bool | UnsetType | None = UNSET
    underwriters: list[Id] | UnsetType | None = UNSET
    underwriting_until: dt.date | UnsetType | None = UNSET
    attributes: Attributes | UnsetType = UNSET

    def validate(self) -> None:
        check.above_zero("issue_size", self.issue_size)
        check.above_zero("float_shares", self.float_shares)
        check.above_zero("multiplier", self.multiplier, check.SMALLEST_PRICE)
        check.above_zero("strike", self.strike, check.SMALLEST_PRICE)
        check.fraction("margin_rate", self.margin_rate)
        check.not_negative("margin_per_lot", self.margin_per_lot)
        check.in_range("rating_date", self.rating_date)


class Issuer(Base, tag="issuer", kw_only=True):
    id: Id
    name: Text | UnsetType | None = UNSET
    custodian_qualified: bool | UnsetType | None = UNSET
    abs_outstanding: Decimal | UnsetType | None = UNSET
    attributes: Attributes | UnsetType = UNSET

    def validate(self) -> None:
        check.not_negative("abs_outstanding", self.abs_outstanding)


class Fund(Base, tag="fund", kw_only=True):
    fund: Id
    manager: Id | UnsetType = UNSET
    custodian: Id | UnsetType = UNSET
    mandate: Id | UnsetType = UNSET
    effective_date: dt.date | UnsetType = UNSET
    name: Text | UnsetType | None = UNSET
    vehicle: Vehicle | UnsetType | None = UNSET
    index_tracking: bool | UnsetType | None = UNSET
    open_periods: list[tuple[dt.date, dt.date]] | UnsetType | None = UNSET
    counterparties: dict[Id, Text | None] | UnsetType | None = UNSET
    deposit_banks: list[Id] | UnsetType | None = UNSET
    related_parties: list[Id] | UnsetType | None = UNSET
    investment_pool: list[Id] | UnsetType | None = UNSET
    lists_from: dt.date | None = None

    def validate(self) -> None:
        check.in_range("effective_date", self.effective_date)
        check.in_range("lists_from", self.lists_from)
        for first, last in self.open_periods or ():
            check.in_range("open_periods", first)
            check.in_range("open_periods", last)
            if last < first:
                raise ValueError(f"the open period from {first} ends before it starts")
