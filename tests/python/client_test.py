import random
import subprocess
import threading
from datetime import UTC, datetime, timedelta

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse

import biclique
from biclique._connection import load_token
from serving import DaemonTest


def block(left, right):
    return [(f"u{i}", f"v{j}") for i in range(left) for j in range(right)]


def pair(left, right):
    return biclique.Biclique(frozenset(left.split()), frozenset(right.split()))


class ClientTest(DaemonTest):
    def connect(self, *flags):
        self.start(*flags)
        return self.enterContext(biclique.Client(self.address))

    def test_cliques_equal_networkx_across_kills(self):
        graph = self.connect().create("g", kind="general")
        watch = graph.watch(snapshot=True)
        self.assertTrue(next(watch).snapshot)
        rng, truth, copy = random.Random(1), nx.Graph(), set()
        for step in range(1, 61):
            gone = rng.sample(sorted(truth.edges), min(truth.number_of_edges(), rng.randrange(8)))
            new = [tuple(map(str, rng.sample(range(16), 2))) for _ in range(8)]
            truth.remove_edges_from(gone)
            truth.add_edges_from(new)
            graph.apply(new, delete=gone)
            if step % 20 == 10:
                self.kill()
                self.start()
            change = next(watch)
            self.assertEqual(change.revision, step)
            self.assertLessEqual(set(change.removed), copy)
            copy = copy - set(change.removed) | set(change.added)
            expected = {biclique.Clique(frozenset(c)) for c in nx.find_cliques(truth) if len(c) > 1}
            self.assertEqual(copy, expected)
        self.assertEqual(set(graph.cliques()), copy)
        self.assertEqual(
            set(graph.cliques(vertices=3, min_size=3)),
            {c for c in copy if "3" in c.vertices and len(c.vertices) >= 3},
        )

    def test_every_source_gives_the_same_graph(self):
        client = self.connect()
        pairs = [(0, 5), (0, 6), (1, 5)]
        network = nx.Graph([(right, left) for left, right in pairs])
        nx.set_node_attributes(network, {0: 0, 1: 0, 5: 1, 6: 1}, "bipartite")
        frame = pd.DataFrame({"stars": 4.5, "item": [5.0, 6.0, 5.0], "user": [0, 0, 1]})
        stored_zero = scipy.sparse.coo_array(([1, 2, 3, 0], ([0, 0, 1, 1], [5, 6, 5, 6])))
        for i, source in enumerate(
            [
                pairs,
                np.array(pairs),
                network,
                nx.DiGraph(pairs),
                frame,
                stored_zero,
                stored_zero.tocsr(),
            ]
        ):
            for method in ("apply", "load"):
                graph = client.create(f"{method}{i}")
                getattr(graph, method)(source, columns=("user", "item"))
                self.assertEqual(set(graph.bicliques()), {pair("0", "5 6"), pair("0 1", "5")}, i)

    def test_queries(self):
        graph = self.connect().create("g")
        result = graph.apply(iter([*block(3, 3), *[("hub", i) for i in range(7)]]), batch_size=5)
        self.assertEqual((result.revision, result.batches, result.edges_inserted), (4, 4, 16))
        self.assertEqual(graph.maximum().bicliques, (pair("u0 u1 u2", "v0 v1 v2"),))
        self.assertEqual([b.edges for b in graph.maximum(top=5).bicliques], [9, 7])
        self.assertEqual(graph.maximum(left="hub").edges, 7)
        self.assertEqual(graph.maximum(min_left=4).edges, 0)
        self.assertEqual(graph.core(2, 2).left, {"u0", "u1", "u2"})
        self.assertEqual(graph.core_numbers(left="hub"), [(7, 1)])
        self.assertEqual(
            (graph.count(), graph.count(min_right=4), graph.stats().bicliques), (2, 1, 2)
        )
        self.assertEqual(len(list(graph.edges())), 16)
        self.assertEqual(graph.alter(min_left=2).min_left, 2)
        self.assertTrue(graph.verify())

    def test_a_group_larger_than_a_message_arrives_whole(self):
        graph = self.connect().create("g")
        names = frozenset(f"{i:0500}" for i in range(10_000))
        watch = graph.watch(until=1)
        graph.apply(("hub", name) for name in names)
        (change,) = watch
        self.assertTrue(
            change.added[0].right == change.maximum.right == graph.maximum().right == names
        )

    def test_windows_take_every_spelling_of_a_time(self):
        graph = self.connect().create("g", window=timedelta(days=2))
        graph.apply(
            pd.DataFrame({"a": ["old"], "b": ["x"], "t": pd.to_datetime(["2024-01-01"])}), time="t"
        )
        times = [
            "2024-01-03T01:00:00+01:00",
            datetime(2024, 1, 3),
            1704240000,
            np.datetime64("2024-01-03"),
        ]
        result = graph.apply([*((i, "x", time) for i, time in enumerate(times)), ("late", "x", 5)])
        self.assertEqual((result.edges_expired, result.late_dropped), (1, 1))
        self.assertEqual({edge[2] for edge in graph.edges()}, {1704240000})
        self.assertEqual(graph.stats().clock, datetime(2024, 1, 3, tzinfo=UTC))
        for edge, cause in [
            (("a", "b"), "no time"),
            (("a", "b", 1704240000000), "milliseconds"),
            (("a", "b", pd.NaT), "no time"),
        ]:
            with self.assertRaisesRegex(biclique.InvalidArgumentError, cause):
                graph.apply([edge])

    def test_a_watch_resumes_filters_and_ends(self):
        client = self.connect()
        graph = client.create("g")
        copy, plain = graph.watch(snapshot=True), graph.watch()
        next(copy)
        graph.load(block(2, 2))
        self.assertEqual((next(copy).added, next(plain).reset), ((pair("u0 u1", "v0 v1"),), True))
        graph.apply([("a", "b")])
        graph.apply([("u2", "v0"), ("u2", "v1")])
        graph.apply([("c", "d")])
        (change,) = graph.watch(after=plain.cursor, until=4, left="u0")
        self.assertEqual((change.revision, change.subsumed), (3, (pair("u0 u1", "v0 v1"),)))
        idle = graph.watch()
        threading.Timer(0.1, idle.close).start()
        self.assertEqual(list(idle), [])
        graph.drop()
        with self.assertRaisesRegex(biclique.CursorError, "snapshot"):
            client.create("g").watch(after=plain.cursor)

    def test_errors_say_what_to_do(self):
        client = self.connect("--max-batch-size=3")
        graph = client.create("g")
        for error, text, call in [
            (biclique.NotFoundError, "create it", lambda: client.graph("other")),
            (biclique.AlreadyExistsError, "another name", lambda: client.create("g")),
            (biclique.LimitError, "smaller batches", lambda: graph.apply(block(2, 2))),
            (biclique.ConflictError, "retry", lambda: graph.apply(expected_revision=7)),
            (ValueError, "pass a list", lambda: graph.apply(("ab", "cd"))),
            (ValueError, "edge 2: nan", lambda: graph.load(pd.DataFrame({"a": [1, None], "b": 2}))),
            (ValueError, "bipartite=0", lambda: graph.apply(nx.path_graph(3))),
            (ValueError, "30d", lambda: client.create("w", window="a month")),
        ]:
            with self.assertRaisesRegex(error, text):
                call()
        self.assertEqual(client.create("g", exist_ok=True).stats().revision, 0)
        with self.assertRaises(ValueError) as failure:
            graph.apply([*block(1, 3), (None, 1)], batch_size=2)
        self.assertEqual(failure.exception.applied.edges_inserted, 2)
        self.assertEqual(graph.apply([("a", "b")], id="once"), graph.apply([("a", "b")], id="once"))
        self.kill()
        with self.assertRaisesRegex(biclique.UnavailableError, "is running"):
            biclique.Client(self.address).graphs()

    def test_mutual_tls_and_tokens(self):
        cert, key, tokens = (self.folder / name for name in ("cert", "key", "tokens"))
        request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
        request += " -addext subjectAltName=IP:127.0.0.1"
        subprocess.run(
            [*request.split(), "-keyout", key, "-out", cert], check=True, capture_output=True
        )
        tokens.write_text(f"admin {'a' * 16}\nread {'r' * 16}\n")
        self.start(
            "--tls-cert", cert, "--tls-key", key, "--tls-client-ca", cert, "--token-file", tokens
        )
        tls = {"tls_ca": cert, "tls_cert": cert, "tls_key": key}
        biclique.Client(self.address, token="a" * 16, **tls).create("g")
        with self.assertRaisesRegex(biclique.AccessError, "write role"):
            biclique.Client(self.address, token="r" * 16, **tls).graph("g").apply()
        with self.assertRaisesRegex(biclique.AccessError, r"Client\(token"):
            biclique.Client(self.address, **tls).graphs()
        with self.assertRaisesRegex(biclique.UnavailableError, "TLS"):
            biclique.Client(self.address, token="a" * 16, tls_ca=cert).graphs()
        with self.assertRaisesRegex(ValueError, "unencrypted"):
            load_token("secret", "graphs.invalid:1", protected=False)
