"""Entries for the custodian's other duties. They never change the book."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

from processors.events import fields as check
from processors.events.base import Identified
from processors.events.deals import Deal
from processors.events.fields import Id, Text

Family = Literal["instructions", "settlement", "reconciliation", "fees", "distributions", "nav", "reports", "notices"]
InstructionKind = Literal["ordinary", "interbank", "t0", "new_issue", "flows"]


def families_in(duties: bool | list[Family] | None) -> list[Family]:
    return [family for family in get_args(Family) if duties is True or family in (duties or ())]


class Sender(Struct, kw_only=True, omit_defaults=True):
    sender: Id
    max_amount: Decimal | None = None
    kinds: list[InstructionKind] | None = None

    def __post_init__(self) -> None:
        check.not_negative("max_amount", self.max_amount)


class Authority(Identified, tag="authority", kw_only=True):
    """Who may send instructions. `ts` is when the custodian confirmed it."""

    senders: Annotated[list[Sender], Meta(max_length=1000)]
    effective: dt.datetime | None = None

    @property
    def starts(self) -> dt.datetime:
        return max(self.ts, self.effective or self.ts)

    def validate(self) -> None:
        self.effective = self.effective and check.moment("effective", self.effective)


class Instruction(Identified, tag="instruction", kw_only=True):
    """An order to pay. One that lacks an element is still an event, so that it can be refused."""

    sender: Text | None = None
    kind: InstructionKind | None = None
    amount: Decimal | None = None
    amount_words: Text | None = None
    purpose: Text | None = None
    pay_date: dt.date | None = None
    pay_time: Text | None = None
    payer: Text | None = None
    payer_account: Text | None = None
    payee: Text | None = None
    payee_account: Text | None = None
    seal_matches: bool | None = None
    deal: Deal | None = None

    def validate(self) -> None:
        check.above_zero("amount", self.amount)
        check.in_range("pay_date", self.pay_date)
        self.pay_time = check.hour("pay_time", self.pay_time)
        if self.deal and self.deal.fund != self.fund:
            raise ValueError("`deal` must be of the instruction's own fund")


class Payment(Identified, tag="payment", kw_only=True):
    """Money that has moved at the bank."""

    direction: Literal["in", "out"]
    amount: Decimal
    instruction: Id | None = None
    duty: Id | None = None
    group: Id | None = None

    def validate(self) -> None:
        check.above_zero("amount", self.amount)


class HeldQuantity(Struct, kw_only=True, gc=False):
    instrument: Id
    quantity: Decimal

    def __post_init__(self) -> None:
        check.two_places("quantity", self.quantity)


class Balance(Identified, tag="balance", kw_only=True):
    """What a bank or a depository says that the fund had at `ts`."""

    cash: Decimal | None = None
    positions: list[HeldQuantity] | None = None
    closing: bool | None = None

    def validate(self) -> None:
        check.finite("cash", self.cash)


class Distribution(Identified, tag="distribution", kw_only=True):
    """One class's plan. The last three figures are as at `base_date`."""

    base_date: dt.date
    pay_date: dt.date
    per_share: Decimal
    total: Decimal
    cash: Decimal | None = None
    nav_per_share: Decimal
    undistributed: Decimal
    realised: Decimal

    def validate(self) -> None:
        check.in_range("base_date", self.base_date)
        check.in_range("pay_date", self.pay_date)
        check.above_zero("nav_per_share", self.nav_per_share, check.SMALLEST_PRICE)
        for name in ("per_share", "total", "cash"):
            check.not_negative(name, getattr(self, name))
        for name in ("undistributed", "realised"):
            check.finite(name, getattr(self, name))
        if self.pay_date < self.base_date:
            raise ValueError(f"`pay_date` {self.pay_date} is before `base_date` {self.base_date}")
        if self.cash is not None and self.cash > self.total:
            raise ValueError("`cash` is the part of `total` that is not reinvested, so it cannot be more")


class Trigger(Identified, tag="trigger", kw_only=True):
    """Something has happened that starts a duty's clock."""

    duty: Id
    date: dt.date | None = None

    def validate(self) -> None:
        check.in_range("date", self.date)


class DutyStep(Identified, tag="step", kw_only=True):
    """A duty has been done."""

    duty: Id
    group: Id


DutyEntry = Authority | Instruction | Payment | Balance | Distribution | Trigger | DutyStep
