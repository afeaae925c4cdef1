"""Reads the files in chinese/, which give each English template its Chinese.

An entry is the English as the source writes it, with `{}` for each value, and under it the Chinese, indented:

    `{}` must be above zero, not {}
        {:field}须大于零，实际为{}

The Chinese places every value, in turn or by number (`{1}`, `{0:field}`), and may say what the value is:

    {}          the user's own, kept exactly
    {:text}     the same, for free text that ends a reason: no part of it is taken for a further clause
    {:quoted}   only a value in quotes
    {:code}     only a code, which has no spaces or small letters
    {:number}   only a number or a date
    {:names}    only names without spaces, one or a list, which are kept
    {:words}    the same, with those that words.py or the catalogue knows put in Chinese
    {:term}     only one such known word, or a name such as attributes.industry
    {:field}    a field or a place, with its Chinese before it if it has one: 价格（quotes[2].price）
    {:reason}   only another entry
    {:cause}    another entry, or else a library's English, which is kept behind a lead-in

Spaces between Chinese and a value are added as needed. A short template should narrow its values, or it would
match sentences that it does not know.
"""

from collections.abc import Iterator
from importlib.resources import files
from string import Formatter
from typing import NamedTuple


class Entry(NamedTuple):
    place: str
    english: str
    # The English around its values, and what each value is.
    literals: tuple[str, ...]
    kinds: tuple[str, ...]
    # Chinese text, and the numbers of the values that go in it.
    chinese: tuple[str | int, ...]


def entries() -> Iterator[Entry]:
    for file in sorted((files(__package__) / "chinese").iterdir(), key=lambda file: file.name):
        if file.name.endswith(".txt"):
            yield from entries_in(file.read_text("utf-8"), file.name)


def entries_in(text: str, file: str) -> Iterator[Entry]:
    lines = ((number, line) for number, line in enumerate(text.splitlines(), 1) if line and line[0] != "#")
    for number, english in lines:
        _, chinese = next(lines, (0, ""))
        if english[0] == " " or not chinese.startswith(" "):
            raise ValueError(f"{file}:{number}: an entry is a line of English and an indented line of Chinese")
        yield _entry(f"{file}:{number}", english, chinese.strip())


def _entry(place: str, english: str, chinese: str) -> Entry:
    literals = tuple(english.split("{}"))
    kinds: dict[int, str] = {}
    parts: list[str | int] = []
    for text, number, kind, _ in Formatter().parse(chinese):
        parts.append(text)
        if number is not None:
            parts.append(index := int(number or len(kinds)))
            kinds[index] = kind or ""
    if sorted(kinds) != list(range(len(literals) - 1)):
        raise ValueError(f"{place}: the Chinese must place each of the {len(literals) - 1} values")
    return Entry(place, english, literals, tuple(kinds[index] for index in sorted(kinds)), tuple(parts))
