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
from types import SimpleNamespace

import confluent_kafka as ck
from confluent_kafka import admin as kafka_admin
from confluent_kafka.admin import AdminClient, NewTopic

import biclique
from broker import cluster, free_address
from link import Link

BIN = Path(os.environ["BICLIQUE_BIN"])
PASSWORD = "a-password-that-no-log-may-show"


@functools.cache
def shared():
    """One broker for all tests, its SASL listener with the certificate, and links to it."""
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
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "allow.everyone.if.no.acl.found": "true",
        "log.cleaner.backoff.ms": 200,
        "transaction.abort.timed.out.transaction.cleanup.interval.ms": 300,
        "sasl.enabled.mechanisms": "PLAIN",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": "org.apache.kafka.common.security.plain."
        f'PlainLoginModule required user_ann="{PASSWORD}";',
    }
    secure = free_address()
    links = [Link(free_address(), free_address()) for _ in range(3)]
    behind = {link.target: link.address for link in links}
    (broker,) = stack.enter_context(cluster([free_address()], secure, settings, behind))
    return SimpleNamespace(broker=broker, secure=secure, certificate=certificate, links=links)


def eventually(check, seconds=60):
    give_up = time.monotonic() + seconds
    while not (result := check()):
        if time.monotonic() > give_up:
            raise AssertionError(f"still false after {seconds} s")
        time.sleep(0.05)
    return result


class Daemon:
    def __init__(self, folder, *flags):
        self.programs = BIN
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
                    self.programs / "bicliqued",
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

    def peak_bytes(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) << 10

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
        broker = shared().broker
        if not broker.is_running():
            broker.start()
        return [broker]

    def daemon(self, *flags):
        daemon = Daemon(self.folder / uuid.uuid4().hex, *flags)
        self.addCleanup(daemon.kill)
        return daemon

    def replica(self, *flags, brokers=None):
        return self.daemon(
            "--log-brokers", brokers or self.bootstrap, "--log-topic", self.topic, *flags
        )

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

    def await_partitions(self, count, topic=None):
        admin, topic = AdminClient(self.kafka), topic or self.topic

        def counted():
            found = admin.list_topics(timeout=10).topics.get(topic)
            return len(found.partitions) if found else 0

        eventually(lambda: counted() == count)

    def create_topic(self, partitions, topic=None, **settings):
        admin, topic = AdminClient(self.kafka), topic or self.topic
        config = {name.replace("_", "."): str(value) for name, value in settings.items()}
        admin.create_topics([NewTopic(topic, partitions, config=config)])[topic].result()
        self.await_partitions(partitions, topic)

    def delete_topic(self):
        admin = AdminClient(self.kafka)
        admin.delete_topics([self.topic])[self.topic].result()
        self.await_partitions(0)

    def widen_topic(self, partitions):
        admin = AdminClient(self.kafka)
        wider = kafka_admin.NewPartitions(self.topic, partitions)
        admin.create_partitions([wider])[self.topic].result()
        self.await_partitions(partitions)

    def set_topic(self, name, value):
        admin = AdminClient(self.kafka)
        entry = kafka_admin.ConfigEntry(
            name, value, incremental_operation=kafka_admin.AlterConfigOpType.SET
        )
        change = kafka_admin.ConfigResource("topic", self.topic, incremental_configs=[entry])
        admin.incremental_alter_configs([change])[change].result()

    @contextlib.contextmanager
    def without_rights(self):
        """To the topic. The broker learns of each change a moment after the controller."""
        admin = AdminClient(self.kafka)

        def is_denied():
            return admin.list_topics(self.topic, 10).topics[self.topic].error is not None

        rule = ("topic", self.topic, "literal", "User:*", "*", "all", "deny")
        (denied,) = admin.create_acls([kafka_admin.AclBinding(*rule)]).values()
        denied.result()
        eventually(is_denied)
        yield
        (allowed,) = admin.delete_acls([kafka_admin.AclBindingFilter(*rule)]).values()
        allowed.result()
        eventually(lambda: not is_denied())

    def quick_to_notice(self):
        """The flags with which a program soon learns that the topic is gone or forbidden."""
        path = self.folder / "quick.properties"
        path.write_text("topic.metadata.refresh.interval.ms=50\n")
        return "--kafka-config", path

    def produce(self, values, partition=0, key=None):
        producer = ck.Producer(self.kafka | {"enable.idempotence": True, "linger.ms": 20})
        outcomes = []
        for number, value in enumerate(values):
            where = partition(number) if callable(partition) else partition
            own = key(number) if callable(key) else key
            producer.produce(
                self.topic,
                value,
                own,
                partition=where,
                on_delivery=lambda error, _: outcomes.append(error),
            )
        self.assertEqual(producer.flush(60), 0)
        self.assertEqual([error for error in outcomes if error], [])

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
