"""Which events are handled alike."""

from processors.events.days import CalendarYear, DayEnd, DayStart, Tick
from processors.events.deals import Deal
from processors.events.duties import DutyEntry
from processors.events.entries import Adjust, Cancel, Consent, Flow, Transfer, Waiver
from processors.events.operations import Action, Gap, MandateChange
from processors.events.quotes import Fx, Price, Prices
from processors.events.reference import CorporateAction, Fund, Instrument, Issuer
from processors.events.statements import Statement

Entered = Deal | Flow | Transfer | Adjust | Cancel | Consent | Waiver | DutyEntry
FundEvent = Entered | Statement
# A fund is not among them: its own events could not be booked while it waited.
Waiting = Instrument | CorporateAction | Issuer | Prices | Fx
# These may ease a fund's limits, so they say who made them and why.
Decision = Waiver | MandateChange | Fund
# These come from the service and its operators, by the wall clock, so they never move the business date.
Undated = Tick | Gap | Action | MandateChange | CalendarYear
Event = Instrument | CorporateAction | Issuer | Fund | FundEvent | Price | Prices | Fx | DayEnd | DayStart | Undated
