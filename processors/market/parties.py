"""Issuers, banks and counterparties: which names are one party, and what is known of it."""

from collections.abc import Iterable
from typing import Any

from msgspec import Struct

from processors.events import Issuer
from processors.market.notices import Stamps, known_terms, merged
from processors.values.names import name_key


class IssuerRecord(Struct, array_like=True):
    definition: Issuer
    stamps: Stamps


class Parties:
    """An issuer's `aliases` are the same party as it. So is its `name`, unless that is another issuer's id."""

    def __init__(self, records: Iterable[IssuerRecord] = ()) -> None:
        self.records: dict[str, IssuerRecord] = {}
        # For each name, the issuers that give it as an alias or as their name.
        self._claims: dict[str, set[str]] = {}
        self._spellings: dict[str, frozenset[str]] = {}
        self._terms: dict[str, dict[str, Any]] = {}
        for record in records:
            self._put(record)

    def key(self, name: str) -> str:
        """Equal for all the names of one party."""
        return min(self.spellings(name))

    def spellings(self, name: str) -> frozenset[str]:
        """The party's names, each as `name_key` gives it."""
        key = name_key(name)
        if key not in self.records and key not in self._claims:
            return frozenset((key,))
        if key not in self._spellings:
            found, waiting = {key}, [key]
            while waiting:
                joined = set(self._joined(waiting.pop())) - found
                found |= joined
                waiting += joined
            self._spellings |= dict.fromkeys(found, frozenset(found))
        return self._spellings[key]

    def terms(self, name: str | None) -> dict[str, Any]:
        """Where several of a party's names have records, the newest word on each fact counts."""
        key = name_key(name or "")
        if key not in self.records and key not in self._claims:
            return {}
        spellings = self.spellings(name or "")
        records = [self.records[each] for each in sorted(spellings) if each in self.records]
        if records and min(spellings) not in self._terms:
            said = [(it.stamps.get(field), field, value) for it in records for field, value in _facts(it)]
            newest_last = sorted(said, key=lambda fact: (fact[0] is None, fact[0] or 0))
            self._terms[min(spellings)] = {field: value for _, field, value in newest_last}
        return self._terms.get(min(spellings), {})

    def define(self, event: Issuer) -> tuple[frozenset[str], bool]:
        """Returns the names that this is news of, and whether it has joined or parted any."""
        known = self.records.get(name_key(event.id)) or IssuerRecord(Issuer(ts=event.ts, id=event.id), {})
        record = IssuerRecord(merged(known.definition, known.stamps, event), known.stamps)
        if record.definition == known.definition and name_key(event.id) in self.records:
            return frozenset(), False
        names = {name_key(event.id), *_claimed(known.definition), *_claimed(record.definition)}
        before = set(map(self.spellings, names))
        self._put(record)
        for name in frozenset().union(*before):
            self._spellings.pop(name, None)
            self._terms.pop(name, None)
        return frozenset().union(*before), before != set(map(self.spellings, names))

    def _put(self, record: IssuerRecord) -> None:
        key = name_key(record.definition.id)
        for name in _claimed(self.records[key].definition) if key in self.records else ():
            self._claims[name].discard(key)
        self.records[key] = record
        for name in _claimed(record.definition):
            self._claims.setdefault(name, set()).add(key)

    def _joined(self, key: str) -> Iterable[str]:
        claims = [(key, name) for name in _claimed(self.records[key].definition)] if key in self.records else []
        for issuer, name in [*claims, *((issuer, key) for issuer in self._claims.get(key, ()))]:
            if name not in self.records or name in map(name_key, self.records[issuer].definition.aliases or ()):
                yield from (issuer, name)


def _claimed(issuer: Issuer) -> set[str]:
    return {name_key(name) for name in (issuer.name, *(issuer.aliases or ())) if name} - {""}


def _facts(record: IssuerRecord) -> Iterable[tuple[str, Any]]:
    return known_terms(record.definition).items()
