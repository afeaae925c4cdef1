"""The ways in which a basket is tried. Each row gets the worst of its verdicts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from processors.events import Bid, Deal, Trade
from processors.limits.episodes import Step
from processors.limits.findings import Finding
from processors.limits.fund import Fund
from processors.trials.trial import Marks, is_on_cash, trying
from processors.values.money import fine

# An order's price is tried as the mark if it is further from it than this, in per cent.
_NEAR_THE_MARK = 1


class Scenario(NamedTuple):
    # None for the deals as they are, on the book as it is.
    basis: str | None
    deals: Sequence[Deal]
    marks: Marks

    def may_refuse(self, finding: Finding) -> bool:
        """Most bids are scaled back, so a ratio or overdraft that one filled in full would break is only a warning."""
        limit = finding.check.limit
        return self.basis != "filled" or not (limit.bounds or is_on_cash(limit))


def scenarios(deals: Sequence[Deal], funds: Mapping[str, Fund]) -> Iterator[Scenario]:
    yield Scenario(None, deals, {})
    if marks := _order_prices(deals, funds):
        yield Scenario("order_price", deals, marks)
    filled = [_filled(deal, funds[deal.fund]) for deal in deals]
    if filled != list(deals):
        yield Scenario("filled", filled, {})
        if marks := _order_prices(filled, funds):
            yield Scenario("filled", filled, marks)


def is_refused(deals: Sequence[Deal], funds: Mapping[str, Fund], step: Step) -> bool:
    for scenario in scenarios(deals, funds):
        with trying(scenario.deals, funds, step, scenario.marks) as trial:
            refused = any(map(scenario.may_refuse, trial.refusing()))
        if refused and not is_excused(scenario, funds, step):
            return True
    return False


def is_excused(scenario: Scenario, funds: Mapping[str, Fund], step: Step) -> bool:
    """Deals that bring a broken limit closer are not refused for their fees alone."""
    free = [replace(deal, fee=None) if isinstance(deal, Trade) and deal.fee else deal for deal in scenario.deals]
    if free == list(scenario.deals):
        return False
    with trying(free, funds, step, scenario.marks) as trial:
        return not any(map(scenario.may_refuse, trial.refusing())) and trial.eases_a_breach()


def _order_prices(deals: Sequence[Deal], funds: Mapping[str, Fund]) -> Marks:
    marks: dict[str, dict[str, int]] = {}
    for deal in deals:
        ledger = funds[deal.fund].ledger
        if isinstance(deal, Trade) and ledger.book:
            listing, price = ledger.market.listing(deal.instrument), fine(deal.price)
            mark = ledger.book.marks.price(listing, listing, ledger.book.today)
            if mark and 100 * abs(price - mark) > _NEAR_THE_MARK * mark:
                marks.setdefault(deal.fund, {})[deal.instrument] = price
    return marks


def _filled(deal: Deal, fund: Fund) -> Deal:
    listing = fund.ledger.market.listings.get(deal.instrument) if isinstance(deal, Bid) else None
    if not isinstance(deal, Bid) or listing is None or listing.kind is None:
        return deal
    same = {name: getattr(deal, name) for name in ("ts", "id", "fund", "instrument", "quantity", "price", "related")}
    # A new issue is bought from no counterparty.
    return Trade(**same, side="buy", offset="open", venue="exchange")
