"""Exact arithmetic.

Amounts and quantities are integers of hundredths (fen). Prices, rates and multipliers are integers of 1e-8.
"""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

ONE = 100
FINE = 10**8
LARGEST = Decimal(10**15)

_EXACT = Context(prec=60, rounding=ROUND_HALF_UP)
_HUNDRED, _FINE = Decimal(ONE), Decimal(FINE)
_HALF, _multiply_add = Decimal("0.5"), Context(prec=60, rounding=ROUND_DOWN).fma
_multiply, _to_integer = _EXACT.multiply, _EXACT.to_integral_value


def hundredths(number: Decimal) -> int:
    return int(_to_integer(_multiply(number, _HUNDRED)))


def fine(number: Decimal) -> int:
    return int(_to_integer(_multiply(number, _FINE)))


def fine_price(number: Decimal) -> int:
    """`fine` in one step, for a number above zero."""
    return int(_multiply_add(number, _FINE, _HALF))


def divide(numerator: int, denominator: int) -> int:
    """Rounds half away from zero. The denominator is above zero."""
    if numerator >= 0:
        return (2 * numerator + denominator) // (2 * denominator)
    return -((denominator - 2 * numerator) // (2 * denominator))


def times(amount: int, factor: Fraction) -> int:
    return divide(amount * factor.numerator, factor.denominator)


def value_of(quantity: int, price: int, multiplier: int) -> int:
    return divide(quantity * price * multiplier, FINE * FINE)


def decimal_text(amount: int) -> str:
    digits = str(amount) if amount >= ONE else f"{amount:0{3 + (amount < 0)}d}"
    return f"{digits[:-2]}.{digits[-2:]}"


def optional_text(amount: int | None) -> str | None:
    return None if amount is None else decimal_text(amount)
