import biclique
from serving import DaemonTest

CROWN = [(i, j) for i in range(9) for j in range(9) if i != j]
DIAGONAL = [(i, i) for i in range(9)]


class OverflowTest(DaemonTest):
    def setUp(self):
        super().setUp()
        self.start("--max-groups=100")
        self.graph = self.enterContext(biclique.Client(self.address)).create("g")

    def restart(self):
        self.kill()
        self.start("--max-groups=100")

    def test_a_snapshot_subscriber_ends_with_the_exact_set(self):
        with self.assertRaisesRegex(biclique.LimitError, "--on-overflow suspend"):
            self.graph.apply(CROWN)
        self.assertEqual(self.graph.alter(on_overflow="suspend").on_overflow, "suspend")
        watch, copy, reasons = self.graph.watch(snapshot=True), set(), []

        def follow(done):
            nonlocal copy
            for change in watch:
                copy = (set() if change.snapshot else copy - set(change.removed)) | set(
                    change.added
                )
                reasons.extend([change.reason] if change.reason else [])
                if done(change):
                    return

        for turn in range(1, 4):
            result = self.graph.apply(CROWN, delete=DIAGONAL)
            self.assertEqual((result.suspended, result.unlisted_batches), (True, 1))
            follow(lambda change: change.suspended)
            self.restart()
            self.assertIsNone(self.graph.stats().bicliques)
            revision = self.graph.apply([(f"a{turn}", "b")]).revision
            follow(lambda change, revision=revision: change.revision == revision)
            self.graph.apply(DIAGONAL)
            follow(lambda change: not change.suspended)
            self.assertEqual(len(reasons), turn)
            self.assertEqual(copy, set(self.graph.bicliques()))
            self.assertEqual(len(copy), 2)

    def test_a_listing_in_the_background_gives_net_changes_and_never_refuses(self):
        self.assertEqual(self.graph.info().listing, "inline")
        self.assertEqual(self.graph.alter(listing="background").listing, "background")
        self.assertEqual(self.graph.stats(wait=True).listing_lag, 0)
        block = [(f"a{i}", f"b{j}") for i in range(100) for j in range(100)]
        result = self.graph.apply(block, batch_size=500)
        self.assertEqual((result.added, result.unlisted_batches), (0, 20))
        changes = list(self.graph.watch(after=1, until=result.revision))
        self.assertEqual(sum(len(one.added) - len(one.removed) for one in changes), 1)
        self.assertTrue(any(one.from_revision for one in changes))
        self.assertEqual(list(self.graph.watch(after=1, until=result.revision, left="nobody")), [])
        self.graph.apply(CROWN)
        self.assertTrue(self.graph.stats(wait=True).suspended)

    def test_a_plain_watch_is_told_of_the_suspension_and_of_its_end(self):
        self.graph.alter(on_overflow="suspend")
        self.graph.apply(CROWN)
        watch = self.graph.watch()
        self.assertIn("--max-groups", next(watch).reason)
        self.graph.apply(DIAGONAL)
        changes = (change for change in watch if change.reset or change.maximum is None)
        resumed = next(change for change in changes if not change.suspended)
        self.assertEqual((resumed.revision, resumed.reset), (3, True))
        self.restart()
        self.graph.apply([("a", "b")])
        after = next(change for change in watch if change.reset or change.revision == 4)
        self.assertEqual((after.revision, after.reset, len(after.added)), (4, False, 1))

    def test_a_kept_graph_gives_a_snapshot_after_each_change_of_size(self):
        info = self.graph.alter(keep=20, raise_side="right")
        self.assertEqual((info.keep, info.raise_side), (20, "right"))
        watch, copy = self.graph.watch(snapshot=True), set()
        for edges, size, count in ((CROWN, 8, 9), (DIAGONAL[2:], 1, 4)):
            self.assertEqual(self.graph.apply(edges).effective.min_right, 8)
            for change in watch:
                copy = (set() if change.snapshot else copy - set(change.removed)) | set(
                    change.added
                )
                if change.snapshot and change.revision > 1 and change.effective.min_right == size:
                    break
            self.assertEqual((len(copy), copy), (count, set(self.graph.bicliques())))
        self.assertEqual(self.graph.stats().effective, biclique.Sizes(1, 1))
        self.assertIsNone(self.graph.alter(keep=0).keep)

    def test_a_plain_watch_is_told_of_a_fall_once(self):
        self.graph.alter(keep=20)
        self.graph.apply(CROWN)
        watch = self.graph.watch()
        self.graph.apply(DIAGONAL)
        fall = next(change for change in watch if change.reset)
        self.assertEqual((fall.revision, fall.effective), (3, biclique.Sizes(1, 1)))
        self.restart()
        self.graph.apply([("a", "b")])
        after = next(change for change in watch if change.reset or change.revision == 4)
        self.assertEqual((after.revision, after.reset, len(after.added)), (4, False, 1))
