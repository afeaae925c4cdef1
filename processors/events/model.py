"""Every event, as docs/events.md describes it. Numbers stay decimals here; the book turns them into integers.

In reference events UNSET means "leave as it is" and None means "no longer known".
"""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from processors.events import fields as check
from processors.events.fields import ZERO, Id, Text
from processors.values.calendar import SHANGHAI
from processors.values.kinds import Kind

Balance = Literal[
    "cash", "settlement_reserve", "margin_deposit", "subscription_receivable", "receivables", "payables", "outside"
]
Vehicle = Literal["open_fund", "closed_fund", "account"]
Attributes = Annotated[dict[Id, Text | bool | int | None], Meta(max_length=100)]


class Base(Struct, tag_field="type", kw_only=True, omit_defaults=True, gc=False):
    ts: dt.datetime

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)

    def __post_init__(self) -> None:
        ts = self.ts
        if not 1990 < ts.year < 2199:
            raise ValueError(f"`ts` must be between the years 1991 and 2198, not {ts.year}")
        self.ts = ts.astimezone(SHANGHAI) if ts.tzinfo else ts.replace(tzinfo=SHANGHAI)
        self.validate()

    def validate(self) -> None:
        """Checks what the field types alone cannot."""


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


class Position(Struct, kw_only=True, omit_defaults=True, gc=False):
    instrument: Id
    quantity: Decimal
    price: Decimal
    accrued: Decimal | None = None
    side: Literal["long", "short"] | None = None
    premium: Decimal | None = None

    def __post_init__(self) -> None:
        check.quantity(self.quantity)
        check.mark(self.price, self.accrued)
        check.not_negative("premium", self.premium)


def _check_loan(amount: Decimal, rate: Decimal | None, start: dt.date | None, maturity: dt.date | None) -> None:
    check.above_zero("amount", amount)
    check.fraction("rate", rate, least=-1)
    check.in_range("start", start)
    check.in_range("maturity", maturity)
    if start and maturity and maturity < start:
        raise ValueError(f"`maturity` {maturity} is before the start, {start}")


class OpenRepo(Struct, kw_only=True, omit_defaults=True, tag="repo"):
    """A repo's terms, as a snapshot lists them. A valuation sheet gives no rate or dates."""

    id: Id
    direction: Literal["borrow", "lend"]
    amount: Decimal
    rate: Decimal | None = None
    start: dt.date | None = None
    maturity: dt.date | None = None
    accrued: Decimal | None = None
    venue: Literal["interbank", "exchange"]
    outright: bool | None = None
    counterparty: Text | None = None
    counterparty_type: Text | None = None
    settlement: Text | None = None
    collateral: list[Id] | None = None
    rollover_of: Text | None = None

    def __post_init__(self) -> None:
        _check_loan(self.amount, self.rate, self.start, self.maturity)
        check.finite("accrued", self.accrued)


class OpenDeposit(Struct, kw_only=True, omit_defaults=True, tag="deposit"):
    """A deposit's terms, as a snapshot lists them. A valuation sheet may not name the bank."""

    id: Id
    bank: Id | None = None
    amount: Decimal
    rate: Decimal | None = None
    start: dt.date | None = None
    maturity: dt.date | None = None
    accrued: Decimal | None = None
    early_withdrawal: Literal["none", "conditional", "free"] | None = None

    def __post_init__(self) -> None:
        _check_loan(self.amount, self.rate, self.start, self.maturity)
        check.finite("accrued", self.accrued)


class Snapshot(Base, tag="snapshot", kw_only=True):
    fund: Id
    prior_nav: Decimal
    cash: Decimal
    settlement_reserve: Decimal | None = None
    margin_deposit: Decimal | None = None
    subscription_receivable: Decimal | None = None
    receivables: Decimal | None = None
    payables: Decimal | None = None
    shares: Decimal | None = None
    class_nav: dict[Id, Decimal] | None = None
    positions: list[Position] | None = None
    repos: list[OpenRepo] | None = None
    deposits: list[OpenDeposit] | None = None

    def validate(self) -> None:
        check.not_negative("prior_nav", self.prior_nav)
        check.above_zero("shares", self.shares)
        for name in BALANCES:
            check.finite(name, getattr(self, name))
        for amount in (self.class_nav or {}).values():
            check.not_negative("class_nav", amount)


BALANCES = ("cash", "settlement_reserve", "margin_deposit", "subscription_receivable", "receivables", "payables")


class Identified(Base, kw_only=True):
    """A fund's event that has an id, so that it can be repeated or cancelled."""

    id: Id
    fund: Id


class Trade(Identified, tag="trade", kw_only=True):
    instrument: Id
    side: Literal["buy", "sell"]
    quantity: Decimal
    price: Decimal
    accrued: Decimal | None = None
    fee: Decimal | None = None
    settle_date: dt.date | None = None
    venue: Text | None = None
    counterparty: Text | None = None
    settlement: Text | None = None
    offset: Literal["open", "close", "close_today", "close_yesterday"] | None = None
    related: bool | None = None

    def validate(self) -> None:
        check.quantity(self.quantity)
        check.mark(self.price, self.accrued)
        check.finite("fee", self.fee)


class Repo(Identified, tag="repo", kw_only=True):
    direction: Literal["borrow", "lend"]
    amount: Decimal
    rate: Decimal
    maturity: dt.date
    venue: Literal["interbank", "exchange"]
    outright: bool | None = None
    counterparty: Text | None = None
    counterparty_type: Text | None = None
    settlement: Text | None = None
    collateral: list[Id] | None = None
    rollover_of: Text | None = None
    related: bool | None = None

    def validate(self) -> None:
        _check_loan(self.amount, self.rate, self.ts.date(), self.maturity)


class Deposit(Identified, tag="deposit", kw_only=True):
    bank: Id
    amount: Decimal
    rate: Decimal
    maturity: dt.date
    early_withdrawal: Literal["none", "conditional", "free"] | None = None
    related: bool | None = None

    def validate(self) -> None:
        _check_loan(self.amount, self.rate, self.ts.date(), self.maturity)


class Bid(Identified, tag="bid", kw_only=True):
    instrument: Id
    quantity: Decimal
    price: Decimal
    offered: Decimal | None = None
    related: bool | None = None

    def validate(self) -> None:
        check.quantity(self.quantity)
        check.mark(self.price, None)
        check.above_zero("offered", self.offered)


class Flow(Identified, tag="flow", kw_only=True):
    direction: Literal["subscription", "redemption"]
    amount: Decimal
    shares: Decimal | None = None
    settle_date: dt.date | None = None
    holder: Id | None = None
    applied_on: dt.date | None = None

    def validate(self) -> None:
        check.above_zero("amount", self.amount)
        check.above_zero("shares", self.shares)


class Transfer(Identified, tag="transfer", kw_only=True, rename={"source": "from", "target": "to"}):
    amount: Decimal
    source: Balance
    target: Balance

    def validate(self) -> None:
        check.above_zero("amount", self.amount)


class Adjust(Identified, tag="adjust", kw_only=True):
    instrument: Id
    quantity: Decimal

    def validate(self) -> None:
        check.two_places("quantity", self.quantity)
        if self.quantity == ZERO:
            raise ValueError("`quantity` must not be zero")


class Cancel(Identified, tag="cancel", kw_only=True):
    ref: Id
    ref_date: dt.date | None = None


class Consent(Identified, tag="consent", kw_only=True):
    """The custodian agrees, beforehand, to one related-party deal or to deals in one instrument."""

    ref: Id | None = None
    instrument: Id | None = None
    until: dt.date | None = None

    def validate(self) -> None:
        if not (self.ref or self.instrument):
            raise ValueError("a consent needs `ref` or `instrument`")


class Waiver(Identified, tag="waiver", kw_only=True, rename={"first": "from"}):
    limit: Id
    group: Id | None = None
    first: dt.date | None = None
    until: dt.date
    reason: Id

    def validate(self) -> None:
        if self.until < (self.first or self.ts.date()):
            raise ValueError(f"`until` {self.until} is before the waiver starts")


class Quote(Struct, kw_only=True, omit_defaults=True, gc=False):
    instrument: Id
    price: Decimal
    accrued: Decimal | None = None


class Price(Base, tag="price", kw_only=True):
    instrument: Id
    price: Decimal
    accrued: Decimal | None = None

    def validate(self) -> None:
        check.mark(self.price, self.accrued)


class Prices(Base, tag="prices", kw_only=True):
    quotes: list[Quote]

    def validate(self) -> None:
        if check.all_marks([quote.price for quote in self.quotes], [quote.accrued for quote in self.quotes]):
            return
        for index, quote in enumerate(self.quotes):
            try:
                check.mark(quote.price, quote.accrued)
            except ValueError as error:
                raise ValueError(f"quotes[{index}]: {error}") from None


QUOTES = (Price, Prices)


class Nav(Base, tag="nav", kw_only=True):
    fund: Id
    date: dt.date
    nav: Decimal
    class_nav: dict[Id, Decimal] | None = None
    nav_per_share: Decimal | None = None

    def validate(self) -> None:
        check.above_zero("nav", self.nav)
        check.above_zero("nav_per_share", self.nav_per_share)
        for amount in (self.class_nav or {}).values():
            check.not_negative("class_nav", amount)


class PledgedBond(Struct, kw_only=True, omit_defaults=True):
    instrument: Id
    quantity: Decimal
    conversion_rate: Decimal | None = None

    def __post_init__(self) -> None:
        check.quantity(self.quantity)
        check.not_negative("conversion_rate", self.conversion_rate)


class Pledges(Base, tag="pledges", kw_only=True):
    """All that the fund has in the exchanges' pledge pool."""

    fund: Id
    bonds: list[PledgedBond]
    last_month_borrowing: Decimal | None = None

    def validate(self) -> None:
        check.not_negative("last_month_borrowing", self.last_month_borrowing)


class Holder(Struct, kw_only=True, omit_defaults=True):
    holder: Id
    shares: Decimal
    sponsor: bool = False

    def __post_init__(self) -> None:
        check.above_zero("shares", self.shares)


class Holders(Base, tag="holders", kw_only=True):
    """The register: how many holders there are, and the largest of them."""

    fund: Id
    count: Annotated[int, Meta(ge=0, le=10**10)] | None = None
    shares: Decimal | None = None
    largest: list[Holder] = []

    def validate(self) -> None:
        check.above_zero("shares", self.shares)


class SidePocket(Base, tag="side_pocket", kw_only=True):
    """What is in the side pocket from now on. An empty list closes it."""

    fund: Id
    instruments: list[Id]


class DayEnd(Base, tag="day_end"):
    pass


class DayStart(Base, tag="day_start"):
    """Moves the business date and does nothing else."""


class Tick(Base, tag="tick"):
    """Tells the time, so that prices can go stale while no event arrives."""


class Gap(Base, tag="gap", kw_only=True):
    """Events up to `ts` were lost, for one fund or for all. Only a snapshot from then on makes a book whole."""

    reason: Text
    fund: Id | None = None


class Action(Base, tag="action", kw_only=True):
    """A person acknowledges, assigns or annotates a row. `since` names the episode that they were looking at."""

    id: Id
    fund: Id
    limit: Id
    group: Text | None = None
    since: dt.date | None = None
    action: Literal["acknowledge", "assign", "note"]
    by: Id
    assignee: Id | None = None
    text: Text | None = None

    def validate(self) -> None:
        if self.action == "note" and not self.text:
            raise ValueError("a note needs `text`")


class MandateChange(Base, tag="mandate", kw_only=True):
    definition: dict[str, Any]


class CalendarYear(Base, tag="calendar", kw_only=True):
    year: int
    holidays: Annotated[list[dt.date], Meta(max_length=120)]
    make_up_days: list[dt.date] = []
    exchange_closures: Annotated[list[dt.date], Meta(max_length=120)] = []

    def validate(self) -> None:
        for day in (*self.holidays, *self.make_up_days, *self.exchange_closures):
            if day.year != self.year:
                raise ValueError(f"{day} is not in {self.year}")


Deal = Trade | Repo | Deposit | Bid
Entered = Deal | Flow | Transfer | Adjust | Cancel | Consent | Waiver
FundEvent = Entered | Snapshot | Nav | Pledges | Holders | SidePocket
# These come from the service and its operators, by the wall clock, so they never move the business date.
Undated = Tick | Gap | Action | MandateChange | CalendarYear
Event = Instrument | Issuer | Fund | FundEvent | Price | Prices | DayEnd | DayStart | Undated
