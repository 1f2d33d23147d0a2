from datetime import UTC, date, datetime

import biclique
from serving import DaemonTest


def pair(left, right):
    return biclique.Biclique(frozenset(left.split()), frozenset(right.split()))


def noon(day):
    return datetime(2024, 3, day, 12, tzinfo=UTC).timestamp()


class PastTest(DaemonTest):
    def setUp(self):
        super().setUp()
        self.start()
        self.client = self.enterContext(biclique.Client(self.address))

    def test_queries_and_diffs_take_a_revision_or_a_time(self):
        graph = self.client.create("g", window="10d")
        square = [(left, right, noon(1)) for left in "ab" for right in "xy"]
        graph.apply(square)
        graph.apply([("c", "x", noon(5))])
        graph.alter(min_right=2)
        graph.apply([("d", "z", noon(12))])
        for at in (1, "1", date(2024, 3, 2), datetime(2024, 3, 1, 12), "2024-03-04T10:00+02:00"):
            self.assertEqual(list(graph.bicliques(at=at)), [pair("a b", "x y")])
        self.assertEqual((graph.count(at=2), graph.count(at=3), graph.count()), (2, 1, 0))
        self.assertEqual((graph.info(at=2).min_right, graph.info(at=2).edges), (1, 5))
        self.assertEqual(graph.maximum(at=2).edges, 4)
        self.assertEqual(graph.core(2, 2, at=1).left, {"a", "b"})
        self.assertEqual(graph.core_numbers(left="a", at=1), [(2, 2)])
        self.assertCountEqual(graph.edges(at=1), square)

        self.assertEqual(list(graph.diff(2, 3)), [("too_small", pair("a b c", "x"))])
        self.assertEqual(list(graph.diff(3)), [("broken", pair("a b", "x y"))])
        self.assertEqual(list(graph.diff(1, 2, left="c")), [("added", pair("a b c", "x"))])
        self.assertCountEqual(
            graph.diff_edges(4, 3), [("-", ("d", "z")), *(("+", edge) for edge in square)]
        )
        self.assertEqual(graph.stats().oldest_revision, 0)
        for bad in (5, -1, "soon"):
            with self.assertRaisesRegex(biclique.InvalidArgumentError, "revisions 0 to 4"):
                graph.bicliques(at=bad)
        with self.assertRaisesRegex(biclique.CursorError, "before the first revision"):
            graph.diff("2020-01-01")

    def test_an_expired_ring_has_the_edges_that_it_had(self):
        graph = self.client.create("g", track=["rings"], window="10d", min_left=5, min_right=5)
        ring = {(f"u{i}", f"v{j}", noon(1)) for i in range(8) for j in range(8)}
        graph.apply([*ring, *((f"a{i}", f"b{i}", noon(9)) for i in range(500))])
        (found,) = graph.rings()
        graph.apply([("a0", "b0", noon(12))])
        self.assertEqual(graph.rings(), [])
        closing = graph.ring(found.id)
        self.assertEqual(closing.cause, "expired")
        self.assertEqual(set(graph.edges(ring=closing.ring)), ring)
        self.assertEqual(closing.ring._repr_html_(), graph.ring(1, at=1).ring._repr_html_())
        events = [(one.kind, one.ring.revision) for one in graph.ring_events(found.id)]
        self.assertEqual(events, [("opened", 1), ("closed", 1)])
