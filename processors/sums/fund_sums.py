"""One fund's sums and figures, kept in step with its ledger. They last until its terms, date or whole book change."""

from processors.books.book import Book
from processors.books.ledger import Ledger
from processors.mandate import vocabulary
from processors.market.listing import Listing
from processors.sums.figures import FIGURES
from processors.sums.items.deals import deal_item, waiting_item
from processors.sums.items.loans import loan_item
from processors.sums.items.positions import holding_item
from processors.sums.items.registers import register_items
from processors.sums.leeway import Leeway, LeewayMeters
from processors.sums.manager import Manager
from processors.sums.plans import Plan
from processors.sums.running_totals import Cell, Doubt, RunningTotals, Table
from processors.values.calendar import BEFORE_ANY_QUOTE
from processors.values.kinds import FUTURES

_DEAL = "deal:"


class FundSums:
    def __init__(self, ledger: Ledger, plan: Plan, manager: Manager) -> None:
        self.ledger, self.mandate, self.manager = ledger, plan.mandate, manager
        pools = manager.join(ledger.fund, ledger.registers, plan.pooled)
        self.totals = RunningTotals(ledger.fund, plan.classifier, pools, ledger.market)
        self._meters = LeewayMeters(ledger.fund, ledger.market.meters)
        self._figures: dict[str, Cell] = {}
        self._loose = Table(ledger.fund, False, None)
        self._short_options: set[str] = set()
        self._register_keys: list[str] = []
        ledger.touch_everything()

    @property
    def has_unread_quotes(self) -> bool:
        return self._meters.has_counted

    def figure(self, name: str) -> Cell:
        """Only the figures that have been asked for are kept current."""
        if name not in self._figures:
            self._figures[name] = Cell(self._loose)
            self._figures[name].reach = int(vocabulary.FIGURES[name].moves_with_prices)
        return self._figures[name]

    def update(self, quotes: bool = True) -> bool:
        """Takes in what the ledger has touched, and the latest quotes if asked. True if a quote moved a holding."""
        ledger, book, totals = self.ledger, self.ledger.records.book, self.totals
        if book is None:
            return False
        if quotes:
            ledger.catch_up()
        touched = ledger.take_touched()
        positions = touched.positions | self._short_options  # Their cover turns on cash and on other holdings.
        if touched.repriced is not None:
            positions.update(totals.reprice(touched.repriced))
            self._meters.settle()
        if not quotes:
            self._meters.blur(touched.remarked)
        for key in positions:
            self._put_position(key, book)
        for number, entry in touched.deals.items():
            totals.put(f"{_DEAL}{number}", deal_item(ledger, self.mandate, entry))
        for instrument in touched.waiting:
            totals.put(f"waiting:{instrument}", waiting_item(ledger, instrument))
        if touched.registers:
            self._put_registers()
        for name, cell in self._figures.items():
            value = FIGURES[name](book, ledger)
            cell.total = value or 0
            cell.doubts = {name: [Doubt(f"the fund's {name}", 0)]} if value is None else None
        return bool(touched.repriced)

    def arm(self, leeway: Leeway) -> bool:
        """Lets quotes pass unread within the leeway. False if those not yet in the book may be past it already."""
        return self._meters.arm(leeway)

    def requote(self, listing: Listing) -> bool:
        """Counts a quote where the fund's mark may not have been the quote before it. True if it must be judged."""
        book = self.ledger.book
        assert book is not None
        mark, wake = book.mark(listing), False
        for holding in book.holdings_of(listing.id):
            wake |= self._meters.charge(holding, abs(mark - holding.mark)) or not holding.mark
        return wake

    def deals_in(self, table: Table) -> set[int]:
        keys = (key for cell in table.cells.values() for key in cell.members)
        return {int(key.removeprefix(_DEAL)) for key in keys if key.startswith(_DEAL)}

    def forget_changes(self) -> None:
        self.totals.forget_changes()
        self.manager.forget_changes()

    def discard(self) -> None:
        self.totals.discard()
        self.manager.leave(self.ledger.fund)
        self._meters.discard()

    def _put_registers(self) -> None:
        current = dict(register_items(self.ledger))
        for key in {*self._register_keys, *current}:
            self.totals.put(key, current.get(key))
        self._register_keys = list(current)

    def _put_position(self, key: str, book: Book) -> None:
        """Sums a holding or loan, and has the meters count a holding's quotes for as long as it is held."""
        ledger, holding = self.ledger, book.holdings.get(key)
        if holding is None:
            self.totals.put(key, loan_item(ledger, self.mandate, book.loans[key]) if key in book.loans else None)
            self._meters.drop(key)
            self._short_options.discard(key)
            return
        self.totals.put(key, holding_item(ledger, book, holding))
        listing = holding.listing
        if listing.kind == "option" and holding.side == "short":
            self._short_options.add(key)
        # Each future has a margin rate of its own.
        alone = listing.id if listing.kind in FUTURES else None
        self._meters.follow(holding, (holding.account, holding.side, alone, self.totals.whole_fund_sums(key)))
        own = book.marks.get(listing.id)
        listing.note_holder(ledger.fund, own.holds_until if own else BEFORE_ANY_QUOTE)
        if listing.id in ledger.records.stale:
            listing.note_holder(ledger.fund, listing.quoted_at + listing.quoted_at.resolution)
