"""An endless made-up feed for a running service: `python -m streams.demo.feed`, with the service's settings.

It plays the demo's day with every date moved to today, keeps the prices moving, and starts afresh each midnight.
It never sends `day_end`: the service closes the day by its own clock. Its books open on the day itself, so it leaves
out the coupon and the overnight repo, which need a night to pass. It plays at any hour, so its
instructions are due by the day and name no hour.
"""

import itertools
import re
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from random import Random
from typing import Any

import msgspec

from processors.values.calendar import SHANGHAI, end_of
from streams.config.settings import Settings, load_settings
from streams.demo import day, market
from streams.demo.market import Event
from streams.errors import UserError
from streams.transport import kafka

_BEATS_PER_SCENE = 8
_BEATS_PER_TRADE = 30
_SMALL = "small"
_HOURS = ("ts", "pay_time")
_TIME_TO_UNWIND = timedelta(seconds=10)
_TOPICS = {"price": "prices", "prices": "prices", "trade": "trades", "repo": "trades"}
_RESUMED = {"type": "instrument", "id": market.DRUGS.id, "suspended": False}


def beats(start: datetime) -> Iterator[list[Event]]:
    """Each second's events, without `ts`, for the rest of the day."""
    random = Random(start.timestamp())
    opening, *scenes = (scene for scene in day.scenes() if not scene.cash_of)
    anchors = {each.id: float(each.price) for each in market.INSTRUMENTS}
    drifts = dict.fromkeys(anchors, 0.0)
    moving = list(market.INSTRUMENTS)

    def moved(events: list[Event], origin: date) -> list[Event]:
        return [_shifted(_unique(e, start), origin, start.date()) for e in events if e["type"] != "day_end"]

    # Opting out drops an earlier run's authority, however that run ended. Today's would be a change without notice.
    afresh = [event | {"duties": False} for event in opening.events if event.get("duties")]
    yield [*moved([*afresh, *opening.events], date.fromisoformat(opening.events[0]["ts"][:10])), _RESUMED]
    for beat in itertools.count():
        events = scenes.pop(0).events if scenes and beat % _BEATS_PER_SCENE == 0 else []
        for event in events:
            quotes = [event] if event["type"] == "price" else event.get("quotes", [])
            anchors |= {quote["instrument"]: float(quote["price"]) for quote in quotes}
            if event.get("suspended"):
                moving = [each for each in moving if each.id != event["id"]]
        if beat % _BEATS_PER_TRADE == 1:
            deal = {"instrument": market.TREASURY_1Y.id, "quantity": 1000, "price": market.TREASURY_1Y.price}
            pair = [{"type": "trade", "id": f"{_SMALL}-{side}-{beat}", "side": side} for side in ("buy", "sell")]
            events = [*events, *(trade | {"fund": "antai"} | deal for trade in pair)]
        for each in moving:
            drifts[each.id] = 0.99 * drifts[each.id] + random.gauss(0, 0.0005 if each.kind == "stock" else 0.00002)
        quotes = [
            {"instrument": each.id, "price": f"{anchors[each.id] * (1 + drifts[each.id]):.4f}"} for each in moving
        ]
        yield [*moved(events, date.fromisoformat(day.DATE)), {"type": "prices", "quotes": quotes}]


def lasting(events: list[Event]) -> list[Event]:
    """The entries that leave a mark on the books or the duties."""
    return [event for event in events if event["type"] in day.ENTRIES and not event["id"].startswith(_SMALL)]


def unwinding(entries: Sequence[Event]) -> list[Event]:
    """Puts the books back as they opened, and revokes the instructions that are not paid.

    Otherwise the next snapshot would differ from them, and each breach would resume day after day until it was overdue.
    """
    # Without its payment, an instruction would be late.
    paid = {entry.get("instruction") for entry in entries}
    deals = [entry for entry in entries if entry["type"] != "payment" and entry["id"] not in paid]
    cancels = [
        {"type": "cancel", "id": f"undo-{deal['id']}", "fund": deal["fund"], "ref": deal["id"]} for deal in deals
    ]
    quotes = [{"instrument": each.id, "price": each.price} for each in market.INSTRUMENTS]
    return [*reversed(cancels), _RESUMED, {"type": "prices", "quotes": quotes}]


def send(sender: kafka.Sender, events: list[Event]) -> None:
    for topic, run in itertools.groupby(events, lambda event: _TOPICS.get(event["type"], "events")):
        sender.send(topic, b"\n".join(msgspec.json.encode(event | {"ts": datetime.now(SHANGHAI)}) for event in run))
        sender.wait()


def _unique(event: Event, start: datetime) -> Event:
    """A restart must not repeat ids, or its entries would be dropped."""
    names = [name for name in ("id", "instruction") if name in event and event["type"] in day.ENTRIES]
    return event | {name: f"{event[name]}-{start:%y%m%d%H%M%S}" for name in names}


def _shifted(value: Any, origin: date, today: date) -> Any:
    if isinstance(value, dict):
        return {name: _shifted(each, origin, today) for name, each in value.items() if name not in _HOURS}
    if isinstance(value, list):
        return [_shifted(each, origin, today) for each in value]
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        return str(today + (date.fromisoformat(value) - origin))
    return value


def _feed(settings: Settings) -> None:
    kafka.ensure_topics(settings)
    sender = kafka.Sender(settings)
    while True:
        start = datetime.now(SHANGHAI)
        print(f"Feeding five made-up funds for {start.date()} to {settings.kafka}.", flush=True)
        _play_day(sender, start)
        time.sleep(max(0.0, (end_of(start.date()) - datetime.now(SHANGHAI)).total_seconds()) + 1)


def _play_day(sender: kafka.Sender, start: datetime) -> None:
    deals: list[Event] = []
    try:
        for events in beats(start):
            send(sender, events)
            deals += lasting(events)
            time.sleep(1)
            if datetime.now(SHANGHAI) > end_of(start.date()) - _TIME_TO_UNWIND:
                break
    except KeyboardInterrupt:
        send(sender, unwinding(deals))
        raise
    send(sender, unwinding(deals))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _feed(load_settings())
    except KeyboardInterrupt:
        pass
    except UserError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
