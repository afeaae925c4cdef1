"""`fundwatch status` against a server that gives a fixed answer. test_demo.py runs it against the real service."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.cli.command import fundwatch


@contextmanager
def answering(status, body):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body.encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.parametrize("freshness", ["live", "catching_up", "stale", "incomplete"])
def test_results_that_are_not_live_say_so_first(freshness):
    with answering(200, json.dumps({"freshness": freshness, "funds": []})) as address:
        run = fundwatch("status", "--http", address)
    assert run.returncode == 0
    assert run.stdout.startswith("NOT LIVE") == (freshness != "live")


@pytest.mark.parametrize(
    ("status", "body", "told"),
    [
        (503, '{"error": "cannot reach Redis at redis://db:6379"}', "cannot reach Redis at redis://db:6379"),
        (200, "<html>", "is it fundwatch?"),
        (200, "{}", "is it fundwatch?"),
    ],
)
def test_an_answer_without_results_is_one_line(status, body, told):
    with answering(status, body) as address:
        run = fundwatch("status", "--http", address)
    [line] = run.stderr.splitlines()
    assert (run.returncode, run.stdout) == (2, "")
    assert address in line
    assert told in line
