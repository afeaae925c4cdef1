"""The readers advise flags and column maps, which a page does not have."""

import re
from functools import cache
from importlib.resources import files

from streams.wording.reasons import in_language

_ASKED_FOR = re.compile(r"--(fund|date|market)\b")


def needed(reason: str) -> set[str]:
    """What a page could ask for, so that the problem goes away."""
    return set(_ASKED_FOR.findall(reason))


def for_a_page(reason: str, language: str) -> str:
    """The Chinese is written for a page already."""
    if language != "en":
        return in_language(reason, language)
    for advice, instead in _replacements():
        reason = reason.replace(advice, instead)
    return reason


@cache
def _replacements() -> list[tuple[str, str]]:
    text = files(__package__).joinpath("advice.txt").read_text("utf-8")
    lines = [line.strip() for line in text.splitlines() if not line.startswith("#")]
    return list(zip(lines[::2], lines[1::2], strict=True))
