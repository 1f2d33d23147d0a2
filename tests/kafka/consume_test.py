import contextlib
import json
import random
import signal
import time

import confluent_kafka as ck

from rig import PASSWORD, KafkaTest, eventually, shared


class ConsumeRig(KafkaTest):
    def setUp(self):
        super().setUp()
        self.server = self.daemon().start()
        self.graph = self.client(self.server).create("g")

    def consume(self, *flags, brokers=None, **streams):
        where = ("--brokers", brokers or self.bootstrap, "--topic", self.topic)
        return self.spawn(
            "consume", "g", "--server", self.server.address, *where, *flags, **streams
        )

    def drain(self, *flags, status=0, **options):
        return self.finish(self.consume("--until-end", *flags, **options), status)

    def edges(self):
        return {edge[:2] for edge in self.graph.edges()}

    def position(self):
        return self.graph.positions().get(f"kafka/{self.topic}")


class ConsumeTest(ConsumeRig):
    def test_each_record_counts_once_through_kills_and_a_second_connector(self):
        self.create_topic(3)
        # An edge comes and goes in one partition, so a repeat or a skip changes the totals.
        rows = [f"{'+-'[i // 300 % 2]} u{i % 300} v{i % 300}" for i in range(4500)]
        dice = random.Random(1)
        connectors = [self.consume("--batch-size", 1) for _ in range(2)]
        for start in range(0, len(rows), 750):
            self.produce(rows[start : start + 750], lambda number: number % 3)
            eventually(lambda start=start: self.graph.info().revision > start)
            time.sleep(dice.random() / 10)
            if start % 1500:
                self.server.kill()
                self.server.start()
            else:
                connectors.pop(0).kill()
                connectors.append(self.consume("--batch-size", 1))
        self.drain("--batch-size", 1)
        self.assertEqual(self.position(), "0:1500 1:1500 2:1500")
        with self.graph.watch(after=0, until=self.graph.info().revision) as changes:
            counts = [len(change.added) + len(change.removed) for change in changes]
        self.assertEqual(sum(counts), len(rows))
        self.assertEqual(len(self.edges()), 300)

    def test_debezium_with_tombstones_and_transactions(self):
        self.create_topic(1)

        def change(op, before=None, after=None):
            image = {"before": before, "after": after, "op": op, "source": {"ts_ms": 1}}
            return json.dumps({"schema": {}, "payload": image}, indent=1)

        ann, bob = {"user": "ann", "item": "tea"}, {"user": "bob", "item": "jam"}
        producer = ck.Producer(self.kafka | {"transactional.id": self.topic})
        producer.init_transactions()
        for values, commits in (
            ([change("c", after=ann), change("r", after=bob), change("d", bob), None], True),
            ([change("c", after={"user": "never", "item": "committed"})], False),
            ([change("u", ann, ann | {"item": "milk"})], True),
        ):
            producer.begin_transaction()
            for value in values:
                producer.produce(self.topic, value)
            producer.flush()
            producer.commit_transaction() if commits else producer.abort_transaction()
        connector = self.consume("--group", self.topic)
        eventually(lambda: self.position() == "0:9")
        self.assertEqual(self.edges(), {("ann", "milk")})
        with contextlib.closing(ck.Consumer(self.kafka | {"group.id": self.topic})) as tool:
            eventually(lambda: tool.committed([ck.TopicPartition(self.topic, 0)])[0].offset == 9)
        connector.send_signal(signal.SIGTERM)
        self.assertEqual(self.finish(connector)[0]["records"], 5)

    def test_a_header_holds_after_a_restart(self):
        self.create_topic(1)
        flags = ("--columns", "user,item", "--where", "stars>=4")
        self.produce(["stars,item,user", "5,tea,ann", "1,jam,ann"])
        self.drain(*flags)
        self.produce(['4,"milk, oat",bob\n5,tea,cy', "stars,item,user"])
        self.drain(*flags)
        self.assertEqual(self.edges(), {("ann", "tea"), ("bob", "milk, oat"), ("cy", "tea")})

    def test_a_bad_record_stops_it_or_is_set_aside(self):
        self.create_topic(2)
        good = [json.dumps({"left": name, "right": "tea"}) for name in "abcd"]
        bad = ['{"left":', json.dumps({"left": "x" * 2000, "right": "tea"}), b"\0\0\0\0\1avro"]
        self.produce([*good[:2], bad[0], good[2], *bad[1:], good[3]], partition=1)
        self.assertIn("partition 1, offset 2", self.drain(status=1))
        self.assertEqual(self.edges(), {("a", "tea"), ("b", "tea")})
        (totals,) = self.drain("--dead-letter-topic", self.topic + "-dead")
        self.assertEqual(self.edges(), {(name, "tea") for name in "abcd"})
        self.assertEqual((totals["records"], totals["dead_letters"]), (5, 3))
        (letters,) = self.records(self.topic + "-dead")
        self.assertEqual(
            [dict(one.headers())["biclique.offset"] for one in letters], [b"2", b"4", b"5"]
        )
        self.assertEqual(letters[2].value(), bad[2])

    def test_a_record_that_the_daemon_refuses_is_named(self):
        self.create_topic(1)
        self.produce(["a tea", "b tea", "x" * 2000 + " tea", "c tea"])
        self.assertRegex(self.drain(status=1), "offset 2: .*--max-name-bytes")
        self.assertEqual(self.position(), "0:2")

    def test_removed_offsets_are_an_error(self):
        self.create_topic(1)
        self.produce(["a tea", "b tea"])
        self.drain()
        self.produce(["c tea", "d tea"])
        self.cut(3)
        self.assertRegex(self.drain(status=1), "offset 2 of partition 0.*retention.*--set '0:3'")
        self.assertEqual(len(self.edges()), 2)
        name = f"kafka/{self.topic}"
        self.command("position", "g", name, "--set", "0:3", "--server", self.server.address)
        self.drain()
        self.assertEqual({left for left, _ in self.edges()}, set("abd"))

    def test_it_can_start_at_the_end_and_finds_new_partitions(self):
        self.create_topic(1)
        self.produce(["old tea"])
        self.consume("--start", "latest")
        eventually(lambda: self.position() == "0:1")
        self.widen_topic(2)
        self.produce(["new tea"], partition=1)
        self.assertEqual(eventually(self.edges), {("new", "tea")})

    def test_tls_and_sasl_come_from_a_file_and_no_secret_shows(self):
        secure, certificate = shared().secure, shared().certificate
        self.create_topic(1)
        self.produce(["a tea"])
        file = self.folder / "client.properties"
        text = (
            f"security.protocol=SASL_SSL\nsasl.mechanism=PLAIN\nssl.ca.location={certificate}\n"
            "debug=all\nsasl.jaas.config=org.apache.kafka.common.security.plain."
            "PlainLoginModule \\\n"
            f'  required username="ann" password="{PASSWORD}";\n'
        )
        file.write_text(text)
        connector = self.consume("--until-end", "--kafka-config", file, brokers=secure)
        self.assertNotIn(PASSWORD, connector.communicate()[1])
        self.assertEqual(self.edges(), {("a", "tea")})
        log = ("--log-brokers", secure, "--log-topic", self.topic + "-log", "--kafka-config", file)
        replica = self.daemon(*log).start()
        self.assertEqual(self.client(replica).create("g").apply([("a", "b")]).revision, 1)
        self.assertNotIn(PASSWORD, replica.log())
        for content, cause in (
            (text.replace('"ann"', '"bob"').replace("debug=all", ""), "uthentication"),
            (f"security.protocol={PASSWORD}", "client.properties:1"),
            (PASSWORD + "=", "client.properties:1"),
        ):
            file.write_text(content)
            message = self.drain("--kafka-config", file, brokers=secure, status=1)
            self.assertIn(cause, message)
            self.assertNotIn(PASSWORD, message)

    def test_a_missing_topic_is_named(self):
        self.assertIn(f"has no topic {self.topic}", self.drain(status=1))
