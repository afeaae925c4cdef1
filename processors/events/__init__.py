"""What came in? Typed events, as docs/events.md describes them, and how they are read from JSON."""

from processors.events.base import Fact, Identified
from processors.events.days import CalendarYear, DayEnd, DayStart, Tick
from processors.events.deals import Bid, Convert, Deal, Deposit, Repo, Trade
from processors.events.decoding import MAX_EVENT_BYTES, decode
from processors.events.entries import Adjust, Cancel, Consent, Flow, Transfer, Waiver
from processors.events.families import Decision, Entered, Event, FundEvent, Undated, Waiting
from processors.events.operations import Action, Gap, MandateChange
from processors.events.quotes import QUOTES, Fx, Price, Prices, Quote
from processors.events.reference import CorporateAction, Fund, Instrument, Issuer, Reference, Vehicle
from processors.events.statements import (
    BALANCES,
    Holders,
    Nav,
    OpenDeposit,
    OpenRepo,
    PledgedBond,
    Pledges,
    Position,
    SidePocket,
    Snapshot,
    Statement,
)

__all__ = [
    "BALANCES",
    "MAX_EVENT_BYTES",
    "QUOTES",
    "Action",
    "Adjust",
    "Bid",
    "CalendarYear",
    "Cancel",
    "Consent",
    "Convert",
    "CorporateAction",
    "DayEnd",
    "DayStart",
    "Deal",
    "Decision",
    "Deposit",
    "Entered",
    "Event",
    "Fact",
    "Flow",
    "Fund",
    "FundEvent",
    "Fx",
    "Gap",
    "Holders",
    "Identified",
    "Instrument",
    "Issuer",
    "MandateChange",
    "Nav",
    "OpenDeposit",
    "OpenRepo",
    "PledgedBond",
    "Pledges",
    "Position",
    "Price",
    "Prices",
    "Quote",
    "Reference",
    "Repo",
    "SidePocket",
    "Snapshot",
    "Statement",
    "Tick",
    "Trade",
    "Transfer",
    "Undated",
    "Vehicle",
    "Waiting",
    "Waiver",
    "decode",
]
