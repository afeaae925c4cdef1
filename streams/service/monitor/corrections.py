"""Brings receivers in line with books that an upgrade has judged again.

A record whose alerts went out under earlier rules is not announced again, whatever today's rules make of it. So each
row is held against the last alert that the topic has for it.
"""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import msgspec

from streams.wording.formatting import NEEDS_ACTION

Json = dict[str, Any]

_LIFE = ("cause", "since", "deadline", "overdue", "provisional", "days_left")
_FIGURES = ("numerator", "denominator", "value", "use", "room", "room_in_unit")
_GONE: Json = dict.fromkeys(_FIGURES) | {"status": "ok", "contributors": [], "missing": []}


class _Told(msgspec.Struct):
    id: str
    kind: str
    fund: str
    limit: str
    group: str | None
    status: str
    since: str | None
    overdue: bool
    json: bytes = b""

    @property
    def standing(self) -> tuple[str, str | None, bool]:
        return (self.status, None, False) if self.kind == "resolved" else (self.status, self.since, self.overdue)


class LastWords:
    """The latest alert of each row, among some messages of the topic."""

    def __init__(self, messages: Iterable[tuple[int, bytes]]) -> None:
        self.end = 0  # the offset after them
        self._funds: dict[str, dict[tuple[str, str | None], _Told]] = {}
        for offset, value in messages:
            self.end = offset + 1
            with suppress(ValueError, RecursionError):
                told = msgspec.json.decode(value, type=_Told)
                told.json = value
                self._funds.setdefault(told.fund, {})[told.limit, told.group] = told

    def corrections(self, fund: Json) -> Iterator[Json]:
        """`fund` is a report. Once these are on the topic, there are none left."""
        last, rows = self._funds.get(fund["fund"], {}), {(row["limit"], row["group"]): row for row in fund["limits"]}
        for key, told in last.items():
            row = rows.get(key, _GONE)
            if told.since and told.kind != "resolved" and told.status != "ok" and not _is_in_episode(row):
                ended = msgspec.json.decode(told.json)
                life = {name: ended.get(name) for name in _LIFE}
                # The fund did nothing: it is the rule that has changed.
                yield _alert(
                    "resolved", fund, ended | row | life | {"outcome": "limit_changed", "decision": None}, told
                )
        for key, row in rows.items():
            # In a book that has lost events, one alert has spoken for every row.
            if row["status"] in NEEDS_ACTION and not (fund["incomplete"] and row["status"] == "unknown"):
                before = last.get(key)
                if before is None or before.standing != (row["status"], row["since"], row["overdue"]):
                    yield _alert(row["status"], fund, row, before)


def _is_in_episode(row: Json) -> bool:
    """A clock has `since` while it is still waiting."""
    return bool(row.get("since")) and row["status"] not in ("ok", "exempt")


def _alert(kind: str, fund: Json, row: Json, before: _Told | None) -> Json:
    identity = msgspec.json.encode(
        [fund["fund"], row["limit"], row["group"], kind, fund["as_of"], before and before.id]
    )
    return row | {
        "id": hashlib.blake2b(identity, digest_size=12).hexdigest(),
        "ts": fund["as_of"],
        "date": fund["date"],
        "kind": kind,
        "fund": fund["fund"],
        "fund_name": fund["name"],
        "manager": fund["manager"],
    }
