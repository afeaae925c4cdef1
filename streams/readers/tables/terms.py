"""A trade's quantity, price, accrued interest and fee, in the book's units and checked against its amount."""

from decimal import Decimal
from typing import NamedTuple

from streams.readers import codes
from streams.readers.tables.row import Row, tidy

_ZERO, _ONE, _FEN = Decimal(0), Decimal(1), Decimal("0.01")
_BOND_UNITS = (_ONE, Decimal(10), Decimal(100), _FEN)  # 张, 手, 万元 of face, 元 of face
_SHARE_UNITS = (_ONE, Decimal(100))
_PRICE_ROUNDING = Decimal("0.005")
_LEAST_ACCRUED, _MOST_ACCRUED = Decimal("0.002"), Decimal(15)  # per 100 of face
_LEAST_HKD, _MOST_HKD = Decimal("0.75"), Decimal("0.98")  # in yuan
_LEAST_COMMISSION, _MOST_CHARGES = Decimal(50), Decimal("0.02")  # yuan, and a share of the amount
UNCHECKED_BONDS = "with no amount to check them against, bond quantities are read as 张 (100 yuan of face)"
_FEE_PARTS = (
    "commission", "stamp_duty", "transfer_fee", "handling_fee", "regulatory_fee", "clearing_fee", "exchange_fee",
    "surcharge", "other_fee",
)  # fmt: skip


class Terms(NamedTuple):
    quantity: Decimal
    price: Decimal
    accrued: Decimal | None


def fee_of(row: Row) -> Decimal | None:
    """手续费 is a total in some systems and one more charge in others: it is a total where it equals the rest."""
    costs = {name: row.number(name) or _ZERO for name in ("fee", "charges", *_FEE_PARTS) if name in row.given}
    if not costs:
        return None
    if any(cost < 0 for cost in costs.values()):
        row.notices.append("negative fees are read as money paid")
        costs = {name: abs(cost) for name, cost in costs.items()}
    total, charges = costs.pop("fee", _ZERO), costs.pop("charges", _ZERO)
    parts = sum(costs.values(), _ZERO)
    if total:
        return total
    could_be_total = costs.get("commission") or sum(map(bool, costs.values())) > 1
    if (could_be_total and abs(charges - parts) <= _FEN) or charges == costs.get("commission"):
        return parts
    return parts + charges


def terms_of(row: Row, code: str, counted: Decimal, is_derivative: bool, fee: Decimal) -> Terms:
    """`counted` is the quantity in the file's own unit."""
    is_bond = not is_derivative and (codes.is_bond(code) or _has_bond_terms(row, code))
    multiplier = row.number("multiplier") or codes.futures_multiplier(code) or codes.option_multiplier(code)
    units = (_ONE,) if is_derivative else _units(row, is_bond, code)
    amount = abs(row.number("amount") or _ZERO)
    net = abs(row.number("net_amount") or _ZERO)
    if is_derivative and not (multiplier and amount):
        return _readings(row, counted)[0]
    if not (amount or net):
        if is_bond and len(units) > 1:
            row.notices.append(UNCHECKED_BONDS)
        return _only(row, _readings(row, counted * units[0]))
    name = "amount" if amount else "net_amount"
    amount, size = amount or net, multiplier or 1

    def gives(terms: Terms, price: Decimal, target: Decimal) -> bool:
        slack = terms.quantity * size * _PRICE_ROUNDING + _FEN * row.unit(name)[0]
        if name == "net_amount":
            slack += target / 500  # for charges that the file does not list
        gap = abs(terms.quantity * size * price - target)
        return gap <= slack or abs(gap - fee) <= slack

    def fitted(readings: list[Terms]) -> Terms | None:
        for target in (amount, net):
            settled = [one for one in readings if one.accrued and gives(one, one.price + one.accrued, target)]
            if settled:
                return settled[0]
        first = readings[0]
        if gives(first, first.price, amount):
            if first.accrued and "price" in row.given and not row.given.keys() & {"clean_price", "full_price"}:
                if net and gives(first, first.price, net):
                    return first._replace(price=first.price - first.accrued)
                row.notices.append("prices beside accrued interest are read as clean; else map them to full_price")
            return _only(row, readings)
        if (rate := row.exchange_rate()) and gives(first, first.price * rate, amount):
            return first
        implied = (amount - (fee if name == "net_amount" else 0)) / first.quantity - first.price
        if is_bond and first.accrued is None and "full_price" not in row.given and 0 < implied < _MOST_ACCRUED:
            row.notices.append("a bond's amount above quantity × price is read as accrued interest")
            return first._replace(accrued=implied) if name == "amount" else first
        return None

    for unit in units:
        if terms := fitted(_readings(row, counted * unit)):
            if unit != units[0]:
                row.notices.append(f"to agree with the amount, the quantity is multiplied by {unit}")
            return terms
    stated = _only(row, _readings(row, counted * units[0]))
    worth = tidy(stated.quantity * stated.price * size)
    raise row.wrong(name, f"{tidy(amount):,} is not quantity × price, which is {worth:,}, in any usual unit")


def connect_price(row: Row, quantity: Decimal, side: str, fee: Decimal) -> Decimal | None:
    """In yuan, where a Stock Connect row has its price in Hong Kong dollars and its money in yuan.

    币种 may then be either, since some brokers give the account's currency there. None if the usual reading will do.
    """
    price, rate = row.number("price") or _ZERO, row.number("exchange_rate")
    is_stated = rate and (row.is_foreign() or "currency" not in row.given)
    if is_stated or price <= 0 or row.unit("quantity")[1] == "手":
        return None
    cash = abs(row.cash() or _ZERO)
    for worth in (abs(row.number("amount") or _ZERO), cash and cash + (-fee if side == "buy" else fee)):
        if _LEAST_HKD < worth / quantity / price < _MOST_HKD:
            row.notices.append("Hong Kong prices are turned into yuan at the rate that the amount implies")
            return worth / quantity
    return None


def as_paid(row: Row, code: str, side: str, terms: Terms, fee: Decimal | None) -> tuple[Terms, Decimal | None]:
    """A running balance vouches for the cash that moved, so what the columns do not explain is interest or a charge."""
    cash, sign = abs(row.cash() or _ZERO), 1 if side == "buy" else -1
    worth = terms.quantity * (terms.price + (terms.accrued or 0))
    if not cash or row.is_foreign():
        return terms, fee
    amount = abs(row.number("amount") or _ZERO)
    # An average price is rounded, and the amount is not.
    is_rounded = abs(amount - worth) <= terms.quantity * _PRICE_ROUNDING and abs(amount - cash) > _FEN
    rest = cash - sign * (fee or 0) - (amount if is_rounded else worth)
    if abs(rest) <= (_FEN if amount else _FEN + terms.quantity * _PRICE_ROUNDING):
        return terms, fee
    if codes.is_bond(code) and terms.accrued is None and _LEAST_ACCRUED <= rest / terms.quantity < _MOST_ACCRUED:
        row.notices.append("a bond's amount above quantity × price is read as accrued interest")
        return terms._replace(accrued=rest / terms.quantity), fee
    charged = round((fee or 0) + sign * rest, 2)
    if 0 <= charged <= _LEAST_COMMISSION + worth * _MOST_CHARGES:
        row.notices.append("where the fees that are listed do not give the cash that moved, the fee is the difference")
        return terms, charged
    raise row.wrong("net_amount", f"{cash:,} is not the trade's amount with its fees, which is {tidy(cash - rest):,}")


def _has_bond_terms(row: Row, code: str) -> bool:
    names = ("accrued", "interest", "total_interest", "clean_price", "full_price", "face")
    return not codes.is_stock(code) and any(row.number(name) for name in names)


def _units(row: Row, is_bond: bool, code: str) -> tuple[Decimal, ...]:
    """What one unit of the file's quantity may be, likeliest first."""
    if "quantity" not in row.given:
        # Face is in yuan or in 万元.
        return (_FEN,) if row.unit("face") != (1, "") else (_FEN, Decimal(100))
    scale, unit = row.unit("quantity")
    if unit == "手":
        if code.endswith(".HK"):
            raise row.wrong("quantity", "a Hong Kong lot has no fixed size; give shares")
        return (Decimal(10 if is_bond else 100),)
    if unit == "元":
        return (_FEN,)
    if unit or (scale > 1 and not is_bond):
        return (_ONE,)
    if is_bond:
        return _BOND_UNITS
    return _SHARE_UNITS if codes.is_stock(code) else _BOND_UNITS[:3]


def _readings(row: Row, quantity: Decimal) -> list[Terms]:
    """More than one if 应计利息 could be either for 100 of face or for the whole trade."""
    price, clean, full = row.number("price"), row.number("clean_price"), row.number("full_price")
    if clean and full:
        return [Terms(quantity, clean, full - clean or None)]
    if full and price and price < full:
        return [Terms(quantity, price, full - price)]
    stated = clean or full or price
    if stated is None:
        raise row.missing("price")
    if stated <= 0:
        raise row.wrong("price", "it must be above zero")
    choices: list[Decimal | None] = [None]
    if each := row.number("accrued"):
        choices = [each]
    elif total := row.number("total_interest"):
        choices = [abs(total) / quantity]
    elif either := abs(row.number("interest") or _ZERO):
        choices = [either] if either < _MOST_ACCRUED else []
        if not choices or either / quantity >= _LEAST_ACCRUED:
            choices.append(either / quantity)
    elif full:
        row.notices.append("full prices with no accrued interest beside them are booked whole")
    return [Terms(quantity, stated - (accrued or 0) if full else stated, accrued) for accrued in choices]


def _only(row: Row, readings: list[Terms]) -> Terms:
    if len(set(readings)) > 1:
        raise row.wrong("interest", "for 100 of face, or in all? Map the column to `accrued` or `total_interest`")
    return readings[0]
