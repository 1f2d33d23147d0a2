"""Topics and records that could leave a graph wrong, and outages."""

import json
import signal
import time

import confluent_kafka as ck

import consume_test
from rig import eventually


def rating(user, **more):
    return json.dumps({"user": user, "item": "tea"} | more)


def change(op, **images):
    return json.dumps({"op": op, "source": {"connector": "postgresql"}} | images)


class ConsumeFaultsTest(consume_test.ConsumeRig):
    def setUp(self):
        super().setUp()
        self.dead = ("--dead-letter-topic", self.topic + "-dead")

    def follow_advice(self, message):
        offsets = message.rpartition("--set '")[2].partition("'")[0]
        where = ("g", f"kafka/{self.topic}", "--server", self.server.address)
        self.command("position", *where, "--set", offsets)

    def test_a_bad_record_spoils_no_later_one(self):
        self.graph.drop()
        self.graph = self.client(self.server).create("g", window="10d")
        self.create_topic(1)
        now = int(time.time() * 1000)
        good = [rating(f"u{i}", op="insert", time=now) for i in range(52)]
        self.produce([good[0], rating("u0", op="delete", time=now)])
        self.drain()
        bad = [rating("x", op="insert", time=0), rating("x", op="inserrt", time=now)]
        self.produce(bad + good[1:])
        self.assertEqual(self.drain(*self.dead)[0]["dead_letters"], 2)
        self.assertEqual(len(self.edges()), 51)

    def test_a_trial_record_that_came_alone_is_overruled(self):
        for trial, letters in (({"hello": "world", "test": "1"}, 0), ({"ping": True}, 1)):
            self.topic += "x"
            self.create_topic(1)
            self.produce([json.dumps(trial)])
            self.assertEqual(self.drain(*self.dead)[0]["dead_letters"], letters)
            for start in (0, 10):
                self.produce([rating(f"{self.topic}{start + i}") for i in range(10)])
                (totals,) = self.drain(*self.dead)
                self.assertEqual((totals["edges_inserted"], totals["dead_letters"]), (10, 0))

    def test_it_stops_when_most_records_are_dead(self):
        self.create_topic(1)
        self.produce([rating(f"u{i}") for i in range(10)])
        self.drain()
        self.produce([json.dumps({"from": i, "to": i}) for i in range(300)])
        self.assertRegex(self.drain(*self.dead, status=1), "offset 60: .*wrong way")
        self.assertEqual(self.position(), "0:60")

    def replace_topic(self):
        self.delete_topic()
        self.create_topic(1)
        self.produce([f"new{i} tea" for i in range(5)])

    def test_a_longer_topic_of_the_same_name_is_noticed(self):
        self.create_topic(1)
        self.produce(["a tea", "b tea"])
        connector = self.consume()
        eventually(lambda: self.position() == "0:2")
        connector.send_signal(signal.SIGSTOP)
        self.replace_topic()
        connector.send_signal(signal.SIGCONT)
        self.assertIn("the topic was replaced", self.finish(connector, status=1))
        message = self.drain(status=1)
        self.assertIn("the topic was replaced", message)
        self.assertEqual(len(self.edges()), 2)
        self.follow_advice(message)
        self.drain()
        self.assertEqual(len(self.edges()), 7)

    def test_a_bare_key_or_a_truncation_is_no_dead_letter(self):
        self.create_topic(1)
        self.produce(
            [
                change("c", after={"id": 1, "user_id": 7, "item_id": 8}),
                change("d", before={"id": 1, "user_id": 0, "item_id": 0}),
                change("t"),
                change("c", after={"id": 2, "user_id": 5, "item_id": 6}),
            ]
        )
        message = self.drain(*self.dead, "--skip-incomplete", status=1)
        self.assertRegex(message, "offset 1: .*REPLICA IDENTITY FULL")
        self.follow_advice(message)
        message = self.drain(*self.dead, status=1)
        self.assertRegex(message, "offset 2: the table was truncated.*export.*--delete")
        self.graph.apply(delete=list(self.edges()))
        self.follow_advice(message)
        self.drain()
        self.assertEqual(self.edges(), {("5", "6")})

    def compact(self, most_records):
        """Only a segment that a later record has closed is cleaned."""

        def cleaned():
            self.produce([rating("filler")], key="filler")
            return len([one for one in self.records()[0] if one.key() != b"filler"]) <= most_records

        eventually(cleaned)

    def create_compacted(self):
        self.create_topic(1, cleanup_policy="compact", segment_ms=100, min_cleanable_dirty_ratio=0)

    def test_deletes_that_were_compacted_away_are_reported(self):
        self.create_compacted()
        self.produce([rating("old"), rating("ann")], key="ann")
        self.compact(1)
        self.drain()
        self.produce([rating("ann", op="delete"), None], key="ann")
        self.compact(1)
        self.assertRegex(self.drain(status=1), "compacted topic.*stale.*--accept-gaps")
        self.drain("--accept-gaps")

    def test_the_markers_of_transactions_are_no_compaction(self):
        self.create_topic(1, cleanup_policy="compact")
        producer = ck.Producer(self.kafka | {"transactional.id": self.topic})
        producer.init_transactions()
        for name in "abc":
            producer.begin_transaction()
            producer.produce(self.topic, rating(name), name)
            producer.commit_transaction()
            eventually(lambda name=name: self.drain() and (name, "tea") in self.edges())

    def test_it_outlasts_a_moment_without_rights(self):
        self.outlast_lost_rights()

    def test_it_outlasts_lost_rights_that_the_metadata_shows_first(self):
        self.outlast_lost_rights(*self.quick_to_notice())

    def outlast_lost_rights(self, *flags):
        self.create_topic(1)
        self.produce(["a tea"])
        log = self.folder / "log"
        connector = self.consume(*flags, stderr=self.enterContext(log.open("w")))
        eventually(self.edges)
        with self.without_rights():
            eventually(lambda: log.read_text().count("check this user's rights") > 1)
        self.produce(["b tea"])
        eventually(lambda: len(self.edges()) == 2)
        connector.send_signal(signal.SIGTERM)
        self.assertEqual(self.finish(connector)[0]["records"], 2)

    def test_it_stops_when_the_topic_is_deleted(self):
        self.create_topic(1)
        self.produce(["a tea"])
        connector = self.consume(*self.quick_to_notice())
        eventually(self.edges)
        self.delete_topic()
        self.assertIn("has no topic", self.finish(connector, status=1))

    def test_a_dead_letter_that_has_to_wait_does_not_block_a_signal(self):
        self.create_topic(1)
        self.produce([rating("a")])
        connector = self.consume(*self.dead)
        eventually(self.edges)
        self.server.process.send_signal(signal.SIGSTOP)
        self.produce([rating("b"), "{"])
        time.sleep(1)
        self.brokers[0].kill()
        self.server.process.send_signal(signal.SIGCONT)
        eventually(lambda: self.position() == "0:2")
        connector.send_signal(signal.SIGTERM)
        self.assertEqual(connector.wait(15), 0)
        self.brokers[0].start()
        self.assertEqual(self.position(), "0:2")

    def test_a_record_too_large_for_a_dead_letter_is_named(self):
        self.create_topic(1)
        self.create_topic(1, self.dead[1], max_message_bytes=1000)
        self.produce([rating("a"), "{" + "x" * 5000, rating("b")])
        message = self.drain(*self.dead, status=1)
        self.assertRegex(message, "offset 1: .*max.message.bytes")
        self.follow_advice(message)
        self.drain()
        self.assertEqual(len(self.edges()), 2)
