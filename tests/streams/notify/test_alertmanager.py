import json
import subprocess
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from streams.notify.receivers.alertmanager import Alertmanager
from streams.transport.embedded import free_port
from tests.programs import system_program
from tests.streams.notify.rig import alert
from tests.streams.scenes import lapsing, of_the_episode
from tests.streams.service.harness import eventually


def firing(port, annotation="kind"):
    with closing(HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
        try:
            connection.request("GET", "/api/v2/alerts")
        except ConnectionError:
            return None
        found = json.load(connection.getresponse())
    return sorted((each["labels"]["group"], (each | each["annotations"])[annotation]) for each in found)


@contextmanager
def alertmanager(directory, port):
    (config := directory / "alertmanager.yml").write_text("route: {receiver: nobody}\nreceivers: [{name: nobody}]\n")
    flags = [f"--config.file={config}", f"--storage.path={directory}", f"--web.listen-address=127.0.0.1:{port}"]
    program = system_program("prometheus-alertmanager", "alertmanager")
    with subprocess.Popen([program, *flags, "--cluster.listen-address="]) as process:
        try:
            eventually(lambda: firing(port), [])
            yield
        finally:
            process.kill()


def test_episodes_fire_under_one_identity_until_resolved_through_restarts(rig, tmp_path):
    port = free_port()
    rig.now = time.time() - 600  # Our clock runs fast, and must not pass Alertmanager's.
    others = [(f"G{n:03}", "breach") for n in range(500)]
    with alertmanager(tmp_path, port):
        rig.start(Alertmanager("room", f"http://127.0.0.1:{port}"))
        rig.publish(alert("at_risk", "A"), *(alert(group=group) for group, _ in others))
        rig.run(1)
        assert firing(port) == [("A", "at_risk"), *others]
        rig.publish(alert("overdue", "A"), alert(group="B"), alert("resolved", "B"))
        rig.run(1)
        assert firing(port) == [("A", "overdue"), *others]

    with alertmanager(tmp_path, port):  # It has forgotten them all.
        rig.run(70, least_step=10)
        assert firing(port) == [("A", "overdue"), *others]

    with alertmanager(tmp_path, port):
        rig.lose_redis()
        rig.start()
        rig.run(1)
        assert firing(port) == [("A", "overdue"), *others]
        rig.publish(alert("resolved", "A"))
        rig.run(70, least_step=10)
        assert firing(port) == others


def test_an_episode_that_resumes_fires_again_and_is_kept_firing(rig, tmp_path):
    port = free_port()
    rig.now = time.time() - 600
    *earlier, resolved, resumed = of_the_episode(lapsing(overdue=True))
    with alertmanager(tmp_path, port):
        rig.start(Alertmanager("room", f"http://127.0.0.1:{port}"))
        for alerts, expected in (
            (earlier, [("N1-CO", "overdue")]),
            ([resolved], []),
            ([resumed], [("N1-CO", "breach")]),
            ([resolved | {"id": "again"}, resumed | {"id": "in the same request"}], [("N1-CO", "breach")]),
        ):
            rig.publish(*alerts)
            rig.run(1)
            assert firing(port) == expected
    with alertmanager(tmp_path, port):
        rig.run(70, least_step=10)
        link = "http://127.0.0.1:8600/#fund=F1&limit=issuer_cap&group=N1-CO"
        assert firing(port, "generatorURL") == [("N1-CO", link)]
        assert [summary.partition("】")[0] for _, summary in firing(port, "summary")] == ["【违规（已逾期）"]


def test_resolved_is_sent_each_minute_for_a_quarter_of_an_hour_from_its_delivery(rig):
    room = rig.room("alertmanager")
    room.scripted = [(503, "", {"Retry-After": "1000"})]
    rig.publish(alert(id="breach"), alert("resolved", id="resolved"))
    rig.run(1100, least_step=550)
    rig.start()
    rig.run(1200, least_step=60)
    assert set(room.messages) == {"resolved"}
    assert len(room.messages) > 10 and room.times[-1] < room.times[0] + 900
    assert all(each["endsAt"] == each["startsAt"] for body in room.bodies for each in body)


def test_a_refused_breach_that_has_since_ended_does_not_fire_when_it_is_retried(rig):
    room = rig.room("alertmanager")
    room.forbidden = '"id": "breach"'
    for each in (alert(id="breach"), alert("resolved", id="resolved")):
        rig.publish(each)
        rig.run(2)
    room.forbidden = None
    assert rig.wait(rig.queues.retry("room")) == 1
    rig.run(3)
    assert (set(room.messages), rig.failed()) == ({"resolved"}, [])
