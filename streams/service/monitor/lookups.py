"""Reads holdings, mandates, holidays and instruments from a live Engine."""

import heapq
from typing import Any

from processors.books.holdings import price_text
from processors.engine import Engine
from processors.mandate import NO_MANDATE
from processors.market.listing import Listing
from processors.values.names import folded
from streams.service.changes import describe_mandate
from streams.service.questions import Holdings, Instruments, Mandates, Years

_MOST_INSTRUMENTS = 20


def look_up(engine: Engine, question: Holdings | Mandates | Years | Instruments) -> object | None:
    if isinstance(question, Holdings):
        return engine.holdings(question.fund) if question.fund in engine.funds else None
    if isinstance(question, Instruments):
        return list(map(_described, _matching(engine, folded(question.text))))
    if isinstance(question, Years):
        return list(engine.directory.years.values())
    mandates = engine.directory.mandates
    if question.mandate is None:
        return [
            {"id": it.id, "name": it.name._asdict(), "limits": len(it.limits)} for _, it in sorted(mandates.items())
        ]
    return [describe_mandate(it) for it in (*mandates.values(), NO_MANDATE) if it.id == question.mandate]


def _matching(engine: Engine, text: str) -> list[Listing]:
    """The closest first: those with the least before the text, and then the least after it."""
    found = []
    for listing in engine.market.listings.values():
        for name in (listing.id, listing.terms.get("name")) if listing.record else ():
            if name and (place := folded(name).find(text)) >= 0:
                found.append((place, len(name), listing.id))
                break
    return [engine.market.listings[name] for *_, name in heapq.nsmallest(_MOST_INSTRUMENTS, found)]


def _described(listing: Listing) -> dict[str, Any]:
    terms = {name: listing.terms.get(name) for name in ("name", "kind", "issuer")}
    return {"id": listing.id} | terms | {"price": price_text(listing.price) if listing.price else None}
