"""A real broker, real daemons and the command, for the tests of this folder."""

import atexit
import contextlib
import functools
import json
import os
import signal
import subprocess
import tempfile
import time
import unittest
import uuid
from pathlib import Path

import confluent_kafka as ck
from confluent_kafka.admin import AdminClient, NewTopic

import biclique
from broker import cluster, free_address

BIN = Path(os.environ["BICLIQUE_BIN"])
PASSWORD = "a-password-that-no-log-may-show"


@functools.cache
def shared():
    """One broker for all tests, the address of its SASL listener, and that one's certificate."""
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -days 2"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), *names], check=True, capture_output=True)
    (folder / "both.pem").write_text(key.read_text() + certificate.read_text())
    settings = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": folder / "both.pem",
        "sasl.enabled.mechanisms": "PLAIN",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": "org.apache.kafka.common.security.plain."
        f'PlainLoginModule required user_ann="{PASSWORD}";',
    }
    secure = free_address()
    (broker,) = stack.enter_context(cluster([free_address()], secure, settings))
    return broker, secure, certificate


def eventually(check, seconds=60):
    give_up = time.monotonic() + seconds
    while not (result := check()):
        if time.monotonic() > give_up:
            raise AssertionError(f"still false after {seconds} s")
        time.sleep(0.05)
    return result


class Daemon:
    def __init__(self, folder, *flags):
        folder.mkdir()
        self.folder, self.data, self.flags = folder, folder / "data", list(flags)
        self.address = free_address()
        self.process = None

    def launch(self, *flags):
        (self.folder / "ready").unlink(missing_ok=True)
        own = ["--data-dir", self.data, "--listen", self.address]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                [
                    BIN / "bicliqued",
                    *own,
                    "--address-file",
                    self.folder / "ready",
                    *self.flags,
                    *flags,
                ],
                stderr=log,
            )

    def await_ready(self):
        eventually(lambda: (self.folder / "ready").exists() or self.process.poll() is not None, 180)
        assert self.process.poll() is None, self.log()

    def start(self, *flags):
        self.launch(*flags)
        self.await_ready()
        return self

    def failure(self):
        """The last line of a daemon that stops by itself."""
        assert self.process.wait(60) == 1, self.log()
        return self.log().splitlines()[-1]

    def log(self):
        return (self.folder / "log").read_text()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(60) == 0, self.log()


class KafkaTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.brokers = self.start_brokers()
        self.bootstrap = ",".join(broker.address for broker in self.brokers)
        self.kafka = {"bootstrap.servers": self.bootstrap, "log_level": 0}
        self.topic = uuid.uuid4().hex

    def start_brokers(self):
        broker = shared()[0]
        if not broker.is_running():
            broker.start()
        return [broker]

    def daemon(self, *flags):
        daemon = Daemon(self.folder / uuid.uuid4().hex, *flags)
        self.addCleanup(daemon.kill)
        return daemon

    def replica(self, *flags):
        return self.daemon("--log-brokers", self.bootstrap, "--log-topic", self.topic, *flags)

    def client(self, *daemons, **options):
        return self.enterContext(biclique.Client([one.address for one in daemons], **options))

    def spawn(self, *arguments, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [BIN / "biclique", *map(str, arguments), "--json"]
        process = self.enterContext(subprocess.Popen(command, text=True, **streams))
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        """Its JSON lines, or if it is to fail its message."""
        output, errors = process.communicate(timeout=120)
        self.assertEqual(process.returncode, status, errors)
        return errors if status else [json.loads(line) for line in (output or "").splitlines()]

    def command(self, *arguments, status=0):
        return self.finish(self.spawn(*arguments), status)

    def create_topic(self, partitions, topic=None):
        admin, topic = AdminClient(self.kafka), topic or self.topic
        admin.create_topics([NewTopic(topic, partitions)])[topic].result()
        eventually(lambda: len(admin.list_topics(topic, 10).topics[topic].partitions) == partitions)

    def produce(self, values, partition=0, key=None):
        producer = ck.Producer(self.kafka | {"enable.idempotence": True})
        for number, value in enumerate(values):
            where = partition(number) if callable(partition) else partition
            producer.produce(self.topic, value, key, partition=where)
        self.assertEqual(producer.flush(60), 0)

    def cut(self, offset, partition=0):
        """Does what retention would."""
        admin = AdminClient(self.kafka)
        for done in admin.delete_records(
            [ck.TopicPartition(self.topic, partition, offset)]
        ).values():
            done.result()

    def records(self, topic=None):
        """The committed records of each partition."""
        topic = topic or self.topic
        settings = {"group.id": "test", "enable.partition.eof": True, "enable.auto.commit": False}
        with contextlib.closing(ck.Consumer(self.kafka | settings)) as consumer:
            found = [[] for _ in consumer.list_topics(topic, 10).topics[topic].partitions]
            consumer.assign(
                [ck.TopicPartition(topic, i, ck.OFFSET_BEGINNING) for i in range(len(found))]
            )
            ended = set()
            while len(ended) < len(found):
                record = consumer.poll(60)
                if not record.error():
                    found[record.partition()].append(record)
                elif record.error().code() == ck.KafkaError._PARTITION_EOF:
                    ended.add(record.partition())
        return found
