"""Apache Kafka in KRaft mode on loopback, run from jars that Maven resolves.

The version is that of docker-compose.yml, unless FUNDWATCH_TEST_KAFKA_VERSION names another.
"""

import fcntl
import os
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import yaml
from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient, NewTopic

from streams.transport.embedded import free_port
from tests.kafka.server import START_SECONDS, Server
from tests.places import ROOT

CONTROLLER = 0
_CLASSPATH_GOAL = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath"
# Several of these share two cores with the service, so they compile and collect as cheaply as they can.
_JAVA = ["java", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"]
_JAVA += ["-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-Djava.net.preferIPv4Stack=true"]


def version():
    image = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["kafka"]["image"]
    return os.environ.get("FUNDWATCH_TEST_KAFKA_VERSION") or image.rpartition(":")[2]


@cache
def classpath():
    with tempfile.NamedTemporaryFile("r") as output:
        options = [f"-Dkafka.version={version()}", f"-Dmdep.outputFile={output.name}"]
        command = ["mvn", "-B", "-q", "-f", ROOT / "tests/kafka/pom.xml", *options, _CLASSPATH_GOAL]
        with (ROOT / "tests/kafka/pom.xml").open() as pom:
            fcntl.flock(pom, fcntl.LOCK_EX)  # Two Mavens that download one jar at once can damage it.
            done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return Path(output.name).read_text()


class Node(Server):
    def __init__(self, folder, port, properties):
        folder.mkdir(parents=True)
        self._file, self.data = folder / "node.properties", folder / "data"
        properties = properties | {"log.dirs": self.data}
        self._file.write_text("".join(f"{name}={value}\n" for name, value in properties.items()))
        super().__init__([*_JAVA, "-cp", classpath(), "kafka.Kafka", self._file], port, folder / "node.log")

    def format(self):
        tool = ["kafka.tools.StorageTool", "format", "-t", "ZnVuZHdhdGNoLWthZmthMQ", "-c", self._file]
        done = subprocess.run([*_JAVA, "-cp", classpath(), *tool], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


class ApacheKafka(ExitStack):
    """One node, or several brokers and a controller of its own: on two busy cores a quorum keeps electing."""

    def __init__(self, folder, brokers=1, properties=None, second=None):
        """`second` gives a lone broker another listener: its protocol, its port, and the port that it advertises."""
        super().__init__()
        ports = {number: free_port() for number in range(brokers + 1)}
        self.brokers = list(range(1, brokers + 1))
        self.address = ",".join(f"127.0.0.1:{ports[number]}" for number in self.brokers)
        quorum = f"CONTROLLER://127.0.0.1:{ports[CONTROLLER]}"
        shared = {
            "controller.quorum.voters": f"{CONTROLLER if brokers > 1 else 1}@127.0.0.1:{ports[CONTROLLER]}",
            "controller.listener.names": "CONTROLLER",
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": brokers,
            "offsets.topic.num.partitions": 3,
            "transaction.state.log.replication.factor": brokers,
            "transaction.state.log.min.isr": 1,
            "transaction.state.log.num.partitions": 1,
            "group.initial.rebalance.delay.ms": 0,
            "log.cleaner.dedupe.buffer.size": 8 * 2**20,
            "log.cleaner.backoff.ms": 500,
            "log.index.size.max.bytes": 2**20,
        } | (properties or {})
        self.nodes = {}
        for number in ports if brokers > 1 else self.brokers:
            roles, listeners = "broker", f"PLAINTEXT://127.0.0.1:{ports[number]}"
            own = {"node.id": number}
            if second:
                protocol, port, advertised = second
                own["listener.security.protocol.map"] = f"PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SECOND:{protocol}"
                own["advertised.listeners"] = f"{listeners},SECOND://127.0.0.1:{advertised}"
                listeners += f",SECOND://127.0.0.1:{port}"
            if number == CONTROLLER:
                roles, listeners = "controller", quorum
            elif brokers == 1:
                roles, listeners = "broker,controller", f"{listeners},{quorum}"
            own |= {"process.roles": roles, "listeners": listeners}
            self.nodes[number] = Node(folder / f"node-{number}", ports[number], shared | own)
            self.callback(self.nodes[number].kill)
        with ExitStack() as on_failure, ThreadPoolExecutor() as pool:
            on_failure.push(self)
            list(pool.map(Node.format, self.nodes.values()))
            self.restore()
            on_failure.pop_all()

    def admin(self):
        """A new client each time, which remembers no dead leader."""
        return AdminClient({"bootstrap.servers": self.address, "log_level": 0})

    def create(self, topics, replicas):
        """With one partition, which the first of `replicas` leads."""
        admin, configuration = self.admin(), {"min.insync.replicas": "2"}
        wanted = [NewTopic(name, 1, replica_assignment=[replicas], config=configuration) for name in topics]
        for created in admin.create_topics(wanted).values():
            created.result(START_SECONDS)

    def leader(self, topic, partition=0):
        def leader_in(metadata):
            return metadata.topics[topic].partitions[partition].leader

        return leader_in(self._metadata(lambda found: leader_in(found) > 0))

    def restore(self):
        """Starts or thaws every node, and waits until all replicas are in sync."""
        for node in self.nodes.values():
            node.revive()
        for node in self.nodes.values():
            node.await_listening()
        self._metadata(lambda found: len(found.brokers) == len(self.brokers) and _in_sync(found))

    def _metadata(self, holds):
        deadline = time.monotonic() + START_SECONDS
        while time.monotonic() < deadline:
            with suppress(KafkaException):
                if holds(found := self.admin().list_topics(timeout=2)):
                    return found
            time.sleep(0.3)
        raise AssertionError("Kafka did not settle")


def _in_sync(metadata):
    partitions = [partition for topic in metadata.topics.values() for partition in topic.partitions.values()]
    return all(len(partition.isrs) == len(partition.replicas) and partition.leader > 0 for partition in partitions)
