"""The five agreements' instrument sets, fees and periods."""

from decimal import Decimal

from .days import add_months

LETTERS = {
    "swsmu-jingli": "J",
    "swsmu-ruixuan": "R",
    "yinhua-antai": "A",
    "taikang-fengying": "F",
    "swsmu-yongli": "Y",
    "none": "-",
}

RATE_BONDS = {"treasury", "central_bank_bill", "policy_bank"}
GOVERNMENT = {"treasury", "local_government"}
CONVERTIBLES = {"convertible", "exchangeable"}
BONDS = {
    *RATE_BONDS,
    *CONVERTIBLES,
    *("local_government", "agency", "financial", "subordinated", "enterprise", "corporate", "mtn"),
    *("commercial_paper", "broker_short_term", "sme_private", "separable_bond"),
}
COMPANY_SECURITIES = (BONDS - RATE_BONDS - GOVERNMENT) | {"stock", "warrant", "ncd"}
FUTURES = {"bond_future", "index_future"}
DERIVATIVES = FUTURES | {"option"}

_COMMON = (BONDS - {"broker_short_term", "sme_private"}) | {"ncd", "abs", "bond_future"}
SCOPE = {
    "J": _COMMON - CONVERTIBLES - {"subordinated"},
    "R": (_COMMON - {"agency"}) | {"stock", "index_future", "option"},
    "A": _COMMON - CONVERTIBLES,
    "F": BONDS | {"ncd", "abs", "stock", "warrant", "bond_future"},
    "Y": RATE_BONDS | {"ncd"},
}


def percent(figure):
    return Decimal(figure) / 100


FEES = {
    "J": [percent("0.30"), percent("0.10")],
    "R": [percent("0.60"), percent("0.20")],
    "A": [percent("0.05")],
    "F": [percent("0.70"), percent("0.20")],
    "Y": [percent("0.30"), percent("0.10")],
    "-": [],
}
CLASS_C_FEE = {"J": percent("0.20"), "R": percent("0.40"), "F": percent("0.30")}


def is_building_up(profile, day):
    return day < add_months(profile["effective_date"], 6)


def is_open(profile, day, months_around=0):
    return any(
        add_months(first, -months_around) <= day <= add_months(last, months_around)
        for first, last in profile.get("open_periods", [])
    )
