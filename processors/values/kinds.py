"""The kinds of instrument, and the order of credit ratings."""

from typing import Literal, get_args

Kind = Literal[
    "treasury", "local_government", "central_bank_bill", "policy_bank", "agency", "financial", "subordinated",
    "enterprise", "corporate", "mtn", "commercial_paper", "broker_short_term", "sme_private", "separable_bond",
    "convertible", "exchangeable", "ncd", "abs", "stock", "warrant", "fund", "bond_future", "index_future", "option",
]  # fmt: skip
KINDS: tuple[str, ...] = get_args(Kind)
FUTURES = frozenset({"bond_future", "index_future"})
DERIVATIVES = FUTURES | {"option"}

_GRADES = ("D", "C", "CC", "CCC", "B", "BB", "BBB", "A", "AA", "AAA")
_RANKS = {
    grade + notch: 3 * place + step for place, grade in enumerate(_GRADES) for step, notch in enumerate(("-", "", "+"))
}


def plain_rating(rating: str) -> str:
    """Drops the marks that agencies add, as in `AAAsf` and `AA+(sf)`."""
    return rating.upper().replace(" ", "").removesuffix("(SF)").removesuffix("SF")


def rating_rank(rating: str) -> int | None:
    """Higher is better. None for what is not on the long-term scale."""
    return _RANKS.get(plain_rating(rating))
