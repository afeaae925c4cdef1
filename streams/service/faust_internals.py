"""Every reach into the private or undocumented parts of Faust, mode and aiokafka, and why it is needed.

Most would fail silently after an upgrade, so test_faust_internals.py holds each against the installed libraries.

- `BootStrategy`: no setting keeps Faust from starting a producer, which nothing here uses.
- `transport.Consumer` and `_new_consumer_thread`: the way in for the overrides below.
- `seek_to_committed` and `seek_wait`: Faust resumes from Kafka's committed offset, and a role must resume from its own.
- `on_rebalance_complete`: Faust does not seek for an empty share, and a role must hear of that one too.
- `_create_worker_consumer` and `_fetch_max_wait_ms`: Faust fixes the fetch wait at 1.5 s, and Tansu holds back a fetch
  for half of it even when data comes.
- `_client.send`: noida-db answers an empty fetch at once instead of holding it, and a consumer would then spin.
- `_fetch_records`: Faust takes several turns of the event loop for each message, so small records that came together
  share one. Its value is a list, which the `raw` codec passes on untouched.
- `on_thread_stop`: with the broker gone, aiokafka lets the cancellation of its own fetch escape, and mode then waits
  for ever for the thread to stop.
- `verify_event_path`: Faust's watchdog takes a quiet topic for a fault. Lag is exported as a metric instead.
- `_thread`, `_consumer` and `thread_loop`: Faust's own commit crashes the app when it fails, so roles call
  aiokafka's consumer themselves, on the loop that it belongs to.
- `_coordinator.generation`: it orders the claims of successive owners, and aiokafka does not publish it.
- `_coordinator._pending_exception`: aiokafka holds an error for the next fetch, and Faust fetches nothing until it has
  joined the group. The two would wait for each other for ever.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import faust
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError
from faust.transport.drivers import aiokafka as driver
from faust.types import TP

_FETCH = 1  # in the Kafka protocol
_SEEK_SECONDS = 10
_BUNDLE_BYTES = 32 * 2**10

Resume = Callable[[set[int]], Awaitable[Mapping[int, int]]]  # the assigned partitions -> where to read them from


class ConsumerOnlyApp(faust.App):
    class BootStrategy(faust.App.BootStrategy):  # type: ignore[misc,valid-type]
        enable_kafka_producer = False
        enable_web = False


def adapt_consumer(app: Any, topic: str, fetch_wait_ms: int, resume: Resume, on_joined: Callable[[], None]) -> None:
    """Call it before the app starts. The value of each message is then a list of offsets and values."""

    class Thread(driver.AIOKafkaConsumerThread):
        def _create_worker_consumer(self, transport: Any) -> Any:
            consumer = super()._create_worker_consumer(transport)
            consumer._fetch_max_wait_ms = fetch_wait_ms
            consumer._client.send = _paced(consumer._client.send, fetch_wait_ms / 1000)
            return consumer

        async def _fetch_records(self, *arguments: Any, **options: Any) -> Any:
            fetched = await super()._fetch_records(*arguments, **options)
            return {key: list(_bundles(records)) for key, records in fetched.items()}

        async def on_thread_stop(self) -> None:
            with suppress(asyncio.CancelledError):
                await super().on_thread_stop()

    class Consumer(driver.Consumer):
        def _new_consumer_thread(self) -> Thread:
            return Thread(self, loop=self.loop, beacon=self.beacon)

        async def seek_to_committed(self) -> Mapping[TP, int]:
            offsets: dict[Any, int] = dict(await super().seek_to_committed())
            chosen = await resume({key.partition for key in self.assignment()})
            keyed: dict[Any, int] = {TopicPartition(topic, number): offset for number, offset in chosen.items()}
            await self.seek_wait(keyed)
            on_joined()
            return offsets | keyed

        def verify_event_path(self, now: float, tp: TP) -> None:
            """Turns the watchdog off."""

    async def resume_if_empty(*_: object, **__: object) -> None:
        if not app.consumer.assignment():
            await resume(set())
            on_joined()

    app.transport.Consumer = Consumer
    app.resume_if_empty = resume_if_empty  # The signal belongs to the class, and must not keep the app alive.
    app.on_rebalance_complete.connect(resume_if_empty, weak=True)


def kafka_consumer(app: Any) -> Any:
    """aiokafka's own. Its coroutines must go through `in_consumer_thread`."""
    if app.crash_reason or (consumer := app.consumer._thread._consumer) is None:
        raise KafkaError("the consumer is starting")
    return consumer


async def in_consumer_thread(app: Any, call: Any) -> Any:
    future = asyncio.run_coroutine_threadsafe(call, app.consumer._thread.thread_loop)
    return await asyncio.wait_for(asyncio.wrap_future(future), 2)


def failure(app: Any) -> BaseException | None:
    """What has stopped the app, or what aiokafka is waiting to be asked about."""
    coordinator = getattr(app.consumer._thread._consumer, "_coordinator", None)
    found: BaseException | None = app.crash_reason or (coordinator and coordinator._pending_exception)
    return found


def generation(app: Any) -> int:
    return int(kafka_consumer(app)._coordinator.generation)


async def seek(app: Any, key: TopicPartition, offset: int) -> None:
    kafka_consumer(app)
    await asyncio.wait_for(app.consumer.seek_wait({key: offset}), _SEEK_SECONDS)  # A crash would leave it waiting.


def _paced(send: Any, wait_seconds: float) -> Any:
    async def paced(*arguments: Any, **options: Any) -> Any:
        asked = time.monotonic()
        response = await send(*arguments, **options)
        if response is not None and response.API_KEY == _FETCH:
            empty = not any(part[-1] for _, parts in response.topics for part in parts)
            if empty and time.monotonic() - asked < wait_seconds / 4:
                await asyncio.sleep(wait_seconds / 2)
        return response

    return paced


def _bundles(records: list[Any]) -> Iterator[Any]:
    start = size = 0
    for end, record in enumerate(records, 1):
        size += len(record.value or b"")
        if size >= _BUNDLE_BYTES or end == len(records):
            yield replace(records[start], value=[(each.offset, each.value or b"") for each in records[start:end]])
            start, size = end, 0
