"""Reads one event from JSON, or says what is wrong with it."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

import msgspec

from processors.errors import Rejected
from processors.events.families import Event
from processors.events.respelling import respelled
from processors.values.names import folded

MAX_EVENT_BYTES = 8 * 1024 * 1024

_decode = msgspec.json.Decoder(Event).decode
_decode_plain = msgspec.json.Decoder(float_hook=Decimal).decode
_encode_plain = msgspec.json.Encoder(decimal_format="number").encode
_IDS = ("id", "ref", "rollover_of", "group", "instruction", "sender", "payer_account", "payee_account")
_TRADING_DAYS_ON = re.compile(r"t\+(\d{1,9})", re.ASCII)


def decode(line: bytes) -> Event:
    if len(line) > MAX_EVENT_BYTES:
        raise Rejected(f"the event has {len(line):,} bytes; the limit is {MAX_EVENT_BYTES:,}")
    try:
        try:
            event: Event = _decode(line)
        except msgspec.ValidationError:
            event = _convert(_decode_plain(line))
    except msgspec.ValidationError as error:
        raise Rejected(_reason(str(error))) from None
    except msgspec.DecodeError as error:
        raise Rejected(f"not JSON: {str(error).removeprefix('JSON is malformed: ')}") from None
    except UnicodeError:
        raise Rejected("not UTF-8 text") from None
    except RecursionError:
        raise Rejected("nested too deeply") from None
    except ArithmeticError:
        raise Rejected("a number is out of range") from None
    return event


def _convert(document: Any) -> Event:
    """The slow path, for ids and attributes written as numbers, `T+n`, and values as people spell them."""
    if not isinstance(document, dict):
        raise Rejected("an event must be a JSON object")
    if isinstance(deal := document.get("deal"), dict):
        # An instruction's deal is an order, which need not repeat these.
        deal = {name: document[name] for name in ("ts", "id", "fund") if name in document} | deal
        _mend(deal)
        document["deal"] = respelled(deal, "deal")
    _mend(document)
    if document.get("settle_days") is not None:
        # Every exchange trade from a file has it, so it is spared the cost of respelling.
        with suppress(msgspec.ValidationError):
            plain: Event = _decode(_encode_plain(document))
            return plain
    if isinstance(attributes := document.get("attributes"), dict):
        document["attributes"] = {key: str(it) if isinstance(it, Decimal) else it for key, it in attributes.items()}
    event: Event = msgspec.convert(respelled(document), Event)
    return event


def _mend(document: dict[str, Any]) -> None:
    for name in _IDS:
        if type(document.get(name)) is int:
            document[name] = str(document[name])
    if isinstance(when := document.get("settle_date"), str) and (days := _TRADING_DAYS_ON.fullmatch(folded(when))):
        document |= {"settle_date": None, "settle_days": int(days[1])}


def _reason(message: str) -> str:
    """Puts the place first: "quotes[2]: `price` must be above zero"."""
    cause, _, place = message.rpartition(" - at `$.")
    if not cause:
        cause, place = message, ""
    cause = cause.replace("Object missing required field", "missing field")
    cause = re.sub(r"^Invalid (enum )?value", "unknown value", cause)
    cause = cause if len(cause) < 200 else cause[:200] + "…"
    return f"{place.removesuffix('`')}: {cause}" if place else cause
