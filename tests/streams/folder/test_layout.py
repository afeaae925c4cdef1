"""What is wrong with a folder is said in one line, and its Redis survives what a crash leaves."""

import errno
import os
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
import redis

from streams.config.settings import load_settings
from streams.errors import UserError
from streams.transport.embedded import free_port, redis_program
from streams.transport.folder import layout
from streams.transport.folder.valkey import redis_in
from streams.transport.locating import located, serves_folder, with_topics
from tests.streams.cli.server import answering
from tests.streams.service.harness import PATIENCE_SECONDS, eventually

HTTP = f"127.0.0.1:{free_port()}"


def occupied(folder, namespace="fundwatch"):
    return layout.occupied(folder, namespace, HTTP)


def refusal(folder):
    with pytest.raises(UserError) as raised, occupied(folder):
        pass
    return str(raised.value)


@pytest.fixture
def folder(tmp_path):
    with occupied(made := tmp_path / "新 目录" / "data"):
        return made


def test_an_empty_folder_is_made_private_and_a_shared_one_is_left_as_it_is(tmp_path):
    (empty := tmp_path / "empty").mkdir(0o755)
    tmp_path.chmod(0o755)
    with occupied(empty), occupied(tmp_path):
        assert [each.stat().st_mode & 0o777 for each in (empty, tmp_path)] == [0o700, 0o755]


def test_one_service_at_a_time(folder, monkeypatch):
    monkeypatch.setattr(layout, "_LOCK_SECONDS", 0)
    with occupied(folder):
        assert f"another service is running on {folder}" in refusal(folder)


def test_the_first_namespace_stays(folder):
    with occupied(folder, "another") as label:
        assert label.namespace == "fundwatch"


@pytest.mark.parametrize("below", ["", "data"])
def test_a_file_in_its_place(tmp_path, below):
    (tmp_path / "file").write_text("mine")
    assert "a file is in the folder's place" in refusal(tmp_path / "file" / below)
    assert (tmp_path / "file").read_text() == "mine"


def test_a_folder_that_cannot_be_written(folder, monkeypatch):
    def refuse(*_):  # Modes do not bind root, who may be running this.
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(Path, "open", refuse)
    assert refusal(folder) == f"cannot keep data in {folder}: Read-only file system"


@pytest.mark.parametrize(
    ("label", "words"),
    [('{"format": 2, "shape": []}', "has format 2, and this fundwatch reads formats up to 1"), ("", "is damaged")],
)
def test_a_label_that_cannot_be_read_is_left_alone(folder, label, words):
    (folder / "fundwatch.json").write_text(label)
    assert words in refusal(folder)
    assert (folder / "fundwatch.json").read_text() == label


def test_a_folder_without_its_topics_does_not_start_empty(folder):
    (folder / "topics.sqlite").unlink()
    assert "has lost topics.sqlite" in refusal(folder)


def test_a_copy_does_not_lead_commands_to_the_original(folder, tmp_path, caplog):
    with occupied(folder):
        assert located(load_settings(data=folder, kafka="elsewhere:1", redis_user="me")).http == HTTP
        assert [record.getMessage().partition(", as")[0] for record in caplog.records] == ["ignoring kafka, redis_user"]
        with pytest.raises(UserError, match="no service is running on"):
            located(load_settings(data=shutil.copytree(folder, tmp_path / "copy")))
    with pytest.raises(UserError, match="is not a data folder"):
        located(load_settings(data=tmp_path / "mistyped"))


def test_a_kafka_that_is_given_is_meant_even_at_the_usual_address(tmp_path):
    answers = {"/healthz": '{"alive": true, "folder": true}', "/api/v1/service": '{"data": null}'}
    with answering(lambda path: (200, answers[path])) as http:
        assert serves_folder(load_settings(http=http))
        assert not serves_folder(load_settings(http=http, kafka=":".join(["127.0.0.1", "9092"])))
        with pytest.raises(UserError, match="run it on that machine, with --data"):
            with_topics(load_settings(http=http))


def stored(folder, **values):
    with redis_in(folder, for_service=True) as url, redis.Redis.from_url(url) as client:
        for name, value in values.items():
            client.set(name, value)
        return sorted(client.keys())


@pytest.mark.parametrize("end", [b"*3\r\n$3\r\nSET\r\n$1", b"\x00" * 4096], ids=["short", "zeros"])
def test_a_torn_end_of_the_file_of_redis_costs_only_that_end(folder, end):
    stored(folder, before=1)
    with next(folder.glob("redis/*/*.incr.aof")).open("ab") as file:
        file.write(end)
    stored(folder, after=1)
    assert stored(folder) == [b"after", b"before"]


def test_worse_damage_is_not_started_over(folder):
    stored(folder, before=1)
    next(folder.glob("redis/*/*.base.rdb")).unlink()
    with pytest.raises(UserError, match=r"did not start .* restore the folder from a backup"):
        stored(folder)


def test_redis_wants_its_password_and_comes_back_when_it_is_killed(folder):
    with redis_in(folder, for_service=True) as url, redis.Redis.from_url(url) as client:
        with pytest.raises(redis.AuthenticationError):
            redis.Redis.from_url(f"redis://{url.partition('@')[2]}").ping()
        client.set("kept", 1)
        client.execute_command("WAITAOF", 1, 0, 0)
        os.kill(first := client.info()["process_id"], signal.SIGKILL)

        def kept_by_another():
            with suppress(redis.RedisError):
                return client.info()["process_id"] != first and client.get("kept")

        eventually(kept_by_another, b"1")


def test_a_redis_that_has_outlived_its_service_is_stopped_with_its_data_kept(folder):
    stored(folder)
    with (home := folder / "redis").joinpath("lock").open("ab") as lock:
        eventually(lambda: layout.take(lock), True)
        command = [redis_program(), home / "valkey.conf", "--dir", home]
        orphan = subprocess.Popen(command, pass_fds=[lock.fileno()], stdout=subprocess.DEVNULL)
    try:
        with redis_in(folder, for_service=False) as url, redis.Redis.from_url(url) as client:
            client.set("late", 1)
        assert stored(folder) == [b"late"]
        assert orphan.wait(PATIENCE_SECONDS) == 0
    finally:
        orphan.kill()
