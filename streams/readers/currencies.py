"""Keeps a price that a reader gives in yuan from being converted again for its instrument's `currency`."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from msgspec import UNSET

from processors.errors import Rejected
from processors.events import Instrument, decode
from processors.events.fields import YUAN
from streams.readers.record import Record


def converted_once(records: Iterable[Record]) -> Iterator[Record]:
    """Of a price in yuan and a foreign currency for one instrument, whichever comes second is a problem."""
    in_yuan: dict[str, str] = {}
    foreign: dict[str, str] = {}
    for record in records:
        clash = None
        if record.in_yuan:
            clash = next((code for code in record.in_yuan if code in foreign), None)
            in_yuan |= dict.fromkeys(record.in_yuan, record.source)
        elif b'"currency"' in record.data and (event := _stating_currency(record)):
            foreign.pop(event.id, None)
            if event.currency not in (None, YUAN):
                foreign[event.id] = f"{record.source} gives it the currency {event.currency}"
                clash = event.id if event.id in in_yuan else None
        if clash is None:
            yield record
            continue
        problem = (
            f"{clash} would be converted twice: {in_yuan[clash]} prices it in yuan, and {foreign[clash]};"
            f" make its `currency` {YUAN}, or give its prices in that currency with no exchange rate"
        )
        (in_yuan if record.in_yuan else foreign).pop(clash)
        yield Record(record.source, record.line, b"", problem)


def _stating_currency(record: Record) -> Instrument | None:
    with suppress(Rejected):
        event = decode(record.data)
        if isinstance(event, Instrument) and event.currency is not UNSET:
            return event
    return None
