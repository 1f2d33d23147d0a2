"""What could make replicas differ, or take them all down."""

import contextlib
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import confluent_kafka as ck
import grpc

import biclique
import replicas_test
from biclique.v1 import biclique_pb2 as pb
from rig import eventually

LIMIT = ("--max-memory", "200MiB")


class ReplicaFaultsTest(replicas_test.ReplicasRig):
    def edge_file(self, count):
        path = self.folder / "edges.tsv"
        path.write_text("".join(f"u{i}\tv{i}\n" for i in range(count)))
        return path

    def test_a_running_replica_leaves_a_topic_that_was_replaced(self):
        old = self.replica().start()
        self.client(old).create("g").apply([("old", str(i)) for i in range(3)], batch_size=1)
        before = self.records()[0][-1]
        old.process.send_signal(signal.SIGSTOP)
        self.delete_topic()
        new = self.replica().start()
        graph = self.client(new).create("g")
        for number in range(9):
            graph.apply([("new", str(number))])
        old.process.send_signal(signal.SIGCONT)
        self.assertIn("was replaced", old.failure())
        old.launch()
        self.assertIn("do not belong together", old.failure())

        # As if the old replica had written once more before it noticed.
        self.produce([before.value()], key=before.key())
        self.assertEqual(graph.apply([("new", "last")]).revision, 10)
        self.assertEqual(self.state(new), self.state(self.replica().start()))

    def test_a_load_that_does_not_fit_is_refused_before_the_log(self):
        edges = self.edge_file(1_200_000)
        for daemon in (self.replica(*LIMIT).start(), self.daemon(*LIMIT).start()):
            graph = self.client(daemon).create("g")
            message = self.command("load", "g", edges, "--server", daemon.address, status=1)
            self.assertRegex(message, "does not fit in memory.*--max-memory")
            self.assertLess(daemon.peak_bytes(), 200 << 20)
            self.assertEqual(graph.load((i, i % 1000) for i in range(100_000)).revision, 1)
        self.assertLess(len(self.records()[0]), 10)

    def test_a_record_that_does_not_fit_stops_only_its_graph(self):
        roomy, tight, other = (self.replica(*flags).start() for flags in ((), LIMIT, LIMIT))
        for name in ("g", "large"):
            self.client(roomy).create(name, track=["cores"])
        self.command("load", "large", self.edge_file(1_200_000), "--server", roomy.address)
        self.client(roomy).graph("large").apply([("one", "more")])
        for _ in range(2):
            eventually(lambda: "out of service" in tight.log() and "out of service" in other.log())
            client = self.client(tight, retry_for=0)
            client.graph("g").apply([("a", "b")])
            with self.assertRaisesRegex(biclique.UnavailableError, "out of service.*offset"):
                client.graph("large").stats()
            self.assertEqual(self.client(tight, roomy).graph("large").info().revision, 2)
            self.assertLess(tight.peak_bytes(), 250 << 20)
            tight.kill()
            tight.start()

        other.stop()
        other.flags = roomy.flags
        self.assertEqual(self.client(other.start()).graph("large").stats().edges, 1_200_001)
        self.command("drop", "large", "--server", tight.address)
        self.client(tight).create("large").apply([("a", "b")])
        tight.kill()
        for replica in (roomy, other, tight.start()):
            graphs = {one.name: one.revision for one in self.client(replica).graphs()}
            self.assertEqual(graphs, {"g": 2, "large": 1})

    def test_a_record_that_kills_the_process_again_and_again_stops_only_its_graph(self):
        writer, victim = self.replica().start(), self.replica().start()
        victim.stop()
        for name in ("g", "large"):
            self.client(writer).create(name, track=["cores"])
        self.command("load", "large", self.edge_file(1_200_000), "--server", writer.address)
        for _ in range(3):
            victim.launch()
            eventually(lambda: victim.peak_bytes() > 200 << 20)
            victim.kill()
        self.assertEqual(self.client(victim.start()).graph("g").apply([("a", "b")]).revision, 1)
        self.assertRegex(victim.log(), '"large" is out of service.*has died')

    def test_a_compacted_log_is_refused(self):
        running = self.replica().start()
        graph = self.client(running, retry_for=0).create("g")
        self.set_topic("cleanup.policy", "compact,delete")
        self.set_topic("min.compaction.lag.ms", "3600000")
        eventually(lambda: "is compacted" in running.log())
        with self.assertRaisesRegex(biclique.UnavailableError, "cleanup.policy"):
            graph.apply([("a", "b")])
        late = self.replica()
        late.launch()
        self.assertIn("is compacted", late.failure())
        self.set_topic("cleanup.policy", "delete")
        self.assertEqual(self.client(running).graph("g").apply([("a", "b")]).revision, 1)

    def test_dropping_a_busy_graph_holds_up_no_other(self):
        replica = self.replica("--max-changes", "1", "--threads", "1").start()
        busy, quiet = (self.client(replica).create(name) for name in ("busy", "quiet"))
        crown = [(f"u{a}", f"v{b}") for a in range(23) for b in range(23) if a != b]
        channel = grpc.insecure_channel(replica.address, [("grpc.enable_http_proxy", 0)])
        call = self.enterContext(channel).unary_unary("/biclique.v1.BicliqueService/DropGraph")
        reader = self.enterContext(contextlib.closing(ck.Consumer(self.kafka | {"group.id": "t"})))
        log = ck.TopicPartition(self.topic, 0)
        reader.get_watermark_offsets(log, 30)
        with ThreadPoolExecutor() as pool:
            slow = pool.submit(busy.apply, crown, batch_size=len(crown))
            eventually(lambda: reader.get_watermark_offsets(log, 30)[1] == 4)
            # The libraries would first wait for the batch, with a question.
            drop = call.future(pb.DropGraphRequest(graph="busy").SerializeToString())
            eventually(lambda: reader.get_watermark_offsets(log, 30)[1] == 5)
            quiet.apply([("a", "b")])
            self.assertFalse(slow.done())
            self.assertEqual(slow.result().revision, 1)
            drop.result()

    def test_replicas_outlast_a_moment_without_rights(self):
        a, b = self.replica().start(), self.replica(*self.quick_to_notice()).start()
        graph = self.client(a).create("g")
        with ThreadPoolExecutor() as pool:
            with self.without_rights():
                write = pool.submit(graph.apply, [("a", "b")])
                time.sleep(2)
            self.assertEqual(write.result().revision, 1)
        eventually(lambda: self.state(a) == self.state(b))
