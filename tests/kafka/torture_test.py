"""Writers, readers and subscribers on three replicas under faults, checked against a model.

Each batch also adds an edge of its own, which is a biclique by itself. So a subscriber sees which
batch made each revision, and the model replays them in that order.
"""

import itertools
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import threading
import time
import unittest
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from confluent_kafka.admin import AdminClient, ConfigResource

import biclique
from broker import cluster, free_address
from rig import KafkaTest, eventually, shared

FAULTS = int(os.environ.get("BICLIQUE_TORTURE_FAULTS", "8"))
SEED = int(os.environ.get("BICLIQUE_TORTURE_SEED", "1"))
SIDE = 5
UPDATES = 5


def bicliques_of(edges):
    """By brute force."""
    neighbours = {}
    for left, right in edges:
        neighbours.setdefault(left, set()).add(right)
    found = set()
    for size in range(1, len(neighbours) + 1):
        for some in itertools.combinations(neighbours, size):
            if common := set.intersection(*(neighbours[left] for left in some)):
                lefts = frozenset(left for left, own in neighbours.items() if common <= own)
                found.add((lefts, frozenset(common)))
    return found


class Torture(KafkaTest):
    links = ()

    def batch(self, writer, number, dice):
        """Its mark, its deletes and its inserts."""
        edges = [
            (f"u{dice.randrange(SIDE)}", f"v{dice.randrange(SIDE)}") for _ in range(UPDATES - 2)
        ]
        mark = f"{writer}#{number}"
        self.batches[mark] = (edges[:1], edges[1:])
        return mark, [(f"{writer}#{number - 1}",) * 2, *edges[:1]], [(mark, mark), *edges[1:]]

    def order(self, turn):
        return self.replicas[turn:] + self.replicas[:turn]

    def graph(self, turn):
        return self.client(*self.order(turn), retry_for=300).graph("g")

    def server(self, turn):
        return "--server", ",".join(one.address for one in self.order(turn)), "--retry-for", "300s"

    def write(self, graph, writer, compares):
        dice, number, seen = random.Random(writer), 0, 0
        while not self.done.wait(0.03):
            mark, deletes, inserts = self.batch(writer, number, dice)
            read = graph.info().revision
            self.assertGreaterEqual(read, seen)
            start = time.monotonic()
            try:
                result = graph.apply(
                    inserts, delete=deletes, expected_revision=read if compares else None
                )
            except biclique.ConflictError:
                del self.batches[mark]
                continue
            self.assertEqual(
                result.revision, read + 1 if compares else max(result.revision, read + 1)
            )
            self.acknowledged[mark] = (start, time.monotonic(), result.revision)
            seen, number = result.revision, number + 1

    def stream(self):
        """Through the command, which has many batches under way."""
        flags = ("--batch-size", UPDATES, "--max-wait", "1h", "--format", "edges", "--no-header")
        command = self.spawn("apply", "g", "-", *flags, *self.server(2), stdin=subprocess.PIPE)
        dice, number = random.Random(SEED), 0
        while not self.done.wait(0.2):
            for _ in range(5):
                _, deletes, inserts = self.batch("stream", number, dice)
                command.stdin.writelines(f"- {a} {b}\n" for a, b in deletes)
                command.stdin.writelines(f"+ {a} {b}\n" for a, b in inserts)
                number += 1
            command.stdin.flush()
        self.assertEqual(self.finish(command)[0]["batches"], number)

    def subscribe(self, changes):
        history = []
        for change in changes:
            if change.revision > len(history):
                self.assertEqual(change.revision, len(history) + 1)
                sides = (change.added, change.removed)
                history.append(
                    [{(frozenset(g.left), frozenset(g.right)) for g in s} for s in sides]
                )
                if any("end" in group.left for group in change.added):
                    break
        return history

    def hurt(self, fault, dice):
        replica = dice.choice(self.replicas)
        if fault == "broker":
            admin = AdminClient(self.kafka)
            leader = admin.list_topics(self.topic, 30).topics[self.topic].partitions[0].leader
            self.brokers[leader].kill()
            if len(self.brokers) > 1:  # The other two must take over.
                count = len(self.acknowledged)
                eventually(lambda: len(self.acknowledged) > count + 20, 120)
            self.brokers[leader].start()
            eventually(
                lambda: (
                    len(admin.list_topics(self.topic, 30).topics[self.topic].partitions[0].isrs)
                    == len(self.brokers)
                )
            )
        elif fault == "replace":
            self.replace_topic(replica)
        elif fault == "overload":
            message = self.command(
                "load", "spare", self.too_many, "--server", replica.address, status=1
            )
            self.assertIn("does not fit in memory", message)
        elif fault == "cut":
            with self.links[self.replicas.index(replica)].cut():
                time.sleep(dice.choice((1, 3, 6)))
        elif fault == "pause":
            replica.process.send_signal(signal.SIGSTOP)
            time.sleep(dice.choice((0.3, 0.3, 1, 4)))
            replica.process.send_signal(signal.SIGCONT)
        else:
            self.assertIsNone(replica.process.poll(), replica.log())
            replica.kill()
            if fault == "wipe":
                shutil.rmtree(replica.data)
            replica.start()

    def replace_topic(self, witness):
        """One replica meets a longer log of strangers, and then the real one is restored."""
        witness.process.send_signal(signal.SIGSTOP)
        for other in self.replicas:
            if other is not witness:
                other.kill()
        time.sleep(0.5)
        (saved,) = self.records()
        self.delete_topic()
        stranger = self.replica().start()
        self.client(stranger).create("g").apply([("strange", "edge")])
        stranger.kill()
        last = self.records()[0][-1]
        self.produce([last.value()] * len(saved), key=last.key())
        witness.process.send_signal(signal.SIGCONT)
        self.assertIn("replaced", witness.failure())
        self.delete_topic()
        self.create_topic(1)
        self.produce([one.value() for one in saved], key=lambda number: saved[number].key())
        for replica in self.replicas:
            replica.launch()
        for replica in self.replicas:
            replica.await_ready()

    def linked_replica(self, number):
        flags = ("--snapshot-every", "300", "--max-memory", "200MiB")
        return self.replica(*flags, brokers=self.links and self.links[number].address)

    def endure(self, faults):
        self.replicas = [self.linked_replica(number).start() for number in range(3)]
        self.client(*self.replicas).create("g")
        self.client(*self.replicas).create("spare")
        self.too_many = self.folder / "edges.tsv"
        self.too_many.write_text("".join(f"u{i}\tv{i}\n" for i in range(1_200_000)))
        self.batches, self.acknowledged, self.done = {"end": ([], [])}, {}, threading.Event()
        printed = self.folder / "printed"
        self.spawn(
            "watch", "g", "--after", 0, *self.server(1), stdout=self.enterContext(printed.open("w"))
        )
        watches = [self.graph(turn).watch(after=0) for turn in (0, 2)]
        dice = random.Random(SEED)
        with ThreadPoolExecutor(6) as pool:
            subscribers = [pool.submit(self.subscribe, watch) for watch in watches]
            writers = [pool.submit(self.write, self.graph(i), f"w{i}", i == 2) for i in range(3)]
            writers.append(pool.submit(self.stream))
            try:
                for fault in faults:
                    count = len(self.acknowledged)
                    eventually(lambda count=count: len(self.acknowledged) > count + 5, 120)
                    self.hurt(fault, dice)
                self.done.set()
                for writer in writers:
                    writer.result(300)
                last = self.graph(0).apply([("end", "end")]).revision
                histories = [subscriber.result(300) for subscriber in subscribers]
            finally:
                self.done.set()
                for watch in watches:
                    watch.close()
        eventually(lambda: f'{{"revision":{last},"event":"commit"' in printed.read_text())
        histories.append(self.parse(printed))
        self.check(histories, last)
        print(f"{dict(Counter(faults))}, {last} revisions ", end="", file=sys.stderr)

    def parse(self, printed):
        history, change = [], [set(), set()]
        for event in map(json.loads, printed.read_text().splitlines()):
            if event["event"] in ("added", "removed"):
                group = (frozenset(event["left"]), frozenset(event["right"]))
                change[event["event"] == "removed"].add(group)
            elif event["event"] == "commit":
                self.assertEqual(event["revision"], len(history) + 1)
                history.append(change)
                change = [set(), set()]
        return history

    def check(self, histories, last):
        self.assertEqual(len(histories[0]), last)
        for other in histories[1:]:
            self.assertEqual(other, histories[0])
        edges, groups, revisions, counts = set(), set(), {}, {}
        for revision, (added, removed) in enumerate(histories[0], 1):
            marks = {group for group in added | removed if group[0] == group[1]}
            ((mark,),) = (left for left, _ in added & marks)
            revisions[mark] = revision
            writer, _, number = mark.partition("#")
            self.assertEqual(int(number or 0), counts.get(writer, 0))
            counts[writer] = int(number or 0) + 1
            deletes, inserts = self.batches[mark]
            edges = edges - set(deletes) | set(inserts)
            before, groups = groups, bicliques_of(edges)
            self.assertEqual((added - marks, removed - marks), (groups - before, before - groups))
        self.assertEqual(revisions.keys(), self.batches.keys())

        # A batch that was acknowledged before another began has the lower revision.
        earliest_end = float("inf")
        for mark in sorted(self.acknowledged, key=revisions.get, reverse=True):
            start, end, revision = self.acknowledged[mark]
            self.assertEqual(revision, revisions[mark])
            self.assertLess(start, earliest_end)
            earliest_end = min(earliest_end, end)

        states = []
        for replica in self.replicas:
            graph = self.client(replica).graph("g")
            eventually(lambda graph=graph: graph.info().revision == last)
            self.assertTrue(graph.verify())
            self.assertEqual({e[:2] for e in graph.edges() if e[0] != e[1]}, edges)
            states.append((graph.info().history_id, {group.id for group in graph.bicliques()}))
        self.assertEqual(states, [states[0]] * 3)


class OneBrokerTest(Torture):
    def setUp(self):
        super().setUp()
        self.links = shared().links

    def test_the_history_is_the_models(self):
        kinds = ["kill", "pause", "wipe", "broker", "replace", "overload", "cut"]
        weights = (35, 22, 15, 4, 5, 7, 12)
        more = random.Random(SEED).choices(kinds, weights, k=max(0, FAULTS - len(kinds)))
        self.endure(kinds + more)


@unittest.skipUnless(os.environ.get("BICLIQUE_THREE_BROKERS"), "set BICLIQUE_THREE_BROKERS=1")
class ThreeBrokersTest(Torture):
    def start_brokers(self):
        return self.enterContext(cluster([free_address() for _ in range(3)]))

    def test_a_topic_that_is_created_while_a_broker_is_down_gets_all_its_copies(self):
        self.brokers[2].kill()
        admin = AdminClient(self.kafka)
        eventually(lambda: len(admin.list_topics(timeout=30).brokers) == 2)
        self.client(self.replica().start()).create("g")
        (settings,) = admin.describe_configs([ConfigResource("topic", self.topic)]).values()
        self.assertEqual(settings.result()["min.insync.replicas"].value, "2")
        partition = admin.list_topics(self.topic, 30).topics[self.topic].partitions[0]
        self.assertCountEqual(partition.replicas, [0, 1, 2])

    def test_the_history_is_the_models_when_the_leader_is_killed(self):
        self.endure(["broker", "kill", "broker", "wipe"])
