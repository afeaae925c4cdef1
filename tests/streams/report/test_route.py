"""The route's limits. Its child reads from a socket that never answers, so a report stays in the making."""

import asyncio
import socket
import tempfile
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from streams.config.settings import Settings
from streams.service.api import reports
from streams.service.api.messages import Refusal


@web.middleware
async def refusing(request, handler):
    try:
        return await handler(request)
    except Refusal as refusal:
        return web.Response(status=refusal.status, text=str(refusal))


@asynccontextmanager
async def stuck():
    """A client of the route, and the socket that its children call."""
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.setblocking(False)
        application = web.Application(middlewares=[refusing])
        application.router.add_get("/", reports.Reports(Settings(http=f"127.0.0.1:{silent.getsockname()[1]}")).get)
        async with TestClient(TestServer(application)) as client:
            yield client, silent


def test_one_report_too_many_is_refused_and_a_caller_who_leaves_frees_the_place(monkeypatch, tmp_path):
    monkeypatch.setattr(reports, "AT_ONCE", 1)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    async def scene():
        async with stuck() as (client, silent):
            loop = asyncio.get_running_loop()
            _, first = await asyncio.open_connection(client.host, client.port)
            first.write(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
            child, _ = await loop.sock_accept(silent)
            refused = await client.get("/")
            assert (refused.status, "being made already" in await refused.text()) == (429, True)
            first.close()
            with child:
                while await loop.sock_recv(child, 4096):
                    pass
            monkeypatch.setattr(reports, "LONGEST_MINUTES", 0.0001)
            while (late := await client.get("/")).status == 429:
                await asyncio.sleep(0.05)
            assert (late.status, "the report took over" in await late.text()) == (504, True)

    asyncio.run(asyncio.wait_for(scene(), 60))
    assert list(tmp_path.iterdir()) == []
