import collections
import contextlib
import itertools
import json
import random
import re
import signal
import time

import confluent_kafka as ck
from confluent_kafka.admin import AdminClient, OffsetSpec

from rig import KafkaTest, eventually


def crown(size):
    return [(f"u{a}", f"v{b}") for a, b in itertools.permutations(range(size), 2)]


def canonical(event):
    return json.dumps({k: sorted(v) if isinstance(v, list) else v for k, v in event.items()})


class PublishTest(KafkaTest):
    def serve(self, *flags, **options):
        self.server = self.daemon(*flags).start()
        self.graph = self.client(self.server).create("g", **options)
        self.where = ("g", "--server", self.server.address)

    def publish(self, *flags):
        kafka = ("--brokers", self.bootstrap, "--topic", self.topic)
        return self.spawn("publish", *self.where, *kafka, *flags)

    def drain(self, *flags):
        self.finish(self.publish("--until", self.graph.info().revision, *flags))
        return self.final_events()

    def final_events(self):
        """Kafka marks a transaction as committed only after it has answered the publisher."""
        eventually(lambda: self.ends("READ_COMMITTED") == self.ends("READ_UNCOMMITTED"))
        return self.events()

    def ends(self, isolation):
        admin = AdminClient(self.kafka)
        partitions = admin.list_topics(self.topic, 10).topics[self.topic].partitions
        latest = {ck.TopicPartition(self.topic, one): OffsetSpec.latest() for one in partitions}
        found = admin.list_offsets(latest, isolation_level=ck.IsolationLevel[isolation])
        return {where.partition: end.result().offset for where, end in found.items()}

    def events(self):
        return [json.loads(record.value()) for part in self.records() for record in part]

    def assert_mirrors(self, events):
        """A consumer that follows the events has the graph's groups."""
        held = set()
        for event in events:
            if event["event"] == "snapshot":
                held = set()
            elif event["event"] == "added":
                self.assertNotIn(event["id"], held)
                held.add(event["id"])
            elif event["event"] == "removed":
                held.remove(event["id"])
        self.assertEqual(held, {group["id"] for group in self.command("list", *self.where)})

    def test_each_event_comes_once_through_kills(self):
        self.serve(track=["bicliques"])
        self.create_topic(3)
        dice = random.Random(1)
        for turn in range(5):
            publisher = self.publish("--after", 0)
            stop = time.monotonic() + 1.5 + dice.random()
            while time.monotonic() < stop:
                edges = [(dice.randrange(8), dice.randrange(8)) for _ in range(4)]
                self.graph.apply(edges[:2], delete=edges[2:])
                time.sleep(0.005)
            if turn == 2:
                self.server.kill()
                self.server.start()
            elif turn == 3:
                self.brokers[0].kill()
                self.graph.apply([("while", "down")])
                self.brokers[0].start()
            publisher.kill()
        published = self.drain("--after", 0)
        watched = self.command(
            "watch", *self.where, "--after", 0, "--until", self.graph.info().revision
        )
        expected = [event for event in watched if "id" in event]
        expected += 3 * [one for one in watched if one.get("added") or one.get("removed")]
        self.assertEqual(
            collections.Counter(map(canonical, published)),
            collections.Counter(map(canonical, expected)),
        )
        for record in itertools.chain(*self.records()):
            event = json.loads(record.value())
            self.assertEqual(record.key().decode(), event.get("id", event["event"]))

    def test_the_steps_of_a_listing_in_the_background_come_once(self):
        self.serve(listing="background")
        self.create_topic(1)
        publisher = self.publish("--after", 0)
        for size in (8, 9, 10):
            self.graph.apply(crown(size), batch_size=1)
            self.server.kill()
            self.server.start()
        publisher.kill()
        events = self.drain("--after", 0)
        self.assert_mirrors(events)
        self.assertNotIn("reset", {event["event"] for event in events})
        self.assertTrue(any("from" in event for event in events))

    def test_net_changes_by_key_come_once_and_in_one_partition(self):
        self.serve(keep=300)
        self.create_topic(3)
        flags = "--every", "100ms", "--by", "right", "--omit", "left", "--without-right", "v0"
        for size in (7, 9, 10):
            publisher = self.publish(*flags)
            self.graph.apply(crown(size), batch_size=1)
            self.server.kill()
            self.server.start()
            publisher.kill()
            self.drain(*flags)
        last, partitions = {}, {}
        for record in itertools.chain(*self.records()):
            event, key = json.loads(record.value()), record.key().decode()
            self.assertNotEqual(event["event"], "reset")
            if "key" in event:
                self.assertEqual(key, event["key"])
                self.assertEqual(partitions.setdefault(key, record.partition()), record.partition())
                self.assertEqual(last.pop(key, None) is None, event["event"] == "added")
                if event["event"] != "removed":
                    last[key] = event["left_size"], set(event["right"])
        groups = self.graph.bicliques(without_right="v0")
        self.assertCountEqual(last.values(), [(one.left_size, one.right) for one in groups])
        self.assertIn("use the same flags", self.finish(self.publish(*flags[:-1], "v1"), status=1))

    def test_a_second_publisher_takes_over(self):
        self.serve()
        self.create_topic(1)
        first = self.publish()
        eventually(self.events)
        self.graph.apply([("a", "b")])
        self.drain()
        self.graph.apply([("c", "d")])
        self.assertIn("has taken over", self.finish(first, status=1))
        self.assert_mirrors(self.drain())
        self.assertIn("use the same flags", self.finish(self.publish("--maximum"), status=1))

    def test_resets_and_a_suspension_lead_to_snapshots(self):
        self.serve("--max-groups", "100", track=["bicliques"], on_overflow="suspend")
        self.drain()
        self.graph.load(crown(3))
        self.assert_mirrors(self.drain())
        self.graph.apply(crown(9))
        self.drain()
        self.graph.apply([("more", "edges")])
        self.assertEqual([one["event"] for one in self.drain()].count("suspended"), 1)
        publisher = self.publish()
        self.graph.apply(crown(4), delete=crown(9))
        eventually(lambda: self.events()[-1].get("added") == 15)
        publisher.send_signal(signal.SIGTERM)
        self.finish(publisher)
        events = self.drain()
        self.assertEqual([one["cause"] for one in events if "cause" in one], ["load", "resume"])
        self.assert_mirrors(events)

    def test_a_net_commit_ends_a_suspension_though_no_group_has_changed(self):
        self.serve("--max-groups", "100", track=["bicliques"], on_overflow="suspend")
        self.graph.apply([("a", "b")])
        self.drain("--every", "0s")
        self.graph.apply(crown(9))
        self.assertEqual(self.drain("--every", "0s")[-1]["event"], "suspended")
        self.graph.apply(delete=crown(9))
        eventually(lambda: not self.graph.info().suspended)
        last = self.drain("--every", "0s")[-1]
        self.assertEqual((last["event"], last["revision"], last["added"]), ("commit", 3, 0))

    def test_a_lost_cursor_leads_to_a_snapshot(self):
        self.serve("--history-size", "1")
        self.drain()
        self.graph.apply(crown(4), batch_size=1)
        self.graph.apply([("x", "y")])
        self.assert_mirrors(self.drain())
        self.graph.drop()
        self.graph = self.client(self.server).create("g")
        self.graph.apply(crown(3))
        events = self.drain()
        self.assertEqual([one["cause"] for one in events if "cause" in one], ["expired", "history"])
        self.assert_mirrors(events)

    def assert_each_partition_mirrors(self):
        """A consumer of each forgets its own groups at a snapshot, and all get every commit."""
        revision = self.graph.info().revision

        def caught_up():
            parts = [[json.loads(one.value()) for one in part] for part in self.records()]
            ends = [(part[-1]["event"], part[-1]["revision"]) if part else None for part in parts]
            return ends == [("commit", revision)] * len(parts) and parts

        latest = []
        for part in eventually(caught_up):
            starts = [i for i, event in enumerate(part) if event["event"] == "snapshot"]
            self.assertEqual(part[starts[-1] - 1]["event"], "reset")
            latest += part[starts[-1] + 1 :]
        self.assert_mirrors(latest)

    def test_a_wider_or_new_topic_gets_a_snapshot_at_the_next_start(self):
        self.serve(track=["bicliques"])
        self.graph.apply(crown(4))
        self.drain()
        self.widen_topic(3)
        self.graph.apply(crown(5))
        self.drain()
        self.assert_each_partition_mirrors()
        self.delete_topic()
        self.create_topic(3)
        filler = json.dumps({"event": "filler"})
        self.produce([filler] * 300, lambda number: number % 3)
        self.graph.apply(delete=crown(3))
        self.assertEqual({one["cause"] for one in self.drain() if "cause" in one}, {"topic"})
        self.assert_each_partition_mirrors()

    def test_a_wider_or_new_topic_gets_a_snapshot_while_it_runs(self):
        self.serve(track=["bicliques"])
        self.create_topic(1)
        self.graph.apply(crown(4))
        self.publish()
        eventually(self.events)
        self.widen_topic(2)
        self.graph.apply(crown(5))
        self.assert_each_partition_mirrors()
        self.delete_topic()
        self.create_topic(2)
        self.graph.apply(crown(6))
        eventually(lambda: any(one["event"] == "snapshot" for one in self.events()))
        self.assert_each_partition_mirrors()

    def test_a_transaction_that_times_out_is_no_takeover(self):
        self.serve(track=["bicliques"])
        self.create_topic(1)
        self.graph.apply(crown(18))
        settings = self.folder / "properties"
        settings.write_text("transaction.timeout.ms=2000\n")
        publisher = self.publish("--kafka-config", settings, "--until", 1)
        uncommitted = {"group.id": "test", "isolation.level": "read_uncommitted"}
        with contextlib.closing(ck.Consumer(self.kafka | uncommitted)) as consumer:
            consumer.assign([ck.TopicPartition(self.topic, 0, ck.OFFSET_BEGINNING)])
            consumer.poll(60)
            self.server.process.send_signal(signal.SIGSTOP)
        time.sleep(4)
        self.server.process.send_signal(signal.SIGCONT)
        told = next(
            line for line in publisher.stderr if re.search("taken over|a transaction timed", line)
        )
        self.assertIn("timed out; raise transaction.timeout.ms", told)

    def test_a_group_larger_than_a_record_comes_in_parts(self):
        self.serve(track=["bicliques"])
        names = {f"account-{number:040}" for number in range(50_000)}
        self.graph.load((name, "hub") for name in names)
        parts = [event for event in self.drain() if event["event"] == "added"]
        self.assertEqual([(one["part"], one["parts"]) for one in parts], [(1, 3), (2, 3), (3, 3)])
        self.assertCountEqual([name for one in parts for name in one["left"]], names)
        self.assertEqual([name for one in parts for name in one["right"]], ["hub"])

    def test_the_maximum_and_a_ring_come_once_across_restarts(self):
        self.serve(track=["rings", "maximum"], min_left=5, min_right=5)
        self.graph.apply([(f"u{i}", f"v{i // 2}") for i in range(4000)] + crown(12))
        (ring,) = self.graph.rings()
        self.graph.apply([("one", "more")])
        self.graph.maximum(wait=True)
        for level, name in (("--rings", "ring_opened"), ("--maximum", "maximum")):
            self.topic += "x"
            self.create_topic(1)
            for _ in range(2):
                publisher = self.publish(level, "--after", 0)
                eventually(self.events)
                time.sleep(1)
                publisher.send_signal(signal.SIGINT)
                self.finish(publisher)
            events = self.final_events()
            self.assertEqual([event["event"] for event in events], [name])
            self.assertEqual(self.records()[0][0].key().decode(), str(events[0]["id"]))
        # The edge from u0 to v0 fills one hole of the crown, so the maximum is 7 by 6.
        self.assertEqual((ring.id, events[0]["edges"]), (1, 42))
