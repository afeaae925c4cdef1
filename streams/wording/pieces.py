"""The smallest parts of a phrase, which limits and duties share."""

from decimal import Decimal

from streams.wording.catalogue import say
from streams.wording.formatting import grouped


def amount(number: str | Decimal, unit: str, language: str) -> str:
    digits = grouped(number)
    return say(unit, language, digits if unit == "yuan" else digits.removesuffix(".00"))


def aside(main: str, remark: str, language: str) -> str:
    return say("aside", language, main, remark) if main and remark else main or remark


def listed(parts: list[str], language: str) -> str:
    return say("comma", language).join(filter(None, parts))


def clipped(text: str, characters: int = 60) -> str:
    """Loses the middle, as names and ids that are alike tend to differ at the end."""
    return text if len(text) <= characters else f"{text[: characters - 16]}…{text[-15:]}"
