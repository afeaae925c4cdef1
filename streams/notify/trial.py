"""A made-up alert, sent straight to receivers to see that they take it."""

import asyncio
import time
import uuid
from datetime import datetime
from typing import Any

import aiohttp
import msgspec

from processors.values.calendar import SHANGHAI
from streams.notify.alert import read_alert
from streams.notify.failures import DeliveryFailed
from streams.notify.receivers.base import Receiver
from streams.wording.catalogue import LANGUAGES, say


async def try_receivers(receivers: list[Receiver]) -> list[str | None]:
    """For each, why it failed, or None."""
    alert = read_alert(0, msgspec.json.encode(_test_alert()))
    assert alert is not None

    async def attempt(receiver: Receiver) -> str | None:
        try:
            await receiver.send(session, receiver.next_batch([alert], {}, time.time()), time.time())
        except DeliveryFailed as failure:
            return str(failure)
        return None

    async with aiohttp.ClientSession() as session:
        return await asyncio.gather(*map(attempt, receivers))


def _test_alert() -> dict[str, Any]:
    now = datetime.now(SHANGHAI)
    figures = ("numerator", "denominator", "value", "min", "max", "bound", "use", "room", "room_in_unit")
    life = ("waiver", "days_running", "cause", "since", "deadline", "days_left", "event")
    return dict.fromkeys(("fund_name", "group", "group_name", "clause", *figures, *life)) | {
        "id": uuid.uuid4().hex[:24],
        "ts": now.isoformat(timespec="seconds"),
        "date": now.date().isoformat(),
        "kind": "warning",
        "status": "warning",
        "fund": "TEST",
        "manager": "TEST",
        "limit": "test",
        "title": {language: say("test_title", language) for language in LANGUAGES},
        "note": {language: say("test_note", language) for language in LANGUAGES},
        "category": "watch",
        "house": True,
        "unit": "yuan",
        "contributors": [],
        "missing": [],
        "overdue": False,
        "provisional": False,
    }
