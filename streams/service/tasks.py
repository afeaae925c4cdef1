"""Running endless chores side by side."""

import asyncio
from collections.abc import Coroutine
from typing import Any


async def until_stopped(stop: asyncio.Event, *chores: Coroutine[Any, Any, None]) -> None:
    """Runs the chores until `stop` is set or one of them fails, whose error is then raised as it is."""
    tasks = [asyncio.create_task(chore) for chore in (stop.wait(), *chores)]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        # Cancelling is repeated because a client library that is in a timeout of its own can swallow it.
        while pending := [task for task in tasks if not task.done()]:
            for task in pending:
                task.cancel()
            await asyncio.wait(pending, timeout=0.2)
    for task in done:
        task.result()
