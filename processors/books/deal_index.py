"""Finds a fund's entries by instrument: those that wait outside the book, and those that limits see as deals."""

from collections.abc import Collection

from processors.books.history import Entry

_Index = dict[str, dict[int, Entry]]


class DealIndex:
    """An entry in no instrument is filed under ""."""

    def __init__(self) -> None:
        self._waiting: _Index = {}
        self._open: _Index = {}
        self._touched_deals: dict[int, Entry] = {}
        self._touched_waiting: set[str] = set()

    def file(self, entry: Entry) -> None:
        """Call it whenever an entry's `waiting` or `open` changes."""
        instrument = entry.instrument
        if entry.waiting or instrument in self._waiting:
            self._touched_waiting.add(instrument)
        for index, belongs in ((self._waiting, entry.waiting), (self._open, entry.open)):
            if belongs:
                index.setdefault(instrument, {})[entry.number] = entry
            elif instrument in index:
                index[instrument].pop(entry.number, None)
                if not index[instrument]:
                    del index[instrument]
        self._touched_deals[entry.number] = entry

    def waiting(self, instrument: str | None = None) -> list[Entry]:
        return _entries(self._waiting, instrument)

    def open(self, instrument: str | None = None) -> list[Entry]:
        return _entries(self._open, instrument)

    def touch(self, instrument: str | None = None) -> None:
        self._touched_deals.update((entry.number, entry) for entry in self.open(instrument))
        self._touched_waiting.update(self._waiting if instrument is None else (instrument,))

    def take_touched(self) -> tuple[dict[int, Entry], set[str]]:
        taken = self._touched_deals, self._touched_waiting
        self._touched_deals, self._touched_waiting = {}, set()
        return taken


def _entries(index: _Index, instrument: str | None) -> list[Entry]:
    """In one instrument, or with None in all."""
    filed: Collection[dict[int, Entry]] = index.values() if instrument is None else (index.get(instrument, {}),)
    return [entry for entries in filed for entry in entries.values()]
