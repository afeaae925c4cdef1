"""What is known of a fund besides its book: its terms, lists, waivers, pledges, holders and official NAVs.

A snapshot replaces none of this.
"""

from datetime import date, datetime, time
from typing import TypeVar

from msgspec import UNSET, Struct

from processors import events
from processors.books.history import RETAINED_TRADING_DAYS, Entry
from processors.values.calendar import DAY, NEVER, SHANGHAI, Calendar, Span
from processors.values.money import ONE, divide, fine, hundredths

LIST_NAMES = ("counterparties", "deposit_banks", "related_parties", "investment_pool")
# A name, with the settlement method that it must use, if any.
NameList = dict[str, str | None]
Key = TypeVar("Key")
Value = TypeVar("Value")
_TERMS = ("manager", "custodian", "mandate", "effective_date")
_DEFAULTS: dict[str, object] = {"name": None, "vehicle": "open_fund", "index_tracking": False, "open_periods": []}


class Close(Struct, array_like=True):
    nav: int
    shares: int | None
    exchange_borrowing: int


class Registers(Struct):
    manager: str = ""
    custodian: str = ""
    mandate: str = ""
    effective_date: date = date.min
    name: str | None = None
    vehicle: str = "open_fund"
    index_tracking: bool = False
    open_periods: list[tuple[date, date]] = []
    # Each list's versions, oldest first, with the time from which each holds.
    lists: dict[str, list[tuple[datetime, NameList | None]]] = {}
    waivers: dict[int, events.Waiver] = {}
    consents: dict[int, events.Consent] = {}
    pledges: events.Pledges | None = None
    holders: events.Holders | None = None
    # Flows since the register was drawn up, by holder.
    holder_flows: dict[str, int] = {}
    side_pocket: events.SidePocket | None = None
    official: dict[date, events.Nav] = {}
    closes: dict[date, Close] = {}
    # The latest official NAV that has a NAV of our own beside it: (date, official, difference).
    deviation: tuple[date, int, int] | None = None
    # Deals from this time on are due to be judged again: a list was backdated, or a consent cancelled.
    review_from: datetime | None = None

    def update(self, event: events.Fund) -> None:
        starts = event.ts if self.manager else NEVER
        if event.lists_from:
            starts = datetime.combine(event.lists_from, time.min, SHANGHAI)
            self.review_from = starts
        for name in (*_TERMS, *_DEFAULTS):
            value = getattr(event, name)
            if value is not UNSET:
                setattr(self, name, _DEFAULTS[name] if value is None else value)
        for name in LIST_NAMES:
            given = getattr(event, name)
            if given is not UNSET:
                names = dict.fromkeys(given) if isinstance(given, list) else given
                earlier = [version for version in self.lists.get(name, []) if version[0] < starts]
                self.lists[name] = earlier if earlier and earlier[-1][1] == names else [*earlier, (starts, names)]

    def post(self, entry: Entry, sign: int) -> bool:
        """Takes in an entry, or with a sign of -1 takes it out. True if a holder's shares moved."""
        event = entry.event
        if isinstance(event, events.Waiver):
            _keep(self.waivers, entry.number, event if sign > 0 else None)
        elif isinstance(event, events.Consent):
            _keep(self.consents, entry.number, event if sign > 0 else None)
            if sign < 0:
                self.review_from = min(event.ts, self.review_from or event.ts)
        elif isinstance(event, events.Flow) and event.holder and self.is_after_register(event):
            change = sign * (entry.amount if event.direction == "subscription" else -entry.amount)
            _keep(self.holder_flows, event.holder, self.holder_flows.get(event.holder, 0) + change or None)
            return True
        return False

    def list_at(self, name: str, ts: datetime) -> NameList | None:
        return next((names for starts, names in reversed(self.lists.get(name, [])) if starts <= ts), None)

    def is_open(self, day: date, calendar: Calendar, margin: Span | None = None) -> bool:
        if margin is None:
            return any(first <= day <= last for first, last in self.open_periods)
        back = Span(-margin.length, margin.unit)
        return any(calendar.add(first, back) <= day <= calendar.add(last, margin) for first, last in self.open_periods)

    def waived(self, limit: str, day: date) -> dict[str | None, str]:
        """The reason for each waived group. None stands for every group."""
        return {
            waiver.group: waiver.reason
            for waiver in self.waivers.values()
            if waiver.limit == limit and (waiver.first or waiver.ts.date()) <= day <= waiver.until
        }

    def has_consent(self, deal: events.Deal, calendar: Calendar) -> bool:
        return any(
            consent.ref in (None, deal.id)
            and consent.instrument in (None, getattr(deal, "instrument", None))
            and consent.ts <= deal.ts
            and deal.ts.date() <= _last_day(consent, calendar)
            for consent in self.consents.values()
        )

    def holder_shares(self) -> dict[str, int]:
        shares = {holder.holder: hundredths(holder.shares) for holder in self.holders.largest} if self.holders else {}
        for holder, change in self.holder_flows.items():
            shares[holder] = shares.get(holder, 0) + change
        return shares

    def is_after_register(self, flow: events.Flow) -> bool:
        """With no register, a holder's flows are all that is known of the holder."""
        return self.holders is None or flow.ts > self.holders.ts

    def is_sponsor(self, name: str | None) -> bool:
        return bool(self.holders and any(holder.sponsor and holder.holder == name for holder in self.holders.largest))

    def last_month_borrowing(self, today: date) -> int | None:
        pledges = self.pledges
        if pledges and pledges.last_month_borrowing is not None and pledges.ts.date() >= today.replace(day=1):
            return hundredths(pledges.last_month_borrowing)
        month = (today.replace(day=1) - DAY).replace(day=1)
        seen = [close.exchange_borrowing for day, close in self.closes.items() if day.replace(day=1) == month]
        return divide(sum(seen), len(seen)) if seen else None

    def compare_nav(self, day: date, own: Close | None) -> None:
        """Per share to four places where shares are known, which is whole yuan for 10,000 shares."""
        official = self.official.get(day)
        if official is None or own is None or (self.deviation and day < self.deviation[0]):
            return
        ours, theirs = own.nav, hundredths(official.nav)
        if own.shares and own.shares > 0:
            ours, theirs = (divide(nav * 10_000, own.shares) * ONE for nav in (ours, theirs))
            if official.nav_per_share:
                theirs = divide(fine(official.nav_per_share), 10_000) * ONE
        self.deviation = (day, theirs, abs(ours - theirs))

    def forget_before(self, horizon: date, calendar: Calendar) -> None:
        self.waivers = {number: waiver for number, waiver in self.waivers.items() if waiver.until >= horizon}
        self.consents = {n: consent for n, consent in self.consents.items() if _last_day(consent, calendar) >= horizon}
        self.official = {day: nav for day, nav in self.official.items() if day >= horizon}
        self.closes = {day: close for day, close in self.closes.items() if day >= horizon - 62 * DAY}
        for versions in self.lists.values():
            # No repo or deposit that is still outstanding is likely to be older than this.
            while len(versions) > 1 and versions[1][0].date() < horizon - 400 * DAY:
                del versions[0]


def _keep(register: dict[Key, Value], key: Key, value: Value | None) -> None:
    if value is None:
        register.pop(key, None)
    else:
        register[key] = value


def _last_day(consent: events.Consent, calendar: Calendar) -> date:
    return consent.until or calendar.add_trading_days(consent.ts.date(), RETAINED_TRADING_DAYS)
