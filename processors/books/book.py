"""One fund's balances, positions and loans, with running totals.

Every change is a signed posting, so posting it again with the other sign undoes it. `touched` names the positions and
loans that changed, for the sums to pick up.
"""

from calendar import isleap
from collections.abc import Iterable
from datetime import date, datetime
from operator import itemgetter

from msgspec import Struct

from processors.events import OpenDeposit, OpenRepo
from processors.mandate.model import Fee
from processors.market.listing import Listing
from processors.values.calendar import BEFORE_ANY_QUOTE, DAY
from processors.values.money import FINE, divide, fine, hundredths, value_of

ASSETS = (
    "cash", "settlement_reserve", "margin_deposit", "subscription_receivable", "receivables", "securities", "lending",
    "unsettled_sales",
)  # fmt: skip
# Held below zero, so that NAV is a plain sum.
LIABILITIES = ("payables", "borrowing", "fees", "short_options", "unsettled_purchases")
SIDE_POCKET = ("pocket_securities", "pocket_cash")
_assets, _net_assets = itemgetter(*ASSETS), itemgetter(*ASSETS, *LIABILITIES)


class OwnMark(Struct, array_like=True, gc=False):
    """A price from the fund's snapshot, or from its first trade, which has that trade's entry number."""

    price: int
    accrued: int
    ts: datetime
    trade: int | None = None

    @property
    def holds_until(self) -> datetime:
        return self.ts if self.trade is None else BEFORE_ANY_QUOTE


class Holding(Struct, array_like=True, eq=False):
    key: str
    listing: Listing
    side: str
    account: str
    quantity: int = 0
    mark: int = 0
    value: int = 0
    version: int = -1


class Loan(Struct):
    """A repo or deposit. `sign` is 1 if the fund is owed and -1 if it owes."""

    terms: OpenRepo | OpenDeposit
    sign: int
    dealt_at: datetime

    @property
    def principal(self) -> int:
        return hundredths(self.terms.amount)

    @property
    def maturity(self) -> date:
        """With none given, it stays on the book until the next snapshot."""
        return self.terms.maturity or date.max

    def value_on(self, day: date) -> int:
        terms = self.terms
        carried = self.principal + (hundredths(terms.accrued) if terms.accrued else 0)
        days = max(0, (min(day, self.maturity) - (terms.start or self.dealt_at.date())).days)
        year = 365 if isinstance(terms, OpenRepo) else 360
        return carried + (divide(self.principal * fine(terms.rate) * days, year * FINE) if terms.rate else 0)


def holding_key(instrument: str, side: str) -> str:
    return f"{side}:{instrument}"


class Book(Struct):
    today: date
    prior_nav: int
    balances: dict[str, int]
    shares: int | None = None
    prior_shares: int | None = None
    class_nav: dict[str, int] = {}
    holdings: dict[str, Holding] = {}
    marks: dict[str, OwnMark] = {}
    loans: dict[str, Loan] = {}
    # By date: trades netted, and the two kinds of flow, which never are.
    unsettled: dict[date, int] = {}
    flows_due: dict[str, dict[date, int]] = {}
    # Cash that settles or matures, by date. Past dates are kept for as long as a snapshot may be late.
    due: dict[date, int] = {}
    # For each open option: (entry number, lots, premium), oldest first.
    premiums: dict[str, list[tuple[int, int, int]]] = {}
    side_pocket: set[str] = set()
    touched: set[str] = set()
    # The fen by which the touched holdings caught up with their quotes ahead of the rest.
    remarked: float = 0.0

    @property
    def total_assets(self) -> int:
        return sum(_assets(self.balances))

    @property
    def nav(self) -> int:
        return sum(_net_assets(self.balances))

    def lowest_cash(self, last_day: date) -> int:
        """Now, or after all that settles or matures by a date."""
        return self.balances["cash"] + min(
            0, sum(amount for day, amount in self.due.items() if self.today < day <= last_day)
        )

    def mark(self, listing: Listing) -> int:
        """Price plus accrued interest; zero if there is none yet."""
        own = self.marks.get(listing.id)
        if own is None:
            return listing.price + listing.accrued
        if listing.kind is None:
            return own.price + own.accrued
        since = own.ts if own.trade is None else BEFORE_ANY_QUOTE
        price = listing.price if listing.quoted_at >= since else own.price
        return price + (listing.accrued if listing.accrued_at >= since else own.accrued)

    def add_quantity(self, listing: Listing, side: str, quantity: int, mark: int | None = None) -> None:
        key = holding_key(listing.id, side)
        holding = self.holdings.get(key)
        if holding is None:
            holding = self.holdings[key] = Holding(key, listing, side, self._account(listing, side))
        latest = self.mark(listing) if mark is None else mark
        self.remarked += abs(holding.quantity * (latest - holding.mark)) * listing.multiplier / FINE**2
        holding.quantity += quantity
        self.revalue(holding, latest)
        holding.version = listing.version if mark is None else -1
        if not holding.quantity:
            del self.holdings[key]
        self.touched.add(key)

    def remark(self, instrument: str) -> None:
        for holding in self.holdings_of(instrument):
            self.add_quantity(holding.listing, holding.side, 0)

    def revalue(self, holding: Holding, mark: int) -> None:
        value = value_of(holding.quantity, mark, holding.listing.multiplier)
        change = value - holding.value
        self.balances[holding.account] += change if holding.side == "long" else -change
        holding.mark, holding.value = mark, value

    def catch_up(self) -> list[Holding]:
        """Applies the quotes that came since the last call, and returns the holdings that they concern."""
        moved = [held for held in self.holdings.values() if held.version != held.listing.version]
        mark_of, gains = self.mark, 0
        for holding in moved:
            listing = holding.listing
            holding.version, mark = listing.version, mark_of(listing)
            exact = holding.quantity * mark
            if exact > 0 and listing.multiplier == FINE and holding.account == "securities" and holding.side == "long":
                # `revalue`, written out for the usual case.
                value = (exact + FINE // 2) // FINE
                gains += value - holding.value
                holding.mark, holding.value = mark, value
            else:
                self.revalue(holding, mark)
        self.balances["securities"] += gains
        return moved

    def take_touched(self) -> tuple[set[str], float]:
        taken, self.touched, self.remarked = (self.touched, self.remarked), set(), 0.0
        return taken

    def touch(self, instrument: str) -> None:
        self.touched.update(holding.key for holding in self.holdings_of(instrument))

    def holdings_of(self, instrument: str) -> list[Holding]:
        found = self.holdings.get(holding_key(instrument, "long")), self.holdings.get(holding_key(instrument, "short"))
        return [holding for holding in found if holding is not None]

    def settle_trade(self, amount: int, settle_date: date | None) -> None:
        if settle_date is None or settle_date <= self.today:
            self.balances["cash"] += amount
        else:
            self._net(settle_date, amount)
        if settle_date is not None:
            _add(self.due, settle_date, amount)

    def settle_flow(self, account: str, amount: int, settle_date: date | None) -> None:
        if settle_date is None or settle_date <= self.today:
            self.balances["cash"] += amount
        else:
            self.balances[account] += amount
            _add(self.flows_due.setdefault(account, {}), settle_date, amount)
        if settle_date is not None:
            _add(self.due, settle_date, amount)

    def carry(self, key: str, loan: Loan, sign: int) -> None:
        """Puts a loan on the book, or takes it off. One that has matured is cash."""
        amount, maturity = sign * loan.sign * loan.value_on(self.today), loan.maturity
        if loan.terms.maturity:
            _add(self.due, maturity, sign * loan.sign * loan.value_on(maturity))
        if maturity <= self.today:
            self.balances["cash"] += amount
            return
        self.balances["lending" if loan.sign > 0 else "borrowing"] += amount
        if sign > 0:
            self.loans[key] = loan
        else:
            del self.loans[key]
        self.touched.add(key)

    def set_side_pocket(self, instruments: Iterable[str]) -> None:
        self.side_pocket = set(instruments)
        if not self.side_pocket:
            # What the pocket's sales brought is paid out to its holders.
            self.balances["pocket_cash"] = 0
        for holding in list(self.holdings.values()):
            if holding.account != self._account(holding.listing, holding.side):
                quantity = holding.quantity
                self.add_quantity(holding.listing, holding.side, -quantity)
                self.add_quantity(holding.listing, holding.side, quantity)

    def roll(self, today: date, fees: Iterable[Fee]) -> None:
        """Moves to a later date. Prior NAV has been set already."""
        for year in range(self.today.year, today.year + 1):
            days = (min(today, date(year, 12, 31)) - max(self.today, date(year, 1, 1) - DAY)).days
            for fee in fees:
                base = self.class_nav.get(fee.share_class, 0) if fee.share_class else self.prior_nav
                daily = divide(base * fee.rate.numerator, fee.rate.denominator * (366 if isleap(year) else 365))
                self.balances["fees"] -= daily * days
        loans = list(self.loans.items())
        for key, loan in loans:
            self.carry(key, loan, -1)
        self.today, self.prior_shares = today, self.shares
        for key, loan in loans:
            self.carry(key, loan, 1)
        for day, amount in [item for item in self.unsettled.items() if item[0] <= today]:
            self._net(day, -amount)
            self.balances["cash"] += amount
        for account, by_date in self.flows_due.items():
            for day in [day for day in by_date if day <= today]:
                self.balances[account] -= by_date[day]
                self.balances["cash"] += by_date.pop(day)

    def forget_before(self, horizon: date) -> None:
        self.due = {day: amount for day, amount in self.due.items() if day >= horizon}

    def _net(self, day: date, amount: int) -> None:
        before = self.unsettled.get(day, 0)
        _add(self.unsettled, day, amount)
        self.balances["unsettled_sales"] += max(0, before + amount) - max(0, before)
        self.balances["unsettled_purchases"] += min(0, before + amount) - min(0, before)

    def _account(self, listing: Listing, side: str) -> str:
        if listing.style == "future":
            return "settlement_reserve"
        if listing.style == "option":
            return "securities" if side == "long" else "short_options"
        return "pocket_securities" if listing.id in self.side_pocket else "securities"


def _add(by_date: dict[date, int], day: date, amount: int) -> None:
    total = by_date.pop(day, 0) + amount
    if total:
        by_date[day] = total
