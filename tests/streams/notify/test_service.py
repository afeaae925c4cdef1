"""The whole way, through real processes."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace

from streams.service.connections import blocking_redis
from streams.transport.publishing import publish
from tests.streams.notify.vendors import KEY, SECRET, Vendor
from tests.streams.service.harness import Receiver, Worker, case, environment, eventually, ids, read_topic, replay


def notify(settings, *arguments):
    command = [sys.executable, "-m", "streams.cli", "notify", *arguments]
    return subprocess.run(command, env=environment(settings), capture_output=True, text=True, timeout=60)


def test_a_dead_receiver_delays_no_other_and_refused_alerts_are_sent_again(settings, tmp_path):
    lines = case("random-1")
    expected = replay(lines)
    with ExitStack() as stack:
        dead = stack.enter_context(socket.create_server(("127.0.0.1", 0)))  # It connects and never answers.
        live, room = stack.enter_context(Receiver()), stack.enter_context(Vendor("feishu", time.time))
        stack.callback(live.shutdown)
        stack.callback(room.shutdown)
        (file := tmp_path / "receivers.yaml").write_text(f"""receivers:
          dead: {{type: wecom, url: "http://127.0.0.1:{dead.getsockname()[1]}/?key={KEY}"}}
          room: {{type: feishu, url: "{room.url}", secret: {SECRET}, routes: [{{fund: F1, severity: breach}}]}}
        """)
        settings = replace(settings, receivers=file, webhook=live.url)
        worker = Worker(settings, [], stack.enter_context((tmp_path / "log").open("w")))
        stack.callback(worker.kill)

        tried = notify(settings, "test", "room")
        assert (tried.returncode, tried.stdout) == (0, "room: delivered\n")
        assert "测试消息" in room.text
        room.secret = "another"
        tried = notify(settings, "test", "room")
        assert (tried.returncode, "19021" in tried.stdout) == (2, True)

        def queue(name):
            return next((each for each in worker.get("/api/v1/receivers")["receivers"] if each["name"] == name), {})

        worker.ready()
        publish(settings, lines)
        eventually(lambda: ids(live.alerts()), expected.alert_ids)
        eventually(lambda: live.alerts() == read_topic(settings, "alerts"), True)
        eventually(lambda: (queue("room").get("state"), queue("room").get("waiting")), ("failing", 0))
        refused = worker.get("/api/v1/receivers/room/failed")["failed"]
        assert {each["alert"]["fund"] for each in refused} == {"F1"}
        assert "19021" in notify(settings, "failed").stdout
        eventually(lambda: worker.metric("fundwatch_receiver_failed_alerts", receiver="room"), len(refused))
        assert worker.metric("fundwatch_receiver_waiting_alerts", receiver="dead") > 0

        room.secret = SECRET
        assert f"room: {len(refused)} alerts" in notify(settings, "retry").stdout
        eventually(lambda: "补发" in room.text and queue("room")["state"], "ok")
        status = notify(settings, "status", "--format=json").stdout
        assert [each["name"] for each in json.loads(status)["receivers"]] == ["webhook", "dead", "room"]

        with blocking_redis(settings) as redis:
            keys = redis.keys(settings.key("*"))
        shown = status + str(keys) + worker.request("/metrics")[1].decode()
        assert worker.stop() == 0
        shown += (tmp_path / "log").read_text()
        assert KEY not in shown and SECRET not in shown
