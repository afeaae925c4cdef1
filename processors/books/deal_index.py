"""Finds a fund's entries without a walk through its history."""

from collections.abc import Collection
from operator import attrgetter

from processors.books.history import Entry
from processors.books.settling import Settling
from processors.events import Flow, Trade

_Index = dict[str, dict[int, Entry]]
_place = attrgetter("place")


class DealIndex:
    """By instrument. An entry in none is filed under ""."""

    def __init__(self) -> None:
        self._waiting: _Index = {}
        self._open: _Index = {}
        self._recent: _Index = {}
        self._flows: dict[int, Entry] = {}
        self._lasting: dict[int, Entry] = {}
        self.settling = Settling()
        self._touched_deals: dict[int, Entry] = {}
        self._touched_waiting: set[str] = set()

    def file(self, entry: Entry, instruments: tuple[str, ...]) -> None:
        """Call it whenever one of an entry's flags changes."""
        number, is_recent = entry.number, entry.entered and not entry.aged
        for instrument in instruments or ("",):
            if entry.waiting or instrument in self._waiting:
                self._touched_waiting.add(instrument)
            for index, belongs in ((self._waiting, entry.waiting), (self._open, entry.open), (self._recent, is_recent)):
                if belongs:
                    index.setdefault(instrument, {})[number] = entry
                elif instrument in index:
                    index[instrument].pop(number, None)
                    if not index[instrument]:
                        del index[instrument]
        if isinstance(entry.event, Flow):
            _keep(self._flows, entry, is_recent)
        lasts = entry.entered and entry.lasts_until is not None
        if isinstance(entry.event, Trade):
            self.settling.file(entry, lasts)
        else:
            _keep(self._lasting, entry, lasts)
        self._touched_deals[number] = entry

    def waiting(self, instrument: str | None = None) -> list[Entry]:
        """Those that cannot be booked yet: in one instrument, or with None in all."""
        return _entries(self._waiting, instrument)

    def open(self, instrument: str | None = None) -> list[Entry]:
        """Those that limits see as deals."""
        return _entries(self._open, instrument)

    def recent(self, instrument: str | None = None) -> list[Entry]:
        """Those that count and have not passed the horizon, in order of time."""
        return sorted(_entries(self._recent, instrument), key=_place)

    def instruments(self) -> set[str]:
        return self._recent.keys() - {""}

    def flows(self) -> list[Entry]:
        return sorted(self._flows.values(), key=_place)

    def lasting(self) -> list[Entry]:
        """Those that count and have a later date: to settle on, to be repaid on, or to stand in for a coupon until.

        Trades are far more, and are kept in `settling` instead.
        """
        return sorted(self._lasting.values(), key=_place)

    def touch(self, instrument: str | None = None) -> None:
        self._touched_deals.update((entry.number, entry) for entry in self.open(instrument))
        self._touched_waiting.update(self._waiting if instrument is None else (instrument,))

    def take_touched(self) -> tuple[dict[int, Entry], set[str]]:
        taken = self._touched_deals, self._touched_waiting
        self._touched_deals, self._touched_waiting = {}, set()
        return taken


def _entries(index: _Index, instrument: str | None) -> list[Entry]:
    filed: Collection[dict[int, Entry]] = index.values() if instrument is None else (index.get(instrument, {}),)
    return list({number: entry for entries in filed for number, entry in entries.items()}.values())


def _keep(entries: dict[int, Entry], entry: Entry, belongs: bool) -> None:
    if belongs:
        entries[entry.number] = entry
    else:
        entries.pop(entry.number, None)
