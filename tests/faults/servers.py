"""A broker and a Redis of the test's own, which can be taken away and brought back."""

import socket
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from importlib.resources import files

import redis
from confluent_kafka import TopicPartition
from confluent_kafka.admin import AdminClient, OffsetSpec

from streams.transport.embedded import embedded_broker, embedded_redis, free_port
from tests.streams.service.harness import eventually


class Relay(ExitStack):
    """Stands on loopback in front of the port `behind`, and can be cut, frozen or slowed."""

    def __init__(self, behind=None):
        super().__init__()
        self._listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.port, self.behind, self.delay = self._listener.getsockname()[1], behind, 0
        self.address = f"127.0.0.1:{self.port}"
        self._open, self._refusing, self._flowing = set(), False, threading.Event()
        self._flowing.set()
        self.callback(self.cut)
        self.callback(self._listener.shutdown, socket.SHUT_RDWR)
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._refusing = True
        for end in list(self._open):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def freeze(self):
        """Bytes wait, and arrive late."""
        self._flowing.clear()

    def restore(self):
        self._refusing = False
        self._flowing.set()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                if self._refusing:
                    client.close()
                else:
                    threading.Thread(target=self._relay, args=[client], daemon=True).start()

    def _relay(self, client):
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", self.behind)) as server:
            self._open |= {client, server}
            back = threading.Thread(target=self._copy, args=[server, client], daemon=True)
            back.start()
            self._copy(client, server)
            back.join()
            self._open -= {client, server}

    def _copy(self, source, target):
        with suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(2**18):
                self._flowing.wait()
                time.sleep(self.delay)
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


class Broker(Relay):
    """Tansu keeps nothing on disk, so it stays up, and the relay fails instead."""

    def __init__(self):
        super().__init__()
        self.behind = int(self.enter_context(embedded_broker(self.port)).rpartition(":")[2])


class Redis(ExitStack):
    def __init__(self, directory):
        super().__init__()
        self._port, self._directory = free_port(), directory
        self.start()

    def start(self):
        self.url = self.enter_context(embedded_redis(self._port, self._directory))

    def kill(self):
        self.close()

    def save(self):
        with redis.Redis.from_url(self.url) as client:
            client.save()

    def lose_dump(self):
        (self._directory / "dump.rdb").unlink(missing_ok=True)


class DiskBroker(ExitStack):
    """noida-db, which can restart from disk and delete records, but is slow to notice a dead consumer."""

    def __init__(self, directory):
        super().__init__()
        self._port, self._directory = free_port(), directory
        self.address = f"127.0.0.1:{self._port}"
        self.start()

    def start(self):
        program = files("noida_db") / "noida-db"  # The script of that name would leave it running.
        program.chmod(0o755)
        options = ["--only", "kafka", "--kafka-port", str(self._port), "--data-dir", self._directory]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = self.enter_context(subprocess.Popen([program, "start", *options], **quiet))
        self.callback(self.process.terminate)
        try:
            eventually(self._listening, True)
        except BaseException:
            self.close()  # The caller has no broker yet to close.
            raise

    def expire(self, topic, partitions, keep=0):
        """Deletes all but the last `keep` records."""
        admin = AdminClient({"bootstrap.servers": self.address})
        latest = admin.list_offsets({TopicPartition(topic, n): OffsetSpec.latest() for n in range(partitions)})
        cuts = [TopicPartition(topic, key.partition, end.result().offset - keep) for key, end in latest.items()]
        for deletion in admin.delete_records(cuts).values():
            deletion.result()

    def _listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0
