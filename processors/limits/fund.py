"""One fund: its ledger, the sums and checks that follow it, and what its rows remember."""

from collections.abc import Mapping

from processors.books.book import Book
from processors.books.ledger import Ledger
from processors.books.registers import Registers
from processors.books.staleness import priced_at
from processors.limits.checks import Check, Terms
from processors.limits.episodes import RowState
from processors.mandate import NO_MANDATE, vocabulary
from processors.mandate.model import Tally
from processors.market.market import BEFORE_ANY_QUOTE, Listing
from processors.sums.classification import Classifier
from processors.sums.figures import FIGURES
from processors.sums.items import Items
from processors.sums.leeway import LeewayMeters
from processors.sums.plans import Plan
from processors.sums.running_totals import Cell, Doubt, Pool, Sums, Table
from processors.values.kinds import FUTURES

States = dict[str, dict[str, RowState]]


class Manager:
    """What one manager's funds share."""

    def __init__(self) -> None:
        self.registers: dict[str, Registers] = {}
        self.pools: dict[Tally, Pool] = {}

    def forget_changes(self) -> None:
        for pool in self.pools.values():
            if pool.changed:
                pool.changed = set()


class Fund:
    def __init__(self, ledger: Ledger, states: States | None = None, alerts_sent: int = 0) -> None:
        self.id, self.ledger = ledger.fund, ledger
        self.states: States = states or {}
        self.alerts_sent = alerts_sent
        self.meters = LeewayMeters(self.id, ledger.market.meters)
        self.revision = 0
        self.mandate = NO_MANDATE
        self.manager = Manager()
        self.sisters: Mapping[str, Registers] = {}
        self.sums = Sums(self.id, Classifier(()), {}, ledger.market)
        self.checks: dict[str, Check] = {}
        # As they were before the last `rebuild`: to see what a roll tightened, and to end the rows of a dropped limit.
        self.former_terms: dict[str, Terms] = {}
        self.pooled_checks: dict[Pool, list[Check]] = {}
        self.items: Items | None = None
        self._figures: dict[str, Cell] = {}
        self._loose = Table(self.id, False, None)
        self._short_options: set[str] = set()
        self._register_keys: list[str] = []

    @property
    def book(self) -> Book | None:
        return self.ledger.records.book

    def figure(self, name: str) -> Cell:
        if name not in self._figures:
            self._figures[name] = Cell(self._loose)
            self._figures[name].reach = int(vocabulary.FIGURES[name].moves_with_prices)
        return self._figures[name]

    def rebuild(self, plan: Plan, manager: Manager) -> None:
        """Sorts everything afresh: after a snapshot, a roll, or a change of terms or mandate."""
        ledger, book = self.ledger, self.book
        self.sums.discard()
        self.manager.registers.pop(self.id, None)
        self.mandate, self.manager, self.sisters = plan.mandate, manager, manager.registers
        manager.registers[self.id] = ledger.registers
        ledger.reopen_deals()
        if book is None:
            return
        pools = {tally: manager.pools.setdefault(tally, Pool()) for tally in plan.pooled}
        self.sums = Sums(self.id, plan.classifier, pools, ledger.market)
        self.items = Items(ledger, book, plan.mandate)
        self._figures, self._short_options, self._register_keys = {}, set(), []
        self.former_terms = {name: check.terms() for name, check in self.checks.items()}
        self.checks = {limit.id: Check(limit, order, self) for order, limit in enumerate(plan.limits)}
        self.pooled_checks = {}
        for check in self.checks.values():
            if check.limit.across and check.table and check.table.pool:
                self.pooled_checks.setdefault(check.table.pool, []).append(check)
        self.meters.clear()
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

    def sync(self, quotes: bool = True) -> None:
        """Brings the book up to the latest quotes, if asked, and the sums up to the book."""
        ledger, book, items, sums = self.ledger, self.book, self.items, self.sums
        if book is None or items is None:
            return
        if quotes:
            moved = book.catch_up()
            book.touched.update(sums.reprice(moved))
            self.revision += bool(moved)
            self.meters.settle()
        else:
            self.meters.blur(book.remarked)
        book.remarked = 0.0
        # Their cover turns on cash and on other holdings.
        book.touched |= self._short_options
        for key in book.touched:
            sums.put(key, items.of_book(key))
            self._follow(key, book)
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

    def requote(self, listing: Listing) -> bool:
        """Counts a quote where the fund's mark may not have been the quote before it. True if it must be judged."""
        book, stale = self.book, self.ledger.records.stale
        assert book is not None
        holdings, mark, wake = book.holdings_of(listing.id), book.mark(listing), False
        for holding in holdings:
            wake |= self.meters.charge(holding, abs(mark - holding.mark)) or not holding.mark
        if listing.id in stale and listing.quoted_at >= priced_at(book, listing):
            stale.discard(listing.id)
            book.touched.update(holding.key for holding in holdings)
            return True
        return wake

    def forget_changes(self) -> None:
        self.sums.forget_changes()
        self.manager.forget_changes()

    def offending_deals(self) -> set[int]:
        """The numbers of the deals that are in some rule's row."""
        rules = [check.table for check in self.checks.values() if check.limit.bounds is None and check.table]
        keys = (key for table in rules for cell in table.cells.values() for key in cell.members)
        return {int(key.removeprefix("deal:")) for key in keys if key.startswith("deal:")}

    def _follow(self, key: str, book: Book) -> None:
        """Has the meters count the quotes of a holding, or stop counting them."""
        holding, stale = book.holdings.get(key), self.ledger.records.stale
        if holding is None:
            self.meters.drop(key)
            self._short_options.discard(key)
            instrument = key.partition(":")[2]
            if instrument in stale and not book.holdings_of(instrument):
                stale.discard(instrument)
            return
        listing = holding.listing
        if listing.kind == "option" and holding.side == "short":
            self._short_options.add(key)
        # Each future has a margin rate of its own.
        alone = listing.id if listing.kind in FUTURES else None
        self.meters.follow(holding, (holding.account, holding.side, alone, self.sums.whole_fund_sums(key)))
        listing.watchers.add(self.id)
        own = book.marks.get(listing.id)
        listing.marked_at = max(listing.marked_at, own.holds_until if own else BEFORE_ANY_QUOTE)
        if listing.id in stale:
            listing.marked_at = max(listing.marked_at, listing.quoted_at + listing.quoted_at.resolution)
