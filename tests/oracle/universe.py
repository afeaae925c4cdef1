"""Random reference data and opening books, placed near the limits' bounds."""

from decimal import Decimal

from .days import DAY, add_months, nth_day
from .mandates import BONDS, DERIVATIVES, LETTERS, RATE_BONDS, SCOPE

BANKS = ["BANK0", "BANK1"]
COMPANIES = ["CO0", "CO1", "CO2", "CO3"]
ORIGINATORS = ["ORIG0", "ORIG1"]
RATINGS = ["AAA", "AA", "BBB", "BBB-", "BB+"]
ALWAYS_LISTED = [
    *("treasury", "treasury", "policy_bank", "local_government", "mtn", "corporate", "sme_private", "convertible"),
    *("ncd", "abs", "abs", "stock", "stock", "warrant", "bond_future", "index_future", "option"),
]
OPTIONAL_FACTS = ["issuer", "originator", "maturity", "issue_size", "float_shares", "rating", "margin_rate"]
TYPICAL_PRICES = {"stock": 20, "warrant": 2, "fund": 1, "index_future": 3900, "option": 0.2}
TYPICAL_SHARE_OF_NAV = {"warrant": 0.03, "bond_future": 0.15, "option": 0.002, "abs": 0.07}
NAV = 100_000_000


def decimal(number, places=2):
    return Decimal(f"{number:.{places}f}")


def instrument_facts(random, kind, day):
    if kind == "bond_future":
        return {"multiplier": 10_000, "margin_rate": random.choice(["0.02", "0.035"])}
    if kind == "index_future":
        return {"multiplier": 300, "margin_rate": random.choice(["0.12", "0.08"])}
    if kind == "option":
        terms = {"underlying": "X11", "strike": 20, "option_type": random.choice(["call", "put"])}
        return {**terms, "multiplier": 10_000, "margin_per_lot": random.choice([3000, "4100.55"])}
    facts = {
        "issuer": random.choice(BANKS if kind == "ncd" else COMPANIES),
        "issue_size": random.choice([1, 2, 100]) * int(NAV / TYPICAL_PRICES.get(kind, 100)),
    }
    if kind in BONDS:
        facts["maturity"] = add_months(day, random.choice([6, 12, 12, 60])) + random.randint(-1, 4) * DAY
    if kind == "abs":
        rated_on = add_months(day, random.choice([0, -3, -4])) + random.randint(-2, 5) * DAY
        facts |= {"originator": random.choice(ORIGINATORS), "rating": random.choice(RATINGS), "rating_date": rated_on}
    if kind == "stock":
        facts["float_shares"] = random.choice([2_000_000, 3_500_000, 100_000_000])
    if random.random() < 0.15:
        facts["locked_until"] = day + random.randint(-1, 6) * DAY
    return facts | {flag: random.random() < 0.05 for flag in ("suspended", "defaulted")}


def issuer_facts(random):
    return {"custodian_qualified": random.random() < 0.6, "abs_outstanding": random.choice([10**6, 2 * 10**6, 10**8])}


def fund_facts(random, day):
    first_open_day = add_months(day, random.choice([0, 0, 0, 1, -1, 5])) + random.randint(-5, 5) * DAY
    return {
        "manager": random.choice(["M0", "M0", "M1"]),
        "custodian": random.choice(["C0", "C0", "C1"]),
        "mandate": random.choice(list(LETTERS)),
        "effective_date": add_months(day, random.choice([-6, -24, -24, -24])) + random.randint(0, 5) * DAY,
        "vehicle": random.choice(["open_fund"] * 4 + ["closed_fund", "account"]),
        "index_tracking": random.random() < 0.15,
        "open_periods": [[first_open_day, first_open_day + random.randint(0, 7) * DAY]],
    }


def loan_terms(random, start):
    maturities = [nth_day(start, count) for count in (1, 1, 2, 9, 10, 11, 12)]
    maturities += [start + 3 * DAY, add_months(start, 12), add_months(start, 12) + DAY]
    return {
        "amount": random.choice([1, 5, 5, 15, 20, 30, 40]) * NAV // 100 - random.choice([0, 0, 1, 50_000]),
        "rate": random.choice(["0.0185", "0.021", "0.0333"]),
        "maturity": random.choice(maturities),
    }


def repo_terms(random, start):
    return loan_terms(random, start) | {
        "direction": random.choice(["borrow", "borrow", "lend"]),
        "venue": random.choice(["interbank", "interbank", "exchange"]),
        "outright": random.random() < 0.3,
    }


def deposit_terms(random, start):
    withdrawal = random.choice([{}, *({"early_withdrawal": way} for way in ("none", "conditional", "free"))])
    return loan_terms(random, start) | {"bank": random.choice(BANKS), **withdrawal}


def opening_book(random, letter, listings, prices, day):
    """A snapshot's fields, with a NAV of about NAV."""
    positions, invested = [], 0
    allowed = [name for name, facts in listings.items() if facts["kind"] in SCOPE.get(letter, BONDS | {"stock"})]
    anchor = next(name for name in listings if listings[name]["kind"] in RATE_BONDS - {"treasury"})
    chosen = dict.fromkeys([*random.sample(allowed, min(len(allowed), 6)), random.choice(list(listings))])
    start = nth_day(day, -1)
    repos = [{"start": start, **repo_terms(random, start)}] * (random.random() < 0.5)
    deposits = [{"start": start, **deposit_terms(random, start)}] * (random.random() < 0.25)
    for loan in repos + deposits:
        # Unlike any other, so that it is not taken for a loan that is known already.
        loan["amount"] -= (number := random.randint(2, 40_000))
        loan["id"] = f"L{number}"
    invested += sum(loan["amount"] * (-1 if loan.get("direction") == "borrow" else 1) for loan in repos + deposits)
    cash = decimal(NAV * random.choice([0.001, 0.05, 0.052, 0.1, 0.18]))
    for name in [*(name for name in chosen if name != anchor), anchor]:
        kind = listings[name]["kind"]
        value = NAV * TYPICAL_SHARE_OF_NAV.get(kind, 0.1) * random.choice([0.19, 0.5, 0.9, 0.99, 0.999, 1.001])
        if name == anchor:
            value = NAV * 0.98 - invested - float(cash)
        position = {"instrument": name, "price": decimal(prices[name], 4)}
        position["quantity"] = max(1, int(value / prices[name] / listings[name].get("multiplier", 1)))
        if kind in DERIVATIVES:
            position["side"] = random.choice(["long", "short"])
        else:
            invested += value
        if kind in BONDS and random.random() < 0.5:
            position["accrued"] = decimal(random.random(), 8)
        positions.append(position)
    book = {"prior_nav": decimal(NAV * random.choice([1, 1, 0.99, 1.003])), "cash": cash, "positions": positions}
    book |= {"settlement_reserve": 1_500_000, "margin_deposit": 600_000, "payables": "123456.78"}
    if random.random() < 0.4:
        book |= {"receivables": 6_000_000, "payables": "6123456.78"}
    if random.random() < 0.4:
        book["class_nav"] = {"A": 70_000_000, "C": 30_000_000}
    return book | {"repos": repos, "deposits": deposits}
