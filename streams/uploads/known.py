"""The funds that a caller can see, and which of them a file means by a code or a name."""

import datetime as dt
from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

import msgspec

from processors.values.names import name_key
from streams.readers.codes import fund_code


class Known(msgspec.Struct, frozen=True):
    """Part of a fund's result."""

    fund: str
    date: dt.date | None = None
    name: str | None = None
    snapshot_at: dt.datetime | None = None
    retired: bool = False
    nav: Decimal | None = None
    total_assets: Decimal | None = None
    cash: Decimal | None = None


class Listed(NamedTuple):
    date: dt.date | None  # the business date
    results: list[bytes]
    retired: dict[str, bool]  # for each fund, whether or not it has a result


class Register:
    def __init__(self, listed: Listed) -> None:
        results = {it.fund: it for it in (msgspec.json.decode(result, type=Known) for result in listed.results)}
        self.funds = {fund: results.get(fund) or Known(fund, retired=gone) for fund, gone in listed.retired.items()}
        self._by_id: dict[str, list[Known]] = defaultdict(list)
        self._by_name: dict[str, list[Known]] = defaultdict(list)
        for known in self.funds.values():
            self._by_id[_key(known.fund)].append(known)
            if known.name:
                self._by_name[_key(known.name)].append(known)

    def meant_by(self, *words: str) -> list[str]:
        """By the first word that fits any. An id outranks a name, and a retired fund gives way to its namesake."""
        for word in words:
            if word in self.funds and not self.funds[word].retired:
                return [word]
            alike = [self._by_id.get(_key(word), []), self._by_name.get(_key(word), [])]
            for found in (*([known for known in each if not known.retired] for each in alike), *alike):
                if found:
                    return sorted(known.fund for known in found)
        return []


def _key(word: str) -> str:
    return fund_code(name_key(word))
