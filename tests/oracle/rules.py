"""The limits that are no ratios: they have a row only while something offends."""

from .days import add_months, nth_day
from .mandates import SCOPE
from .rows import Offence

BBB_OR_BETTER = {"AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB"}


def merged(notices):
    """Field by field, the newest notice counts."""
    facts = {}
    for notice in sorted(notices, key=lambda notice: notice["ts"]):
        was_sound = facts.get("rating", "AAA") in BBB_OR_BETTER
        facts |= notice
        if facts.get("rating", "AAA") in BBB_OR_BETTER:
            facts.pop("downgraded_on", None)
        elif was_sound:
            facts["downgraded_on"] = notice.get("rating_date", notice["ts"].date())
    return facts


def offences(book):
    rows = {("reference_data", instrument): Offence(lacks_fact=True) for instrument in book.unknown_instruments}
    if book.letter not in SCOPE:
        return rows

    def add(limit, group, size, **terms):
        rows.setdefault((limit, group), Offence(**terms)).size += size

    for holding in book.holdings:
        if holding.kind not in SCOPE[book.letter]:
            add("scope", holding.id, abs(holding.quantity))
        if holding.quantity < 0:
            add("oversell", holding.id, -holding.quantity)
        if holding.kind == "abs" and book.letter in "RF" and holding.facts.get("rating") not in BBB_OR_BETTER:
            cure = add_months(holding.facts["downgraded_on"], 3) if "downgraded_on" in holding.facts else "none"
            add("abs_rating", holding.id, abs(holding.quantity), cure=cure, lacks_fact="rating" not in holding.facts)

    for repo in book.loans:
        if repo["role"] != "deposit" and repo["maturity"] > add_months(repo["start"], 12):
            venue_counts = book.letter in "RF" or (book.letter in "JY" and repo["venue"] == "interbank")
            if venue_counts:
                add("repo_term", repo["id"], repo["amount"])

    next_day_cash = book.cash + sum(amount for day, amount in book.coming_cash if day <= nth_day(book.day, 1))
    if (lowest := min(book.cash, next_day_cash) + book.to_roll) < 0:
        add("overdraft", None, -lowest, at_day_end=True)
    return rows
