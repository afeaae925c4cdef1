"""`fundwatch notify test` through a proxy on loopback that wants a password."""

import base64
import select
import socket
import threading
import time
from contextlib import ExitStack
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import quote, urlsplit

import pytest

from streams.transport.embedded import free_port
from tests.streams.notify.vendors import Vendor

PASSWORD = "hush/@#"


class Relay(BaseRequestHandler):
    def handle(self):
        client, head = self.request, b""
        while b"\r\n\r\n" not in head:
            head += client.recv(65536)
        method, target = head.decode().split()[:2]
        if base64.b64encode(f"monitor:{PASSWORD}".encode()) not in head:
            client.sendall(b"HTTP/1.1 407 No\r\nContent-Length: 0\r\n\r\n")
            return
        self.server.methods.append(method)
        port = urlsplit(f"//{target}" if method == "CONNECT" else target).port
        with socket.create_connection(("127.0.0.1", port)) as far:
            client.sendall(b"HTTP/1.1 200 OK\r\n\r\n") if method == "CONNECT" else far.sendall(head)
            while data := (ready := select.select([client, far], [], [])[0][0]).recv(65536):
                (far if ready is client else client).sendall(data)


@pytest.fixture(params=["http", "https"])
def way_out(request, tls, authority):
    with ExitStack() as stack:
        room = stack.enter_context(Vendor("wecom", time.time, tls if request.param == "https" else None))
        proxy = stack.enter_context(ThreadingTCPServer(("127.0.0.1", 0), Relay))
        proxy.methods, proxy.daemon_threads = [], True
        threading.Thread(target=proxy.serve_forever, args=[0.01], daemon=True).start()
        stack.callback(room.shutdown)
        stack.callback(proxy.shutdown)
        yield proxy, room, {"type": "wecom", "url": room.url, "ca_file": authority}


def address(port, password=PASSWORD):
    return f"http://monitor:{quote(password, safe='')}@127.0.0.1:{port}"


def test_requests_take_the_proxy_unless_the_receiver_opts_out(way_out, try_out):
    proxy, room, receiver = way_out
    for changes in ({}, {"proxy": False}):
        assert "delivered" in try_out(receiver | changes, FUNDWATCH_PROXY=address(proxy.server_address[1]))
    assert (proxy.methods, len(room.messages)) == (["CONNECT" if room.url.startswith("https") else "POST"], 2)


def test_the_proxy_is_named_as_the_cause_and_its_password_is_not_shown(way_out, try_out):
    proxy, room, receiver = way_out
    for url, words in (
        (address(proxy.server_address[1], "hush too"), "the proxy wants another user or password"),
        (address(free_port()), "cannot reach the proxy"),
    ):
        printed = try_out(receiver, FUNDWATCH_PROXY=url)
        assert words in printed and "hush" not in printed
    assert room.messages == []
