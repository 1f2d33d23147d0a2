import base64
import concurrent.futures
import itertools
import json
import random
import re
import shutil
import signal
import subprocess
import time
import urllib.request
from pathlib import Path

import biclique
from rig import BIN, KafkaTest, eventually

CROWN = [(f"u{a}", f"v{b}") for a, b in itertools.permutations(range(9), 2)]


def groups(edges):
    rows = {u: frozenset(v for left, v, _ in edges if left == u) for u, _, _ in edges}
    sides = set()
    for row in rows.values():
        sides |= {row, *(row & side for side in sides)}
    return {
        biclique.Biclique(frozenset(u for u in rows if side <= rows[u]), side)
        for side in sides - {frozenset()}
    }


class ReplicasRig(KafkaTest):
    def state(self, replica):
        graph = self.client(replica).graph("g")
        info = graph.info()
        self.assertTrue(graph.verify())
        groups = {group.id for group in graph.bicliques()}
        return info.revision, info.history_id, set(graph.edges()), groups, graph.positions()


class ReplicasTest(ReplicasRig):
    def test_every_kind_of_write_holds_across_replicas(self):
        a, b = self.replica().start(), self.replica("--max-batch-size", "1").start()
        first = self.client(a).create("g", window="1d")
        second = self.client(b).graph("g")
        with self.assertRaises(biclique.AlreadyExistsError):
            self.client(b).create("g")
        now = int(time.time())
        first.load([("ann", "tea", now), ("bob", "tea", now)])
        once = {"id": "once", "expected_revision": 1, "positions": {"source": "7"}}
        self.assertEqual(first.apply([("cy", "tea", now)], **once).revision, 2)
        self.assertEqual(second.apply([("cy", "tea", now)], **once).revision, 2)
        with self.assertRaises(biclique.ConflictError):
            second.apply(expected_revision=1)
        with self.assertRaises(biclique.ConflictError):
            second.apply(expected_positions={"source": "6"})
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "future"):
            first.apply([("dee", "tea", now * 1000)])
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "always suspend"):
            first.alter(on_overflow="refuse")
        self.assertEqual(second.alter(min_left=2).on_overflow, "suspend")
        self.assertEqual(self.state(a), self.state(b))
        self.assertEqual(self.state(a)[0], 3)
        second.drop()
        with self.assertRaises(biclique.NotFoundError):
            first.apply([("a", "b", now)])
        self.client(a).create("g").apply([("new", "edge")])
        a.kill()
        self.assertEqual(self.state(a.start()), self.state(self.replica().start()))
        b.stop()

    def test_the_ignore_list_and_the_times_reach_every_replica(self):
        a, b = self.replica().start(), self.replica().start()
        graph = self.client(a).create("g", track=["rings"], within="1h", side_names=("a", "b"))
        graph.apply([("ann", "tea", 1_700_000_000)])
        many = [f"account-{i:07}" for i in range(100_000)]  # They take several records.
        graph.ignore(["ann", *many], side="left")
        self.client(b).graph("g").ignore(many, remove=True)
        self.assertEqual(self.client(b).graph("g").info().revision, 3)
        b.kill()
        for replica in (b.start(), self.replica().start()):
            copy = self.client(replica).graph("g")
            self.assertEqual((copy.ignored(), copy.info().side_names), ({"ann"}, ("a", "b")))
            self.assertEqual(list(copy.edges()), [("ann", "tea", 1_700_000_000)])

    def test_every_replica_has_the_same_past(self):
        a, b = self.replica().start(), self.replica("--snapshot-every", "7").start()
        graph = self.client(a).create("g", window="60s")
        dice, truth, times = random.Random(1), [set()], {}
        for now in range(1_700_000_000, 1_700_000_200, 5):
            batch = [(f"u{dice.randrange(6)}", f"v{dice.randrange(6)}", now) for _ in range(3)]
            graph.apply(batch)
            times |= {(left, right): now for left, right, _ in batch}
            truth.append({(*edge, at) for edge, at in times.items() if at > now - 60})
            if len(truth) == 20:
                b.kill()
                b.start()

        for replica in (a, b, self.replica().start()):
            copy = self.client(replica).graph("g")
            for at in range(0, len(truth), 3):
                self.assertEqual(set(copy.edges(at=at)), truth[at])
                self.assertEqual(set(copy.bicliques(at=at)), groups(truth[at]))
                changed = {group for _, group in copy.diff(at)}
                self.assertEqual(changed, groups(truth[at]) ^ groups(truth[-1]))

    def test_every_kind_of_watch_is_exact_through_failovers(self):
        replicas = [self.replica().start(), self.replica("--snapshot-every", "7").start()]
        graph = self.client(*replicas).create("g", track=["bicliques"], keep=12)
        dice, edges, truth, last = random.Random(2), set(), [set()], 48

        def follow(every, by, omit, names):
            watch = graph.watch(
                snapshot=True, until=last, every=every, by=by, omit=omit, any_left=names
            )
            held, states = {}, []
            for change in watch:
                held = {} if change.snapshot else held
                for group in change.removed:
                    del held[group.key]
                held |= {g.key: (g.left_size, g.right) for g in change.added + change.changed}
                states.append((change.revision, change.effective.min_left, list(held.values())))
            return states

        kinds = list(
            itertools.product((None, 0), (None, "right"), (None, "left"), (None, {"u1", "u2"}))
        )
        with concurrent.futures.ThreadPoolExecutor(len(kinds)) as pool:
            watches = [pool.submit(follow, *kind) for kind in kinds]
            for revision in range(1, last + 1):
                batch = [(f"u{dice.randrange(7)}", f"v{dice.randrange(7)}") for _ in range(9)]
                graph.apply(batch[:5], delete=batch[5:])
                edges = edges - set(batch[5:]) | set(batch[:5])
                truth.append({(*edge, 0) for edge in edges})
                if revision % 10 == 0:
                    replicas[revision // 10 % 2].kill()
                if revision % 10 == 5 and revision > 10:
                    replicas[revision // 10 % 2].start()
        for (*_, names), watch in zip(kinds, watches, strict=True):
            self.assertGreater(len(watch.result()), 4)
            for revision, least, held in watch.result():
                wanted = (g for g in groups(truth[revision]) if not names or names & g.left)
                expected = [(g.left_size, g.right) for g in wanted if g.left_size >= least]
                self.assertCountEqual(held, expected)

    def test_large_writes_are_atomic(self):
        a, b = self.replica().start(), self.replica().start()
        graph = self.client(a).create("g", track=["cores"])
        edges = [(f"left-{i:060}", f"right-{i % 1000}") for i in range(60_000)]
        graph.load(edges)
        with self.assertRaises(biclique.ConflictError):
            graph.apply(delete=edges, expected_revision=0)
        self.assertEqual(graph.apply(delete=edges[:40_000]).revision, 2)
        for replica in (b, self.replica().start()):
            self.assertCountEqual(
                [e[:2] for e in self.client(replica).graph("g").edges()], edges[40_000:]
            )

    def test_a_tight_replica_accepts_the_same_writes_and_its_subscriber_moves_on(self):
        tight, roomy = self.replica("--max-groups", "50").start(), self.replica().start()
        starved = self.replica("--max-memory", "1").start()
        graph = self.client(roomy).create("g")
        both = f"{tight.address},{roomy.address}"
        command = self.spawn("watch", "g", "--snapshot", "--server", both)
        command.stdout.readline()
        changes = self.client(tight, roomy).graph("g").watch(snapshot=True)
        graph.apply(CROWN)
        self.assertEqual(self.client(starved).graph("g").info().edges, len(CROWN))
        self.assertTrue(next(change for change in changes if change.revision == 1).suspended)
        events = map(json.loads, command.stdout)
        next(e for e in events if e["event"] == "commit" and e["revision"] == 1)
        tight.kill()
        self.assertEqual(len(next(change for change in changes if change.snapshot).added), 510)
        self.assertEqual(next(e for e in events if e["event"] == "commit")["added"], 510)

    def test_a_subscriber_moves_to_a_replica_with_another_size(self):
        tight, roomy = self.replica("--max-groups", "20").start(), self.replica().start()
        graph = self.client(roomy).create("g", keep=100)
        both = f"{tight.address},{roomy.address}"
        command = self.spawn("watch", "g", "--snapshot", "--server", both)
        events = map(json.loads, command.stdout)
        next(events)
        changes = self.client(tight, roomy).graph("g").watch(snapshot=True)
        graph.apply(CROWN)
        for count in (9, 45):
            snapshot = next(one for one in changes if one.snapshot and one.revision == 1)
            self.assertEqual(len(snapshot.added), count)
            commit = next(e for e in events if e["event"] == "commit" and e["revision"] == 1)
            self.assertEqual(commit["added"], count)
            tight.kill()

    def test_a_copy_of_a_listing_in_the_background_stays_exact_on_another_replica(self):
        a, b = self.replica().start(), self.replica().start()
        graph = self.client(a, b).create("g", listing="background")
        copy = set()
        changes = graph.watch(snapshot=True)
        for edges in (CROWN[:20], CROWN[20:]):
            revision = graph.apply(edges, batch_size=1).revision
            for change in changes:
                kept = set() if change.snapshot else copy - set(change.removed)
                copy = kept | set(change.added)
                if change.revision == revision:
                    break
            self.assertEqual(copy, set(graph.bicliques()))
            a.kill()
        self.assertEqual(graph.info().listing, "background")

    def test_rings_come_afresh_on_another_replica(self):
        a, b = self.replica().start(), self.replica().start()
        graph = self.client(a, b).create("g", track=["rings"], min_left=5, min_right=5)
        changes = graph.watch(rings=True)
        command = self.spawn(
            "watch", "g", "--rings", "--after", 0, "--server", f"{a.address},{b.address}"
        )
        events = (json.loads(line)["event"] for line in command.stdout)
        graph.apply([(f"x{i}", f"y{i // 2}") for i in range(4000)] + CROWN)
        self.assertEqual(next(changes).rings[0].kind, "opened")
        self.assertEqual([next(events), next(events)], ["start", "ring_opened"])
        self.client(b).graph("g").rings()
        a.kill()
        change = next(changes)
        self.assertEqual((change.snapshot, len(change.rings)), (True, 1))
        self.assertEqual([next(events), next(events)], ["snapshot", "ring_opened"])

    def test_a_backup_starts_a_replica_after_retention(self):
        a, stale = self.replica().start(), self.replica().start()
        stale.stop()
        graph = self.client(a).create("g")
        graph.apply([("ann", "tea")])
        graph.apply([("bob", "tea")])
        backup = self.client(a).backup()
        self.cut(4)
        graph.apply([("cy", "tea")])
        new = self.replica()
        for replica in (new, stale):
            replica.launch()
            self.assertRegex(replica.failure(), "retention has removed.*backup")
        shutil.rmtree(new.data)
        restore = [BIN / "bicliqued", "--restore-from", backup, "--data-dir", new.data]
        subprocess.run(restore, check=True, capture_output=True)
        self.assertEqual(self.state(new.start()), self.state(a))

    def test_a_folder_and_a_topic_must_belong_together(self):
        a = self.replica().start()
        history = self.client(a).create("g").info().history_id
        a.stop()
        self.topic += "-other"
        a.launch("--log-topic", self.topic)
        self.assertIn("no such topic", a.failure())
        other = self.replica().start()
        self.client(other).create("g").apply([("a", "b")])
        a.launch("--log-topic", self.topic)
        self.assertIn("do not belong together", a.failure())

        a.flags = []
        a.launch()
        self.assertIn("--leave-log", a.failure())
        a.launch("--leave-log")
        self.assertEqual(a.process.wait(), 0)
        self.assertNotEqual(self.client(a.start()).graph("g").info().history_id, history)
        a.stop()
        a.launch(*other.flags)
        self.assertIn("single daemon's graphs", a.failure())

        self.topic += "-wide"
        self.create_topic(2)
        wide = self.replica()
        wide.launch()
        self.assertIn("2 partitions", wide.failure())

    def test_a_stored_log_and_its_folder_open_whole(self):
        fixture = Path(__file__).parents[1] / "fixtures/replica-1"
        self.create_topic(1)
        records = (fixture / "records.txt").read_text().split()
        self.produce(map(base64.b64decode, records), key="bicliqued-log-1")
        old, new = self.replica(), self.replica()
        shutil.copytree(fixture / "db", old.data / "db")
        self.assertEqual(self.state(old.start()), self.state(new.start()))
        revision, history, edges, groups, positions = self.state(old)
        self.assertEqual((revision, history), (3, "d1249fac03ddd3eeecf0b724af01df3d"))
        self.assertEqual((len(edges), len(groups), positions), (12, 7, {"source": "7"}))
        self.assertIn("23f837fb276a39aa3dfde5ad813e7c9e", groups)
        changes = []
        for client in map(self.client, (old, new)):
            self.assertEqual([one.name for one in client.graphs()], ["g", "timed"])
            self.assertEqual(client.graph("timed").count(), 1)
            graph = client.graph("g")
            again = {"delete": [("l0", "r1")], "id": "second", "positions": {"source": "7"}}
            self.assertEqual(graph.apply([("l0", "r0")], **again).revision, 3)
            (change,) = graph.watch(after=2, until=3)
            changes.append([{one.id for one in side} for side in (change.added, change.removed)])
        self.assertEqual(changes[0], changes[1])
        self.assertEqual(len(changes[0][0]) - len(changes[0][1]), 7 - 14)

    def test_a_foreign_record_stops_a_replica(self):
        a = self.replica().start()
        self.client(a).create("g")
        self.produce(["ann tea"])
        self.assertIn("cannot apply the record at offset 2", a.failure())
        a.launch()
        self.assertRegex(a.failure(), "cannot apply the record at offset 2.*--skip-stray-records")
        self.client(a.start("--skip-stray-records")).graph("g").apply([("a", "b")])
        self.assertEqual(self.state(a), self.state(self.replica("--skip-stray-records").start()))
        self.produce(["later"], key="bicliqued-log-9")
        self.assertIn("upgrade this replica", a.failure())

    def test_clients_leave_a_paused_replica(self):
        a, b = self.replica().start(), self.replica().start()
        graph = self.client(a, b).create("g")
        watch = self.spawn("watch", "g", "--until", 1, "--server", f"{a.address},{b.address}")
        watch.stdout.readline()
        a.process.send_signal(signal.SIGSTOP)
        self.assertEqual(graph.apply([("a", "b")]).revision, 1)
        self.assertEqual(self.finish(watch)[-1]["added"], 1)
        a.process.send_signal(signal.SIGCONT)
        self.assertEqual(self.state(a), self.state(b))

    def test_without_kafka_writes_fail_and_reads_go_on(self):
        a = self.replica("--metrics-listen", "127.0.0.1:0").start()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def metric(name):
            with direct.open(re.search(r"http://\S+", a.log())[0]) as page:
                return float(re.search(rf"^bicliqued_{name} (\S+)", page.read().decode(), re.M)[1])

        graph = self.client(a, retry_for=0).create("g")
        changes = graph.watch()
        graph.apply([("a", "b")], id="first")
        eventually(lambda: (metric("log_applied_offset"), metric("log_lag_records")) == (3, 0))
        self.brokers[0].kill()
        late = self.replica()
        late.launch()
        with self.assertRaisesRegex(biclique.UnavailableError, "Kafka"):
            graph.apply([("c", "d")], id="second")
        self.assertEqual(metric("log_reachable"), 0)
        self.assertEqual(graph.stats().edges, 1)
        self.assertEqual(next(graph.watch(after=0)).revision, 1)
        self.assertIn("not serving", self.command("health", "--server", late.address, status=1))
        failed = self.command(
            "position", "g", "p", "--set", "1", "--timeout", "1s", "--server", a.address, status=1
        )
        self.assertIn("Kafka", failed)
        self.brokers[0].start()
        self.assertEqual(self.client(a).graph("g").apply([("c", "d")], id="second").revision, 2)
        self.assertEqual(
            next(change for change in changes if change.revision == 2).added[0].left, {"c"}
        )
        late.await_ready()
