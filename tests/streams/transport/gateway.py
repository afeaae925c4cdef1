"""A secured Kafka listener in front of Tansu: it ends TLS and runs the SASL exchange, then passes bytes through."""

import asyncio
import base64
import hashlib
import hmac
import os
import struct
import threading
from contextlib import contextmanager, suppress

_HANDSHAKE, _API_VERSIONS, _AUTHENTICATE = 17, 18, 36
_UNSUPPORTED_MECHANISM, _AUTHENTICATION_FAILED = 33, 58


class Gateway:
    def __init__(self, upstream_port, tls, user, password):
        self.tls = tls
        self.mechanisms = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]  # none: SASL is not asked for
        self.password = password
        self._user = user
        self._upstream_port = upstream_port

    @contextmanager
    def listening(self, port):
        started = threading.Event()
        stop = threading.Event()

        async def serve():
            async with await asyncio.start_server(self._serve, "127.0.0.1", port, ssl=self.tls):
                started.set()
                await asyncio.to_thread(stop.wait)

        threading.Thread(target=asyncio.run, args=[serve()], daemon=True).start()
        assert started.wait(30)
        try:
            yield self
        finally:
            stop.set()

    async def _serve(self, client, to_client):
        broker, to_broker = await asyncio.open_connection("127.0.0.1", self._upstream_port)
        with suppress(OSError, EOFError, asyncio.CancelledError):
            if not self.mechanisms or await self._admit(client, to_client, broker, to_broker):
                await asyncio.gather(_copy(client, to_broker), _copy(broker, to_client))
        to_client.close()
        to_broker.close()

    async def _admit(self, client, to_client, broker, to_broker):
        exchange = None
        while True:
            request = await _frame(client)
            key, version, correlation, name_length = struct.unpack_from(">hhih", request)
            body, header = request[10 + max(name_length, 0) :], struct.pack(">i", correlation)
            if key == _API_VERSIONS:
                to_broker.write(_sized(request))
                to_client.write(_sized(await _frame(broker)))
            elif key == _HANDSHAKE:
                mechanism = body[2:].decode()
                code = 0 if mechanism in self.mechanisms else _UNSUPPORTED_MECHANISM
                names = b"".join(struct.pack(">h", len(name)) + name.encode() for name in self.mechanisms)
                to_client.write(_sized(header + struct.pack(">hi", code, len(self.mechanisms)) + names))
                if code:
                    return False
                exchange = self._plain() if mechanism == "PLAIN" else self._scram(f"sha{mechanism[-3:]}")
                next(exchange)
            elif key == _AUTHENTICATE and exchange:
                answer, verdict = exchange.send(body[4:])
                code = _AUTHENTICATION_FAILED if verdict is False else 0
                lifetime = struct.pack(">q", 0) if version else b""
                to_client.write(_sized(header + struct.pack(">hh", code, 0) + _sized(answer) + lifetime))
                if verdict is not None:
                    return verdict
            else:
                return False

    def _plain(self):
        _, user, password = (yield).decode().split("\0")
        yield b"", (user, password) == (self._user, self.password)

    def _scram(self, digest):
        """The server's side of RFC 5802."""
        first = (yield).decode().split(",", 2)[2]
        offered = dict(part.split("=", 1) for part in first.split(","))
        salt = os.urandom(16)
        challenge = f"r={offered['r']}{os.urandom(8).hex()},s={base64.b64encode(salt).decode()},i=4096"
        final, _, proof = (yield challenge.encode(), None).decode().rpartition(",p=")
        transcript = f"{first},{challenge},{final}".encode()
        salted = hashlib.pbkdf2_hmac(digest, self.password.encode(), salt, 4096)
        client_key = hmac.digest(salted, b"Client Key", digest)
        signature = hmac.digest(hashlib.new(digest, client_key).digest(), transcript, digest)
        expected = bytes(a ^ b for a, b in zip(client_key, signature, strict=True))
        own_proof = hmac.digest(hmac.digest(salted, b"Server Key", digest), transcript, digest)
        yield b"v=" + base64.b64encode(own_proof), offered["n"] == self._user and base64.b64decode(proof) == expected


def _sized(data):
    return struct.pack(">i", len(data)) + data


async def _frame(reader):
    return await reader.readexactly(int.from_bytes(await reader.readexactly(4)))


async def _copy(reader, writer):
    while data := await reader.read(2**16):
        writer.write(data)
        await writer.drain()
    writer.close()
