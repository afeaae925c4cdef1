"""Runs one Faust agent over one topic, with the offsets left in its role's hands.

Faust acknowledges a message even when the agent raised, and commits on a timer. Here acknowledgements are off, and a
role commits only what it has made durable. Faust also stops for good at some of Kafka's errors. Here it starts again.
A data folder has no consumer groups, and its agent reads every partition without Faust.
"""

import asyncio
import gc
import logging
import tempfile
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from streams.config.settings import Settings
from streams.errors import Unreachable
from streams.service import faust_internals
from streams.service.faust_internals import Resume, in_consumer_thread, kafka_consumer
from streams.transport import kafka
from streams.transport.folder.log import POLL_SECONDS, Record, log_in

log = logging.getLogger("fundwatch.agents")

_WATCH_SECONDS, _RESTART_SECONDS = 0.25, 3

Handler = Callable[[int, int, bytes], Awaitable[None]]  # partition, offset, value


class Agent:
    def __new__(cls, settings: Settings, *_: object, **__: object) -> "Agent":
        return super().__new__(_FolderAgent if settings.data else cls)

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
            keeping = asyncio.create_task(self._keep_running(datadir))
            keeping.add_done_callback(self._note_failure)
            try:
                yield
            finally:
                keeping.cancel()
                await self._app.stop()

    def check(self) -> None:
        """Raises what stopped the agent, if anything has."""
        if self._failure:
            raise self._failure

    @property
    def generation(self) -> int:
        """Of the consumer group. It grows with each rebalance."""
        return faust_internals.generation(self._app)

    def end_offset(self, partition: int) -> int | None:
        """As of the last fetch; None before the first."""
        try:
            end: int | None = kafka_consumer(self._app).highwater(TopicPartition(self._topic, partition))
        except (AssertionError, KafkaError):  # The partition is being reassigned.
            return None
        return end

    async def first_offset(self, partition: int) -> int:
        key = TopicPartition(self._topic, partition)
        return int((await in_consumer_thread(self._app, kafka_consumer(self._app).beginning_offsets([key])))[key])

    async def seek(self, partition: int, offset: int) -> None:
        await faust_internals.seek(self._app, TopicPartition(self._topic, partition), offset)

    async def commit(self, offsets: Mapping[int, int]) -> None:
        """A commit that fails only means that some messages are read again, which every role can bear."""
        keyed = {TopicPartition(self._topic, partition): offset for partition, offset in offsets.items()}
        try:
            await in_consumer_thread(self._app, kafka_consumer(self._app).commit(keyed))
        except (KafkaError, TimeoutError) as error:
            log.info("%s did not commit its offsets: %r", self._role, error)

    async def _keep_running(self, datadir: str) -> None:
        while True:
            failure = await self._until_crash()
            if not isinstance(failure, KafkaError | OSError):
                raise failure
            log.warning("the %s's consumer starts again: %r", self._role, failure)
            self.joined = False
            await self._resume(set())
            await asyncio.sleep(_RESTART_SECONDS)  # Stopping blocks until the consumer's thread has ended.
            await self._app.stop()
            self._app = self._make_app(datadir)
            gc.collect()  # The old app is all cycles, and the worker otherwise collects rarely.

    async def _until_crash(self) -> BaseException:
        starting = asyncio.create_task(self._app.start())
        try:
            while not (failure := (starting.done() and starting.exception()) or faust_internals.failure(self._app)):
                await asyncio.sleep(_WATCH_SECONDS)
        finally:
            starting.cancel()
        assert isinstance(failure, BaseException)
        return failure

    def _note_joined(self) -> None:
        self.joined = True

    def _note_failure(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled():
            self._failure = self._failure or task.exception()

    def _make_app(self, datadir: str) -> Any:
        app: Any = faust_internals.ConsumerOnlyApp(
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
        faust_internals.adapt_consumer(app, self._topic, self._settings.fetch_wait_ms, self._resume, self._note_joined)

        async def agent(stream: Any) -> None:
            async for event in stream.events():
                if self._failure is None:
                    try:
                        for count, (offset, value) in enumerate(event.message.value):
                            if count:
                                await asyncio.sleep(0)  # A backlog must not hold up the API and the notifier.
                            await self._handle(event.message.partition, offset, value)
                    except Exception as error:  # Faust would restart the agent at the next message.
                        self._failure = error

        app.agent(app.topic(self._topic, value_serializer="raw", acks=False), name=self._role)(agent)
        return app


class _FolderAgent(Agent):
    def __init__(self, settings: Settings, role: str, topic: str, handle: Handler, resume: Resume) -> None:
        super().__init__(settings, role, topic, handle, resume)
        assert settings.data is not None
        self._log = log_in(settings.data)
        self._next: dict[int, int] = {}
        self._ends: dict[int, int] = {}
        self._wanted = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        wake = partial(asyncio.get_running_loop().call_soon_threadsafe, self._wanted.set)
        reading = asyncio.create_task(self._read())
        reading.add_done_callback(self._note_failure)
        try:
            with self._log.calling(wake, self._topic):
                yield
        finally:
            reading.cancel()

    @property
    def generation(self) -> int:
        """The folder's lock leaves no earlier owner alive."""
        return 0

    def end_offset(self, partition: int) -> int | None:
        return self._ends.get(partition)

    async def first_offset(self, partition: int) -> int:
        return await asyncio.to_thread(self._log.start, (self._topic, partition))

    async def seek(self, partition: int, offset: int) -> None:
        self._next[partition] = offset
        self._wanted.set()

    async def commit(self, offsets: Mapping[int, int]) -> None:
        keyed = {(self._topic, partition): offset for partition, offset in offsets.items()}
        try:
            await asyncio.to_thread(self._log.commit, self._settings.group(self._role), keyed)
        except Unreachable as error:
            log.info("%s did not commit its offsets: %s", self._role, error)

    async def _read(self) -> None:
        _, partitions = self._log.topics()[self._topic]
        self._next |= await self._resume(set(range(partitions)))
        self.joined = True
        while True:
            self._wanted.clear()
            starts = dict(self._next)
            for partition, (records, end) in (await asyncio.to_thread(self._fetch, starts)).items():
                self._ends[partition] = end
                await self._hand_over(partition, starts[partition], records)
            if all(self._next[partition] >= self._ends[partition] for partition in starts):
                with suppress(TimeoutError):
                    async with asyncio.timeout(POLL_SECONDS):
                        await self._wanted.wait()

    def _fetch(self, starts: Mapping[int, int]) -> dict[int, tuple[list[Record], int]]:
        return {partition: self._log.read((self._topic, partition), start) for partition, start in starts.items()}

    async def _hand_over(self, partition: int, position: int, records: list[Record]) -> None:
        for record in records:
            if self._next[partition] != position:  # There has been a seek.
                return
            self._next[partition] = position = record.offset + 1
            await self._handle(partition, record.offset, record.value)
            await asyncio.sleep(0)  # A backlog must not hold up the API and the notifier.
