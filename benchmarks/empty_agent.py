"""A Faust agent that only counts: `python -m benchmarks.empty_agent BROKER COUNT TOPIC…`.

It prints a line at its first message, and another after COUNT more.
"""

import asyncio
import sys
import tempfile

import faust


async def main(broker: str, count: str, *topics: str) -> None:
    with tempfile.TemporaryDirectory() as datadir:
        app = faust.App(
            "empty",
            broker=f"aiokafka://{broker}",
            loop=asyncio.get_running_loop(),
            datadir=datadir,
            web_enabled=False,
            topic_disable_leader=True,
            stream_recovery_delay=0,
        )
        done = asyncio.Event()

        @app.agent(app.topic(*topics, value_serializer="raw"))
        async def empty(stream: faust.StreamT[bytes]) -> None:
            seen, last = 0, int(count) + 1
            async for _ in stream:
                seen += 1
                if seen in (1, last):
                    print(seen, flush=True)
                if seen == last:
                    done.set()

        await app.start()
        await done.wait()
        await app.stop()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
