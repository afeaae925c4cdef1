"""One fund: its ledger, the sums and checks that follow it, and what its rows remember."""

from collections.abc import Mapping

from processors.book import Book, Holding
from processors.checks import Check, Terms
from processors.episodes import RowState
from processors.figures import FIGURES
from processors.items import Items
from processors.ledger import Ledger
from processors.mandate import NO_MANDATE, vocabulary
from processors.mandate.model import Tally
from processors.market import BEFORE_ANY_QUOTE, Listing
from processors.money import FINE
from processors.plans import Plan
from processors.registers import Registers
from processors.staleness import priced_at
from processors.sums import Cell, Doubt, Layout, Pool, Sums

States = dict[str, dict[str, RowState]]


class Manager:
    """What one manager's funds share."""

    def __init__(self) -> None:
        self.registers: dict[str, Registers] = {}
        self.pools: dict[Tally, Pool] = {}


class Fund:
    def __init__(self, ledger: Ledger, states: States | None = None, alerts_sent: int = 0) -> None:
        self.id, self.ledger = ledger.fund, ledger
        self.states: States = states or {}
        self.alerts_sent = alerts_sent
        self.slack = 0.0
        self.revision = 0
        self.mandate = NO_MANDATE
        self.manager = Manager()
        self.sisters: Mapping[str, Registers] = {}
        self.sums = Sums(self.id, Layout(()), {}, ledger.market)
        self.checks: dict[str, Check] = {}
        # As they were before the last `rebuild`: to see what a roll tightened, and to end the rows of a dropped limit.
        self.former_terms: dict[str, Terms] = {}
        self.pooled_checks: dict[Pool, list[Check]] = {}
        self.items: Items | None = None
        self._figures: dict[str, Cell] = {}
        self._held: set[Listing] = set()
        self._short_options: set[str] = set()
        self._register_keys: list[str] = []

    @property
    def book(self) -> Book | None:
        return self.ledger.records.book

    def figure(self, name: str) -> Cell:
        if name not in self._figures:
            self._figures[name] = Cell()
            self._figures[name].reach = int(vocabulary.FIGURES[name].moves_with_prices)
        return self._figures[name]

    def rebuild(self, plan: Plan, manager: Manager) -> None:
        """Sorts everything afresh: after a snapshot, a roll, or a change of terms or mandate."""
        ledger, book = self.ledger, self.book
        self.sums.leave_pools()
        self.manager.registers.pop(self.id, None)
        self.mandate, self.manager, self.sisters = plan.mandate, manager, manager.registers
        manager.registers[self.id] = ledger.registers
        ledger.reopen_deals()
        if book is None:
            return
        pools = {tally: manager.pools.setdefault(tally, Pool()) for tally in plan.pooled}
        self.sums = Sums(self.id, plan.layout, pools, ledger.market)
        self.items = Items(ledger, book, plan.mandate)
        self._figures, self._short_options, self._register_keys = {}, set(), []
        self.former_terms = {name: check.terms() for name, check in self.checks.items()}
        self.checks = {limit.id: Check(limit, order, self) for order, limit in enumerate(plan.limits)}
        self.pooled_checks = {}
        for check in self.checks.values():
            if check.limit.across and check.table and check.table.pool:
                self.pooled_checks.setdefault(check.table.pool, []).append(check)
        for listing in self._held:
            del listing.holders[self]
        self._held.clear()
        book.touched = {*book.holdings, *book.loans}
        ledger.touched_waiting = set(ledger.waiting)
        ledger.touched_deals = {n: entry for deals in ledger.open_deals.values() for n, entry in deals.items()}
        self.resort_registers()
        self.sync()

    def resort(self, instrument: str) -> None:
        """After news of an instrument, or with "" of a bank or counterparty."""
        if book := self.book:
            book.touched.update(holding.key for holding in book.holdings_of(instrument))
            book.touched.update(book.loans)
            self.ledger.touched_deals.update(self.ledger.open_deals.get(instrument, {}))
            self.ledger.touched_waiting.add(instrument)
            self.resort_registers()

    def resort_registers(self) -> None:
        if self.items is not None:
            current = dict(self.items.of_registers())
            for key in {*self._register_keys, *current}:
                self.sums.put(key, current.get(key))
            self._register_keys = list(current)

    def sync(self) -> None:
        """Brings the book up to the latest quotes, and the sums up to the book."""
        ledger, book, items, sums = self.ledger, self.book, self.items, self.sums
        if book is None or items is None:
            return
        for holding in book.catch_up():
            if not sums.reprice(holding.key, holding.value):
                book.touched.add(holding.key)
        # Their cover turns on cash and on other holdings.
        book.touched |= self._short_options
        for key in book.touched:
            sums.put(key, items.of_book(key))
            side, _, instrument = key.partition(":")
            if side != "loan":
                self._follow(ledger.market.listing(instrument), key, book)
        for number, entry in ledger.touched_deals.items():
            sums.put(f"deal:{number}", items.of_deal(entry))
        for instrument in ledger.touched_waiting:
            sums.put(f"waiting:{instrument}", items.of_waiting(instrument))
        book.touched.clear()
        ledger.touched_deals.clear()
        ledger.touched_waiting.clear()
        for name, cell in self._figures.items():
            value = FIGURES[name](book, ledger)
            cell.total = value or 0
            cell.doubts = {name: [Doubt(f"the fund's {name}", 0)]} if value is None else None

    def requote(self, listing: Listing) -> None:
        """Charges a quote to the slack where the fund's mark may not have been the last quote."""
        book, stale = self.book, self.ledger.records.stale
        assert book is not None
        holdings, mark = book.holdings_of(listing.id), book.mark(listing)
        self.slack -= listing.holders[self] * max((abs(mark - held.mark) for held in holdings), default=0)
        fresh = listing.id in stale and listing.quoted_at >= priced_at(book, listing)
        if fresh:
            stale.discard(listing.id)
            book.touched.update(holding.key for holding in holdings)
        if fresh or not all(holding.mark for holding in holdings):
            self.slack = 0.0

    def forget_changes(self) -> None:
        self.sums.forget_changes()
        for pool in self.manager.pools.values():
            pool.changed.clear()

    def offending_deals(self) -> set[int]:
        """The numbers of the deals that are in some rule's row."""
        rules = [check.table for check in self.checks.values() if check.limit.bounds is None and check.table]
        keys = (key for table in rules for cell in table.cells.values() for key in cell.members)
        return {int(key.removeprefix("deal:")) for key in keys if key.startswith("deal:")}

    def _follow(self, listing: Listing, key: str, book: Book) -> None:
        """Keeps the instrument's list of holders right."""
        holdings = book.holdings_of(listing.id)
        if key in book.holdings and _is_short_option(book.holdings[key]):
            self._short_options.add(key)
        else:
            self._short_options.discard(key)
        if not holdings:
            listing.holders.pop(self, None)
            self._held.discard(listing)
            self.ledger.records.stale.discard(listing.id)
            return
        listing.holders[self] = sum(abs(held.quantity) for held in holdings) * listing.multiplier / FINE**2
        listing.watchers.add(self.id)
        self._held.add(listing)
        own = book.marks.get(listing.id)
        listing.marked_at = max(listing.marked_at, own.holds_until if own else BEFORE_ANY_QUOTE)
        if listing.id in self.ledger.records.stale:
            listing.marked_at = max(listing.marked_at, listing.quoted_at + listing.quoted_at.resolution)


def _is_short_option(holding: Holding) -> bool:
    return holding.side == "short" and holding.listing.kind == "option"
