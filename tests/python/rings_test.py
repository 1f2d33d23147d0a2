"""Rings through the Python client, with their figures checked against the formulas."""

import json
import math
import subprocess
import time
from collections import Counter
from datetime import timedelta

import biclique
from serving import DaemonTest


def rate(edges, left, right):
    """The edges, expected edges and score of a block, as docs/rings.md defines them."""
    left_degree, right_degree = (Counter(edge[side] for edge in edges) for side in (0, 1))
    volume, n = sum(right_degree[v] for v in right), len(right)
    inside = {u: sum((u, v) in edges for v in right) for u in left}
    chance = {u: 1 - math.exp(-left_degree[u] * volume / (len(edges) * n)) for u in left}
    present, expected = sum(inside.values()), n * sum(chance.values())
    q = min(max((present - expected) / (len(left) * n - expected), 0.03), 0.95)
    gain = sum(
        c * math.log((1 - (1 - q) * (1 - chance[u])) / chance[u]) + (n - c) * math.log(1 - q)
        for u, c in inside.items()
    )
    price = len(left) * math.log(len(left_degree) / len(left)) + n * math.log(len(right_degree) / n)
    return present, expected, (gain - price) / (len(left) + n)


class RingsTest(DaemonTest):
    def test_a_ring_opens_once_is_scored_rightly_and_closes(self):
        truth = self.folder / "truth"
        shape = "--edges 20000 --block-left 30 --block-right 20 --block-density 0.7"
        command = [self.programs / "biclique", "generate", *shape.split(), "--camouflage", "biased"]
        text = subprocess.check_output([*command, "--truth", truth], text=True)
        edges = {tuple(line.split("\t")) for line in text.splitlines()}
        planted = json.loads(truth.read_text())
        self.start()
        client = self.enterContext(biclique.Client(self.address))
        graph = client.create("g", track=["rings"], min_left=5, min_right=5)
        watch = self.enterContext(graph.watch(rings=True, min_score=15))
        graph.load(edges)

        (ring,) = graph.rings(min_score=15)
        self.assertEqual((ring.left, ring.right), (set(planted["left"]), set(planted["right"])))
        for ours, theirs in zip(
            (ring.edges, ring.expected_edges, ring.score),
            rate(edges, ring.left, ring.right),
            strict=True,
        ):
            self.assertAlmostEqual(ours, theirs, places=4)
        self.assertTrue(all(m.inside == m.outside for m in ring.left_members.values()))
        heart = graph.maximum(ring=ring, min_left=3, min_right=3)
        self.assertTrue(heart.edges and heart.left <= ring.left and heart.right <= ring.right)
        self.assertEqual(graph.count(ring=ring), len(list(graph.bicliques(ring=ring.id))))

        opened = next(watch)
        self.assertEqual([(e.kind, e.ring.id) for e in opened.rings], [("opened", ring.id)])
        with graph.watch(rings=True, snapshot=True, min_score=15) as snapshot:
            self.assertEqual([event.ring.id for event in next(snapshot).rings], [ring.id])
        self.kill()
        self.start()
        graph.apply(delete=[edge for edge in edges if edge[0] in ring.left])
        with graph.watch(rings=True, after=opened.cursor, min_score=15) as resumed:
            for (event,) in (next(watch).rings, next(resumed).rings):
                self.assertEqual((event.kind, event.reason), ("closed", "dissolved"))

    def test_a_ring_in_time_keeps_its_evidence_after_it_has_closed(self):
        truth = self.folder / "truth"
        shape = "--edges 20000 --time-span 300d --block-spread 5m --block-density 0.9"
        command = [self.programs / "biclique", "generate", *shape.split(), "--truth", truth]
        lines = subprocess.check_output(command, text=True).splitlines()
        rows = [(u, v, float(at)) for u, v, at in map(str.split, lines)]
        left, right = (set(json.loads(truth.read_text())[side]) for side in ("left", "right"))
        inside = {row for row in rows if row[0] in left and row[1] in right}
        self.start()
        client = self.enterContext(biclique.Client(self.address))
        options = {"within": "auto", "side_names": ("user", "film"), "keep_rings": 500}
        graph = client.create("g", track=["rings"], min_left=5, min_right=5, **options)
        info = graph.info()
        self.assertEqual((len(info.within), info.side_names), (6, ("user", "film")))
        graph.load(rows)

        (ring,) = graph.rings()
        self.assertEqual((ring.left, ring.right, ring.within), (left, right, timedelta(minutes=10)))
        self.assertEqual(set(graph.edges(ring=ring)), inside)
        times = sorted(row[2] for row in inside)
        self.assertEqual(
            (ring.first_time.timestamp(), ring.last_time.timestamp()), (times[0], times[-1])
        )
        graph.ignore(min(left), side="left")
        self.assertEqual(graph.rings()[0].left, left - {min(left)})
        graph.ignore(right)
        self.assertEqual(graph.rings(), [])
        self.kill()
        self.start()
        self.assertEqual(graph.ignored("right"), right)
        closing = graph.ring(ring.id)
        self.assertEqual((closing.kind, closing.reason), ("closed", "dissolved"))
        self.assertEqual(closing.clock.timestamp(), max(row[2] for row in rows))
        self.assertLess(abs(closing.committed_at.timestamp() - time.time()), 600)
        self.assertLessEqual(closing.ring.right, right)
