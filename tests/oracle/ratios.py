"""The ratio limits, each written out as a formula."""

from collections import defaultdict

from .book import ZERO, to_fen
from .days import add_months, nth_day
from .mandates import (
    BONDS,
    COMPANY_SECURITIES,
    CONVERTIBLES,
    FUTURES,
    GOVERNMENT,
    RATE_BONDS,
    is_building_up,
    is_open,
    percent,
)
from .rows import Ratio, Sum


class Ratios:
    """`rows` maps (limit, group) to a Ratio. `family` holds the books of all the manager's funds."""

    def __init__(self, book, family, issuers):
        self.book, self.family, self.issuers, self.rows = book, family, issuers, {}
        self.building_up = is_building_up(book.profile, book.day)
        self.is_closed = book.letter == "Y" and not is_open(book.profile, book.day)
        self.futures()
        self.leverage()
        self.liquidity()
        self.allocation()
        self.concentration()
        self.across_the_manager()

    def add(self, limit, letters, amount, over, floor=None, cap=None, group=None, when=True, **terms):
        if self.book.letter in letters:
            terms.setdefault("cure", "working days" if self.book.letter == "F" else "trading days")
            floor, cap = (None if bound is None else percent(bound) for bound in (floor, cap))
            self.rows[limit, group] = Ratio(Sum() + amount, over, floor, cap, when and not self.building_up, **terms)

    def held(self, *kinds):
        return [holding for holding in self.book.holdings if holding.kind in kinds]

    def value(self, *kinds, side="long"):
        return total(holding for holding in self.held(*kinds) if holding.side == side)

    def loans(self, role):
        return [loan for loan in self.book.loans if loan["role"] == role]

    def traded_today(self, kind, field, wanted):
        trades = self.book.trades_today
        return sum(value for trade, facts, value in trades if facts["kind"] == kind and trade[field] == wanted)

    def is_locked(self, holding):
        return "locked_until" in holding.facts and self.book.day <= holding.facts["locked_until"]

    def short_government(self):
        amount, horizon = Sum(), add_months(self.book.day, 12)
        for holding in self.held(*GOVERNMENT):
            if "maturity" not in holding.facts:
                amount += Sum(may_rise=holding.quantity > 0, may_fall=holding.quantity < 0)
            elif holding.facts["maturity"] <= horizon:
                amount += holding.value
        return amount

    def margin(self):
        amount = Sum()
        for future in self.held(*FUTURES):
            rate = future.facts.get("margin_rate")
            amount += Sum(may_rise=True) if rate is None else to_fen(future.value * rate)
        for option in self.held("option"):
            if option.side == "short" and option.quantity > 0:
                per_lot = option.facts.get("margin_per_lot")
                amount += Sum(may_rise=True) if per_lot is None else to_fen(option.quantity * per_lot)
        return amount

    def futures(self):
        book, bonds, stocks = self.book, self.value(*BONDS), self.value("stock")
        long_bonds = Sum(bonds) - self.short_government()

        long, short = self.value("bond_future"), self.value("bond_future", side="short")
        opened, held = self.traded_today("bond_future", "offset", "open"), bool(self.held("bond_future"))
        self.add("bond_futures_long", "JRAF", long, book.nav, cap=15, at_day_end=True)
        self.add("bond_futures_short", "JRAF", short, bonds, cap=30, at_day_end=True)
        self.add("bond_futures_turnover", "JRAF", opened, book.prior_nav, cap=30)
        self.add("bond_net_exposure", "JAF", long_bonds + (long - short), book.total_assets, floor=80, when=held)

        long, short = self.value("index_future"), self.value("index_future", side="short")
        opened, held = self.traded_today("index_future", "offset", "open"), bool(self.held("index_future"))
        self.add("index_futures_long", "R", long, book.nav, cap=10, at_day_end=True)
        self.add("index_futures_short", "R", short, stocks, cap=20, at_day_end=True)
        self.add("index_futures_turnover", "R", opened, book.prior_nav, cap=20)
        self.add("equity_net_exposure", "R", stocks + long - short, book.total_assets, floor=0, cap=50, when=held)

        outright = sum(repo["value"] for repo in self.loans("lend") if repo.get("outright"))
        exposure, held = long_bonds + self.value(*FUTURES, "stock", "abs") + outright, bool(self.held(*FUTURES))
        self.add("futures_plus_securities", "R", exposure, book.nav, cap=95, when=held, at_day_end=True)

    def leverage(self):
        book = self.book
        for direction in ("borrow", "lend"):
            if repos := self.loans(direction):
                principal, cap = sum(repo["amount"] for repo in repos), 100 if self.is_closed else 40
                self.add("repo_cap", "RY", principal, book.prior_nav, cap=cap, group=direction)
            if interbank := [repo["amount"] for repo in repos if repo["venue"] == "interbank"]:
                self.add("repo_cap", "JF", sum(interbank), book.nav, cap=40, group=direction)
        self.add("leverage_cap", "JRAFY", book.total_assets, book.nav, cap=200 if self.is_closed else 140)

    def liquidity(self):
        book, in_force = self.book, not self.is_closed
        tied_up = self.loans("lend") + [d for d in self.loans("deposit") if d.get("early_withdrawal") != "free"]
        illiquid = sum(loan["value"] for loan in tied_up if loan["maturity"] >= nth_day(book.day, 10)) + total(
            h
            for h in book.holdings
            if h.kind == "abs" or h.facts.get("suspended") or h.facts.get("defaulted") or self.is_locked(h)
        )
        self.add("illiquid_cap", "JRAFY", illiquid, book.nav, cap=15, when=in_force, cure="freeze")
        liquid = self.short_government() + book.cash + book.to_roll - self.margin()
        self.add("cash_floor", "JRAF", liquid, book.nav, floor=5, cure="none", at_day_end=True)
        self.add("cash_floor", "Y", liquid, book.nav, floor=5, when=in_force, cure="none")

    def allocation(self):
        book, assets = self.book, self.book.total_assets
        in_force = not (book.letter == "Y" and is_open(book.profile, book.day, months_around=1))
        self.add("bond_floor", "JAFY", self.value(*BONDS), assets, floor=80, when=in_force)
        self.add("rate_bond_floor", "Y", self.value(*RATE_BONDS), assets - max(0, book.cash), floor=80, when=in_force)
        self.add("equity_cap", "R", self.value("stock"), assets, cap=50)
        self.add("equity_cap", "F", self.value("stock", "warrant"), assets, cap=20)
        self.add("convertible_cap", "R", self.value(*CONVERTIBLES), assets, cap=20)
        self.add("ncd_cap", "R", self.value("ncd"), assets, cap=20)
        self.add("abs_total_cap", "JRAF", self.value("abs"), book.nav, cap=20)
        self.add("warrant_cap", "F", self.value("warrant"), book.nav, cap=3)
        self.add("warrant_purchases", "F", self.traded_today("warrant", "side", "buy"), book.prior_nav, cap="0.5")
        self.add("sme_total_cap", "F", self.value("sme_private"), book.nav, cap=20)
        self.add("locked_total_cap", "F", total(filter(self.is_locked, book.holdings)), book.nav, cap=20)
        fixed = sum(d["value"] for d in self.loans("deposit") if d.get("early_withdrawal", "none") == "none")
        self.add("term_deposit_cap", "A", fixed, book.nav, cap=30, cure="working days")

    def concentration(self):
        nav = self.book.nav
        for limit, letters, holdings, fact, cap in (
            ("issuer_cap", "JRAFY", self.held(*COMPANY_SECURITIES), "issuer", 10),
            ("abs_originator_cap", "JRA", self.held("abs"), "originator", 10),
            ("sme_bond_cap", "F", self.held("sme_private"), "id", 10),
            ("locked_issuer_cap", "F", filter(self.is_locked, self.book.holdings), "issuer", 2),
        ):
            for group, members in grouped(holdings, fact).items():
                unplaced = fact not in members[0].facts
                self.add(limit, letters, total(members), nav, cap=cap, group=group, lacks_fact=unplaced)
        for held in self.held("abs"):
            self.add("abs_tranche_cap", "JRAF", held.quantity, held.facts.get("issue_size"), cap=10, group=held.id)

        banks = {bank: total(ncds) for bank, ncds in grouped(self.held("ncd"), "issuer").items()}
        for deposit in self.loans("deposit"):
            banks[deposit["bank"]] = banks.get(deposit["bank"], 0) + deposit["value"]
        for bank, amount in banks.items():
            qualified = self.issuers.get(bank, {}).get("custodian_qualified")
            cap, unsaid = 20 if qualified else 5, qualified is None
            self.add("bank_cap", "A", amount, nav, cap=cap, group=bank, cure="working days", lacks_fact=unsaid)

    def across_the_manager(self):
        funds, every_vehicle = ("open_fund", "closed_fund"), ("open_fund", "closed_fund", "account")
        for limit, letters, kinds, fact, size, cap, vehicles, spares_trackers in (
            ("manager_security_cap", "JRAFY", COMPANY_SECURITIES, "id", "issue_size", 10, funds, True),
            ("manager_abs_cap", "JRAF", {"abs"}, "originator", "abs_outstanding", 10, funds, False),
            ("manager_warrant_cap", "F", {"warrant"}, "id", "issue_size", 10, funds, False),
            ("manager_float_funds", "RF", {"stock"}, "id", "float_shares", 15, ("open_fund",), True),
            ("manager_float_all", "RF", {"stock"}, "id", "float_shares", 30, every_vehicle, True),
        ):
            pooled = grouped((h for h in self.pool(vehicles, spares_trackers) if h.kind in kinds), fact)
            for group, members in grouped(self.held(*kinds), fact).items():
                facts = members[0].facts if fact == "id" else self.issuers.get(group, {})
                quantity = sum(holding.quantity for holding in pooled[group])
                self.add(limit, letters, quantity, facts.get(size), cap=cap, group=group)

    def pool(self, vehicles, spares_trackers):
        for other in self.family:
            if self.book.letter == "F":
                counts = other.profile["custodian"] == self.book.profile["custodian"]
            else:
                counts = not (spares_trackers and other.profile.get("index_tracking"))
            if counts and other.profile.get("vehicle", "open_fund") in vehicles:
                yield from other.holdings


def total(holdings):
    return sum((holding.value for holding in holdings), ZERO)


def grouped(holdings, fact):
    """A holding that lacks the fact stands alone under its own id."""
    groups = defaultdict(list)
    for holding in holdings:
        groups[holding.facts.get(fact, holding.id)].append(holding)
    return groups
