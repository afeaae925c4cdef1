"""Receivers and tokens that are edited while the service runs."""

import json
import logging
import time
from contextlib import ExitStack
from dataclasses import replace

import pytest

from streams.config.reloading import Reloading
from streams.config.settings import Settings, load_settings
from streams.notify.config import load_receivers
from streams.service.api.tokens import Tokens
from streams.transport import api_client, kafka
from tests.streams.notify.rig import alert
from tests.streams.notify.vendors import Vendor
from tests.streams.service.harness import Worker, eventually

FIRST, SECOND = "the-first-token-0123", "the-second-token-0123"


def settle(reloading):
    for _ in range(4):
        reloading.look()


def test_a_named_file_is_watched_even_while_missing_and_half_a_save_is_not_read(tmp_path):
    text = "receivers:\n  ops:\n    type: json\n    url: http://127.0.0.1:1/\n"
    (file := tmp_path / "r.yaml").write_text(text)
    receivers = Reloading("receivers", lambda files: load_receivers(Settings(receivers=file), files))
    file.write_text(text + "    secret_file: key\n")
    settle(receivers)
    assert "r.yaml:5: cannot read the file that `secret_file` names" in receivers.mistake
    for secret in ("h", "hu", "hush"):
        (tmp_path / "key").write_text(secret)
        receivers.look()
        assert receivers.value[0].secret is None
    settle(receivers)
    assert (receivers.value[0].secret, receivers.mistake) == ("hush", None)


def test_secret_settings_are_read_again_from_their_files(tmp_path, monkeypatch):
    texts = {"token": (FIRST, SECOND), "webhook": ("http://a/", "http://b/"), "proxy": ("http://c", "http://d")}
    for name, (old, _) in texts.items():
        (tmp_path / name).write_text(old)
        monkeypatch.setenv(f"FUNDWATCH_{name.upper()}_FILE", str(tmp_path / name))
    settings = load_settings()
    tokens, receivers = Tokens(settings), Reloading("receivers", lambda files: load_receivers(settings, files))
    for name, (_, new) in texts.items():
        (tmp_path / name).write_text(new)
    settle(tokens.callers)
    settle(receivers)
    assert (tokens.holder(FIRST), tokens.holder(SECOND).name) == (None, "operator")
    assert [(each.url, each.proxy) for each in receivers.value] == [("http://b/", "http://d")]


@pytest.mark.parametrize(
    ("edit", "words"),
    [(None, "cannot read"), ("", "a list of entries"), (f"- {{name: b, token: {SECOND}", "tokens:2: not valid YAML")],
)
def test_a_bad_tokens_file_is_logged_once_and_changes_nothing(tmp_path, caplog, edit, words):
    (file := tmp_path / "tokens").write_text(f"- {{name: a, token: {FIRST}}}")
    tokens = Tokens(Settings(tokens=file))
    file.unlink() if edit is None else file.write_text(edit)
    settle(tokens.callers)
    assert tokens.required and tokens.holder(FIRST) and not tokens.holder(SECOND)
    [(_, level, logged)] = caplog.record_tuples
    assert level == logging.ERROR and words in logged and SECOND not in logged


def test_a_running_notifier_follows_its_files(settings, tmp_path):
    receivers, tokens, log = tmp_path / "receivers.yaml", tmp_path / "tokens.yaml", tmp_path / "log"

    def name_receivers(**rooms):
        entries = {name: {"type": "json", "url": room.url} for name, room in rooms.items()}
        receivers.write_text(json.dumps({"receivers": entries}))

    def ask(path, token=SECOND):
        return api_client.request(replace(worker.settings, token=token), path)

    def waiting():
        return {each["name"]: each["waiting"] for each in json.loads(ask("/api/v1/receivers")[1])["receivers"]}

    def publish(name):
        sender.send("alerts", json.dumps(alert(id=name)).encode())
        sender.wait()

    with ExitStack() as stack:
        kept, down, moved, added = rooms = [stack.enter_context(Vendor("json", time.time)) for _ in range(4)]
        for room in rooms:
            stack.callback(room.shutdown)
        down.scripted = [(503, "", {})] * 999
        name_receivers(kept=kept, moving=down)
        tokens.write_text(f"[{{name: a, token: {FIRST}}}, {{name: b, token: {SECOND}}}]")
        worker = Worker(
            replace(settings, receivers=receivers, tokens=tokens), ["notifier"], stack.enter_context(log.open("w"))
        )
        stack.callback(worker.kill)
        worker.ready()
        sender = kafka.Sender(settings)
        publish("a")
        eventually(lambda: (kept.text, waiting()), ("a", {"kept": 0, "moving": 1}))

        receivers.write_text("receivers:\n  kept:\n    type: jso")
        tokens.write_text(f"- {{name: b, token: {SECOND}}}")
        eventually(lambda: b'fundwatch_reload_failed{file="receivers"} 1.0' in ask("/metrics")[1], True)
        assert "receivers.yaml:3: unknown type" in log.read_text()
        eventually(lambda: ask("/api/v1/me", FIRST)[0], 401)
        name_receivers(kept=kept, moving=moved, added=added)
        eventually(waiting, {"kept": 0, "moving": 0, "added": 0})
        publish("b")
        eventually(lambda: [room.text.split() for room in (kept, moved, added)], [["a", "b"], ["a", "b"], ["b"]])

        name_receivers(kept=kept)
        eventually(waiting, {"kept": 0})
        publish("c")
        eventually(lambda: kept.text.split(), ["a", "b", "c"])
        assert added.text == "b"
        name_receivers(kept=kept, added=added)
        tokens.write_text("[]")
        eventually(lambda: added.text.split(), ["b", "c"])
        eventually(lambda: [ask("/api/v1/me", token)[0] for token in (SECOND, None)], [401, 401])
        assert worker.stop() == 0
