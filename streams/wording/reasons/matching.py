"""Finds the reading of a reason that leaves the least of it unexplained."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from streams.wording.reasons.table import Entry, entries
from streams.wording.reasons.values import QUOTED, WRITERS, spaced

LEAD_IN = "原文（英文）："
_LONGEST = 10_000
# The search ends after this many steps, with the best that it has. The longest real reasons take a fifth of them.
_STEPS = 3_000
_DEEPEST = 60
# A value with this in it may hold some of the service's own words, which another reading would translate.
_DOUBTFUL = re.compile(r"[;:] |[a-z] | [a-z]")


class _Reading(NamedTuple):
    unexplained: int
    text: str


@lru_cache(maxsize=1024)
def _remembered(reason: str) -> str:
    # What the user wrote is hidden from the templates, unless it was a stray quote that made it look so.
    for seen in dict.fromkeys((QUOTED.sub(lambda found: "\0" * len(found[0]), reason), reason)):
        if reading := _Search(reason, seen).read(0, len(reason)):
            return reading.text
    return _as_it_is(reason)


def in_chinese(reason: str) -> str:
    return _remembered(reason) if len(reason) <= _LONGEST else _as_it_is(reason)


def _as_it_is(text: str) -> str:
    """What has no English, or has been here before, needs no lead-in."""
    return LEAD_IN + text if re.search("[A-Za-z]", text) and not text.startswith(LEAD_IN) else text


@cache
def _table() -> list[tuple[str, Entry]]:
    """Each with its longest piece. Of equal readings the first wins: a whole sentence, then a join, then the rest."""

    def rank(entry: Entry) -> tuple[bool, bool, int]:
        words = "".join(entry.literals)
        return not entry.literals[0], any(map(str.isalpha, words)), -len(words)

    return [(max(entry.literals, key=len), entry) for entry in sorted(entries(), key=rank)]


class _Search:
    def __init__(self, reason: str, seen: str) -> None:
        self._reason, self._seen = reason, seen
        self._entries = [
            entry for piece, entry in _table() if piece in seen and all(each in seen for each in entry.literals)
        ]
        self._readings: dict[tuple[int, int], _Reading | None] = {}
        self._steps, self._depth = _STEPS, 0

    def read(self, start: int, end: int) -> _Reading | None:
        if (start, end) not in self._readings and self._depth < _DEEPEST:
            self._depth += 1
            best = self._readings[start, end] = None
            for reading in self._all_readings(start, end):
                if best is None or reading.unexplained < best.unexplained:
                    best = self._readings[start, end] = reading
                if not reading.unexplained:
                    break
            self._depth -= 1
        return self._readings.get((start, end))

    def _all_readings(self, start: int, end: int) -> Iterator[_Reading]:
        text = self._seen[start:end]
        for entry in self._entries:
            first, last = entry.literals[0], entry.literals[-1]
            if not entry.kinds:
                if text == first:
                    yield _Reading(0, _written(entry, []))
            elif text.startswith(first) and text.endswith(last, len(first)):
                for values in self._values(entry, 0, start + len(first), end - len(last)):
                    yield _Reading(sum(value.unexplained for value in values), _written(entry, values))

    def _values(self, entry: Entry, index: int, start: int, end: int) -> Iterator[list[_Reading]]:
        """Each way to read the entry's values from this one on."""
        if index == len(entry.kinds) - 1:
            if value := self._value(entry, index, start, end):
                yield [value]
            return
        after, stop = entry.literals[index + 1], start - 1
        while self._steps > 0 and (stop := self._seen.find(after, stop + 1, end)) >= 0:
            if value := self._value(entry, index, start, stop):
                yield from ([value, *rest] for rest in self._values(entry, index + 1, stop + len(after), end))

    def _value(self, entry: Entry, index: int, start: int, end: int) -> _Reading | None:
        self._steps -= 1 + (end - start) // 200
        if self._steps < 0:
            return None
        kind, text = entry.kinds[index], self._reason[start:end]
        if kind == "reason":
            return self.read(start, end)
        if kind == "cause":
            return self.read(start, end) or _Reading(len(text) + len(LEAD_IN), _as_it_is(text))
        if (written := WRITERS[kind](text)) is None:
            return None
        is_enclosed = entry.literals[0] and entry.literals[index + 1]
        is_doubtful = kind in ("", "field") and not is_enclosed and _DOUBTFUL.search(self._seen, start, end)
        return _Reading(len(text) if is_doubtful else 0, written)


def _written(entry: Entry, values: list[_Reading]) -> str:
    return spaced([values[part].text if isinstance(part, int) else part for part in entry.chinese])
