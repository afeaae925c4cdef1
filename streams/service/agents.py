"""Runs one Faust agent over one topic, with the offsets left in its role's hands.

Faust acknowledges a message even when the agent raised, and commits on a timer. Here acknowledgements are off, and a
role commits only what it has made durable. Everything that reaches into Faust's aiokafka driver is in this file.
"""

import asyncio
import logging
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from typing import Any

import faust
import msgspec
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError
from faust.transport.drivers import aiokafka as driver
from faust.types import TP

from streams.config.settings import Settings
from streams.transport import kafka

log = logging.getLogger("fundwatch.agents")

_FETCH = 1  # in the Kafka protocol
_BUNDLE_BYTES = 32 * 2**10

Handler = Callable[[int, int, bytes], Awaitable[None]]  # partition, offset, value
Resume = Callable[[set[int]], Awaitable[Mapping[int, int]]]  # the assigned partitions -> where to read them from


class _ConsumerOnly(faust.App.BootStrategy):  # type: ignore[misc,valid-type]
    enable_kafka_producer = False
    enable_web = False


def _paced(send: Any, wait_seconds: float) -> Any:
    """noida-db answers an empty fetch at once instead of holding it, and a consumer would then spin."""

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
    """Faust takes several turns of the event loop for each message, so small records that came together share one."""
    start = size = 0
    for end, record in enumerate(records, 1):
        size += len(record.value or b"")
        if size >= _BUNDLE_BYTES or end == len(records):
            contents = [(each.offset, each.value or b"") for each in records[start:end]]
            yield replace(records[start], value=msgspec.msgpack.encode(contents))
            start, size = end, 0


class Agent:
    def __init__(self, settings: Settings, role: str, topic: str, handle: Handler, resume: Resume) -> None:
        self.joined = False  # whether the group has given it its share, which may be empty
        self._settings = settings
        self._role = role
        self._topic = settings.topic(topic)
        self._handle = handle
        self._resume = resume
        self._failure: BaseException | None = None
        self._app: Any = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        # Faust insists on a data directory, though without tables it leaves it empty.
        with tempfile.TemporaryDirectory(prefix="fundwatch-") as datadir:
            self._app = self._make_app(datadir)
            starting = asyncio.create_task(self._app.start())
            starting.add_done_callback(self._note_failure)
            try:
                yield
            finally:
                starting.cancel()
                await self._app.stop()

    def check(self) -> None:
        """Raises what stopped the agent, if anything has."""
        if failure := self._failure or self._app.crash_reason:
            raise failure

    @property
    def generation(self) -> int:
        """Of the consumer group. It grows with each rebalance."""
        return int(self._consumer._coordinator.generation)

    def end_offset(self, partition: int) -> int | None:
        """As of the last fetch; None before the first."""
        try:
            end: int | None = self._consumer.highwater(TopicPartition(self._topic, partition))
        except (AssertionError, KafkaError):  # The partition is being reassigned.
            return None
        return end

    async def first_offset(self, partition: int) -> int:
        key = TopicPartition(self._topic, partition)
        return int((await self._in_consumer_thread(self._consumer.beginning_offsets([key])))[key])

    async def seek(self, partition: int, offset: int) -> None:
        await self._app.consumer.seek_wait({TopicPartition(self._topic, partition): offset})

    async def commit(self, offsets: Mapping[int, int]) -> None:
        """A commit that fails only means that some messages are read again, which every role can bear."""
        keyed = {TopicPartition(self._topic, partition): offset for partition, offset in offsets.items()}
        try:
            await self._in_consumer_thread(self._consumer.commit(keyed))
        except (KafkaError, TimeoutError) as error:
            log.info("%s did not commit its offsets: %r", self._role, error)

    @property
    def _consumer(self) -> Any:
        return self._app.consumer._thread._ensure_consumer()

    async def _in_consumer_thread(self, call: Any) -> Any:
        future = asyncio.run_coroutine_threadsafe(call, self._app.consumer._thread.thread_loop)
        return await asyncio.wait_for(asyncio.wrap_future(future), 2)

    def _note_failure(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled():
            self._failure = self._failure or task.exception()

    def _make_app(self, datadir: str) -> Any:
        class App(faust.App):
            BootStrategy = _ConsumerOnly

        app: Any = App(
            self._settings.group(self._role),
            loop=asyncio.get_running_loop(),
            datadir=datadir,
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            table_standby_replicas=0,  # selects the plain round-robin assignor
            stream_wait_empty=False,
            stream_recovery_delay=0,
            stream_buffer_maxsize=1024,
            **kafka.faust_options(self._settings),
        )
        app.transport.Consumer = self._consumer_class()

        async def agent(stream: Any) -> None:
            async for event in stream.events():
                if self._failure is None:
                    try:
                        for count, (offset, value) in enumerate(msgspec.msgpack.decode(event.message.value)):
                            if count:
                                await asyncio.sleep(0)  # A backlog must not hold up the API and the notifier.
                            await self._handle(event.message.partition, offset, value)
                    except Exception as error:  # Faust would restart the agent at the next message.
                        self._failure = error

        app.agent(app.topic(self._topic, value_serializer="raw", acks=False), name=self._role)(agent)
        app.on_rebalance_complete.connect(self._rebalanced, weak=False)
        return app

    async def _rebalanced(self, app: Any, **_: object) -> None:
        if not app.consumer.assignment():  # Faust then does not seek, which is where a role hears of its share.
            await self._resume(set())
            self.joined = True

    def _consumer_class(self) -> type:
        agent = self

        class Thread(driver.AIOKafkaConsumerThread):
            def _create_worker_consumer(self, transport: Any) -> Any:
                consumer = super()._create_worker_consumer(transport)
                # Faust fixes this at 1.5 s, and Tansu holds back a fetch for half of it even when data comes.
                consumer._fetch_max_wait_ms = agent._settings.fetch_wait_ms
                consumer._client.send = _paced(consumer._client.send, agent._settings.fetch_wait_ms / 1000)
                return consumer

            async def _fetch_records(self, *arguments: Any, **options: Any) -> Any:
                fetched = await super()._fetch_records(*arguments, **options)
                return {key: list(_bundles(records)) for key, records in fetched.items()}

            async def on_thread_stop(self) -> None:
                # With the broker gone, aiokafka lets the cancellation of its own fetch escape, and Faust then hangs.
                with suppress(asyncio.CancelledError):
                    await super().on_thread_stop()

        class Consumer(driver.Consumer):
            def _new_consumer_thread(self) -> Thread:
                return Thread(self, loop=self.loop, beacon=self.beacon)

            async def seek_to_committed(self) -> Mapping[TP, int]:
                offsets: dict[Any, int] = dict(await super().seek_to_committed())
                chosen = await agent._resume({key.partition for key in self.assignment()})
                keyed: dict[Any, int] = {TopicPartition(agent._topic, p): offset for p, offset in chosen.items()}
                await self.seek_wait(keyed)
                agent.joined = True
                return offsets | keyed

            def verify_event_path(self, now: float, tp: TP) -> None:
                """Faust's watchdog takes a quiet topic for a fault. Lag is exported as a metric instead."""

        return Consumer
