"""The facts that would clear a fund's `unknown` rows, sorted by the table that can give them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from processors.engine import Engine
from processors.events import Instrument
from processors.market.listing import Listing
from processors.market.market import Market
from processors.market.ratings import ratings_of
from processors.values.kinds import is_readable
from streams.cli.table import Line, table
from streams.cli.terminal import plain, styled
from streams.readers.valuation.naming import BOND_KINDS
from streams.wording.formatting import is_duty

_NOT_NEEDED = "-"
_OWNERS = {"custodian_qualified": "issuer", "abs_outstanding": "originator"}
_COUPON_TERMS = ("coupon_rate", "coupon_frequency", "interest_start", "maturity")
# Their prices hold their interest, and their coupons rise each year.
_NO_PLAIN_COUPON = {"convertible", "exchangeable"}
_HINTS = {
    "custodian_qualified": "yes or no: the bank may act as a fund custodian",
    "abs_outstanding": "张 of all the originator's asset-backed securities",
    "kind": "such as stock, treasury, policy_bank, corporate, mtn, ncd, abs or fund",
    "issuer": "the company's name, with or without 有限公司",
    "maturity": "a date",
    "rating": "on the long-term scale, such as AA+",
    "ratings": "that agency's rating could not be read; give one such as AA+",
    "issue_size": "shares, or 张 of 100 yuan",
    "float_shares": "shares",
    "multiplier": "yuan a lot for each point of the price, such as 10000 or 300",
    "margin_rate": "such as 2%",
    "margin_per_lot": "yuan",
    "option_type": "call or put",
    "venue": "exchange or interbank",
    "defaulted": "yes, if a value of zero is right",
    "coupon_rate": "a year, such as 2.35%",
    "coupon_frequency": "payments a year: 1, 2 or 4, or 0 if all is paid at maturity",
    "interest_start": "the date from which interest runs (起息日)",
    "issue_price": "for 100 of face, if it was issued at a discount and has no coupon",
    "price": "in yuan unless the instrument has a currency; for a bond, clean",
    "rate": "yuan for one unit of the currency, such as 0.92",
}


@dataclass
class Wanted:
    # By instrument: the fields that it lacks, and those that it may be given.
    fields: dict[str, set[str]] = field(default_factory=dict)
    optional: dict[str, set[str]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    # The issuer or originator that a wanted fact is about, which its row must repeat.
    known: dict[tuple[str, str], str] = field(default_factory=dict)
    prices: set[str] = field(default_factory=set)
    rates: set[str] = field(default_factory=set)
    # What no table holds.
    other: set[str] = field(default_factory=set)

    @property
    def columns(self) -> list[str]:
        return in_order({name for _, name in self.known}.union(*self.fields.values()))

    def cell(self, code: str, name: str) -> str:
        return "?" if name in self.fields.get(code, ()) else self.known.get((code, name), _NOT_NEEDED)


def in_order(names: set[str]) -> list[str]:
    usual = [name for name in Instrument.__struct_fields__ if name in names]
    return usual + sorted(names.difference(usual))


def hint(column: str) -> str | None:
    return _HINTS.get(column.partition(".")[0]) if "attributes." not in column else None


def find_wanted(engine: Engine, fund_id: str) -> Wanted:
    wanted, market, book = Wanted(), engine.market, engine.funds[fund_id].ledger.book
    for fact in set(_missing(engine, fund_id)):
        name, _, subject = fact.removeprefix("a usable ").partition(" of ")
        role = "issuer" if name.startswith("issuer.") else _OWNERS.get(name)
        listing = _listing_for(subject, role, market)
        if name == "fx rate":
            wanted.rates.add(subject)
        elif listing and name == "price":
            wanted.prices.add(listing.id)
            wanted.optional.setdefault(listing.id, set()).add("defaulted")
        elif listing and (role or name.partition(".")[0] in Instrument.__struct_fields__):
            fields = wanted.fields.setdefault(listing.id, set())
            fields.update(_rating_columns(listing) if name == "rating" else [name])
            if role and role in listing.terms:
                wanted.known[listing.id, role] = listing.terms[role]
            elif role:
                fields.add(role)
        else:
            wanted.other.add(fact)
    for holding in book.holdings.values() if book else ():
        if terms := _coupon_terms_unsaid(holding.listing):
            wanted.optional.setdefault(holding.listing.id, set()).update(terms)
    wanted.names = {code: market.listings[code].terms.get("name", "") for code in (*wanted.fields, *wanted.optional)}
    return wanted


def _missing(engine: Engine, fund_id: str) -> Iterator[str]:
    """A row itself lists only the first few."""
    for row in engine.report(fund_id)["limits"]:
        if is_duty(row):
            yield from row["missing"]
        elif row["status"] == "unknown":
            check, shown = engine.funds[fund_id].checks[row["limit"]], row["group"] or ""
            # A holding whose issuer is not known is a group of its own, under its exact id.
            reading = check.read(shown) or check.read(check.terms.group_of(shown))
            yield from reading.missing if reading and reading.missing else row["missing"]


def _listing_for(subject: str, role: str | None, market: Market) -> Listing | None:
    """The instrument in whose row to ask about an instrument, an issue, or the party that has this role."""
    if subject in market.listings and market.listings[subject].record:
        return market.listings[subject]
    if role:
        names = market.parties.spellings(subject)
        found = [it for it in market.naming(names) if market.parties.spellings(it.terms.get(role, "")) == names]
    else:
        # Not `codes_of`, which would make an instrument of a repo's id.
        found = [it for it in market.listings.values() if it.record and it.issue == subject]
    return min(found, key=lambda listing: listing.id, default=market.listings.get(subject))


def _rating_columns(listing: Listing) -> list[str]:
    """A rating that cannot be read must be replaced where it stands, since it may be the lowest."""
    ratings = ratings_of(listing.record.definition) if listing.record else {}
    unread = [agency for agency, rating in ratings.items() if rating and rating.strip() and not is_readable(rating)]
    return [f"ratings.{agency}" if agency else "rating" for agency in unread] or ["rating"]


def _coupon_terms_unsaid(listing: Listing) -> set[str]:
    if listing.kind not in BOND_KINDS - _NO_PLAIN_COUPON or (listing.schedule and listing.schedule.accrues):
        return set()
    if listing.kind == "ncd" and "coupon_rate" not in listing.terms:
        return {"issue_price", "interest_start", "maturity"} - listing.terms.keys()
    return set(_COUPON_TERMS) - listing.terms.keys()


def wanted_section(wanted: Wanted) -> Iterator[str]:
    if wanted.fields:
        columns = wanted.columns
        cells = {code: [wanted.cell(code, name) for name in columns] for code in sorted(wanted.fields)}
        yield ""
        yield styled("Reference data that would clear the unknown rows (? is needed)", bold=True)
        yield from table(("id", "name", *columns), [Line((code, wanted.names[code], *cells[code])) for code in cells])
        yield from (plain(f"  {name}: {hint(name)}") for name in columns if hint(name))
    if wanted.prices or wanted.rates:
        yield ""
        yield styled("Prices and exchange rates that would clear the unknown rows", bold=True)
        for code in sorted(wanted.prices):
            yield plain(f"  price of {code}, or `defaulted` if a value of zero is right")
        yield from (plain(f"  fx rate of {currency}: {hint('rate')}") for currency in sorted(wanted.rates))
    if wanted.fields or wanted.prices or wanted.rates:
        yield "--template FILE.xlsx writes a table of these; fill it in and name it after the sheet."
    if wanted.other:
        yield ""
        yield styled("Also missing, and held by no instrument table (see docs/events.md)", bold=True)
        yield from (plain(f"  {fact}") for fact in sorted(wanted.other))
        if any("#" in fact for fact in wanted.other):
            yield "  A repo takes its terms from its deal: name the trade file that has it after the sheet."
            yield "  Other terms go in the snapshot: `fundwatch import` prints it, to edit and replay."
