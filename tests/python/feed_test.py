"""Following a graph: lazy changes, tables, cursors, asyncio and the SQLite example."""

import asyncio
import copy
import inspect
import itertools
import json
import os
import pickle
import random
import sqlite3
import subprocess
import sys
import time
import warnings

import biclique
from serving import ROOT, DaemonTest


def crown(size):
    return [(f"u{a}", f"v{b}") for a, b in itertools.permutations(range(size), 2)]


def brute_force(edges, least=1):
    rows = {u: frozenset(v for left, v in edges if left == u) for u, _ in edges}
    sides = set()
    for row in rows.values():
        sides |= {row, *(row & side for side in sides)}
    groups = (
        biclique.Biclique(frozenset(u for u in rows if side <= rows[u]), side)
        for side in sides - {frozenset()}
    )
    return {group for group in groups if group.left_size >= least}


def rows_of(table):
    cells = (row.items() for row in table.to_pylist())
    return sorted(
        json.dumps({k: sorted(v) if isinstance(v, list) else v for k, v in row}) for row in cells
    )


class FeedRig(DaemonTest):
    def serve(self, *flags, **options):
        self.flags = flags
        self.start(*flags)
        self.client = self.enterContext(biclique.Client(self.address))
        self.graph = self.client.create("g", **options)
        self.dice, self.edges, self.truth = random.Random(1), set(), {0: set()}

    def write(self, batches):
        for _ in range(batches):
            # One name is long enough for two bytes of length.
            names = [("ü" * 99 if a == 0 else f"u{a}", f"v{b}") for a in range(8) for b in range(8)]
            new, gone = self.dice.sample(names, 4), self.dice.sample(names, 3)
            self.edges = self.edges - set(gone) | set(new)
            self.truth[revision := self.graph.apply(new, delete=gone).revision] = self.edges
        return revision

    def restart(self):
        self.kill()
        self.start(*self.flags)


class FeedTest(FeedRig):
    def test_changes_and_their_tables_agree_with_the_brute_force(self):
        self.serve(track=["bicliques"])
        last = self.write(30)
        held = set()
        for change in self.graph.watch(after=0, until=last):
            held = held - set(change.removed) | set(change.added)
            self.assertEqual(held, brute_force(self.truth[change.revision]))
        for by, omit in itertools.product((None, "left", "right"), repeat=2):
            sizes, lefts = {}, {}
            for change in self.graph.watch(after=0, until=last, by=by, omit=omit):
                for rows in ("group", "member"):
                    direct = biclique.to_frame(change, "arrow", by=rows)
                    from_objects = biclique.to_frame(change, "arrow", by=rows, names=str)
                    self.assertEqual(rows_of(direct), rows_of(from_objects))
                for group in change.removed:
                    del sizes[group.key], lefts[group.key]
                for group in change.added + change.changed:
                    sizes[group.key] = group.left_size, group.right_size
                    if by == "right" and group in change.changed:
                        lefts[group.key] = lefts[group.key] - group.departed | group.joined
                    else:
                        lefts[group.key] = group.left
            self.assertCountEqual(sizes.values(), [(g.left_size, g.right_size) for g in held])
            if omit != "left":
                self.assertCountEqual(lefts.values(), [group.left for group in held])

    def test_the_tables_of_large_changes_agree_with_their_objects(self):
        self.serve(track=["bicliques"])
        cells = list(itertools.product(range(40), range(16)))
        for _ in range(3):
            self.graph.apply(self.dice.sample(cells, 300), delete=self.dice.sample(cells, 200))
        for every in (None, 0):
            for change in self.graph.watch(after=0 if every is None else 1, until=3, every=every):
                direct = biclique.to_frame(change, "arrow", by="group")
                self.assertGreater(len(direct), 300)
                from_objects = biclique.to_frame(change, "arrow", by="group", names=str)
                self.assertEqual(rows_of(direct), rows_of(from_objects))

    def test_a_change_is_decoded_when_it_is_used_and_stays_a_value(self):
        self.serve()
        self.graph.apply([("a", "x")])
        self.graph.apply([("b", "x")])
        (change,) = self.graph.watch(after=1, until=2)
        table = biclique.to_frame(change, by="group").sort_values("event")
        self.assertEqual(list(table.event), ["added", "removed"])
        self.assertEqual((table.reason.iloc[1], list(table.left_size)), ("subsumed", [2, 1]))
        with self.assertRaises(AttributeError):
            object.__getattribute__(change, "added")
        for twin in (pickle.loads(pickle.dumps(change)), copy.copy(change)):
            self.assertEqual(twin, change)
            self.assertEqual(len(biclique.to_frame(twin, "polars")), 5)
        self.graph.apply([])
        (empty,) = (one for one in self.graph.watch(after=2, until=3) if one.revision == 3)
        self.assertEqual(list(biclique.to_frame(empty, by="group").columns), list(table.columns))

    def test_cliques_and_lists(self):
        self.serve(kind="general")
        self.graph.apply([(1, 2), (2, 3), (1, 3), (3, 4), (5, 6)])
        wanted = {"any_left": [4, 1, 7], "without_right": 2}
        (change,) = self.graph.watch(after=0, until=1, **wanted)
        self.assertEqual([one.vertices for one in change.added], [{"3", "4"}])
        self.assertEqual(list(self.graph.cliques(**wanted)), list(change.added))
        self.assertEqual(list(self.graph.diff(0, **wanted)), [("added", change.added[0])])
        self.assertEqual(list(biclique.to_frame(change, by="group")["size"]), [2])
        self.assertEqual(self.graph.count(any_left=[]), 0)
        with self.assertRaisesRegex(TypeError, "any_lft"):
            self.graph.count(any_lft=[1])
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "leave out by= and omit=$"):
            self.graph.watch(by="left")
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "such as '1s'"):
            self.graph.watch(every="soon")
        self.graph.apply([(1, 7), (3, 7)])
        with self.graph.watch(every=0) as watch:
            self.graph.alter(track=["cliques", "bicliques"])
            self.assertGreater(biclique.to_frame(next(watch), by="group").right_size.max(), 1)

    def test_shaped_groups_and_diffs_make_tables(self):
        self.serve()
        self.graph.apply([("a", 1)])
        self.graph.apply([("a", 2)])
        (group,) = next(self.graph.watch(after=1, by="left", omit="left")).changed
        self.assertEqual(biclique.astype(group, (str, int)).joined, {2})
        self.assertEqual([one.key for one in self.graph.bicliques(by="left")], [group.key])
        self.assertEqual(list(biclique.to_frame([group], by="group").right_size), [2])
        table = biclique.to_frame(self.graph.diff(1), "polars", by="group")
        self.assertEqual(sorted(table["event"]), ["added", "removed"])
        for wrong in (self.graph.diff_edges(1), list(self.graph.watch(after=0, until=2))):
            with self.assertRaisesRegex(biclique.InvalidArgumentError, "cannot make rows"):
                biclique.to_frame(wrong)
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "one column"):
            self.graph.count(any_left=table)
        with self.assertWarnsRegex(UserWarning, "none of the vertices"):
            self.graph.watch(any_right="a")
        self.assertEqual(self.graph.count(any_left=table["left"][0].to_arrow()), 1)

    def test_a_group_over_several_messages_is_whole(self):
        self.serve(track=["bicliques"])
        names = [f"{i:0300}" for i in range(16_000)]
        self.graph.apply([(name, "x") for name in names[:8000]])
        self.graph.apply(
            [(name, "x") for name in names[8000:]], delete=[(n, "x") for n in names[1:8000]]
        )
        first, second = self.graph.watch(after=0, until=2, by="right")
        self.assertEqual(first.added[0].left, set(names[:8000]))
        (group,) = second.changed
        self.assertEqual((group.joined, group.departed), (set(names[8000:]), set(names[1:8000])))

    def test_a_snapshot_in_pieces_cannot_be_resumed_in_its_middle(self):
        self.serve(track=["bicliques"])
        self.graph.load(crown(16))
        pieces = list(self.graph.watch(snapshot=True, pieces=True, until=1))
        self.assertGreater(len(pieces), 2)
        self.assertEqual([one.snapshot for one in pieces], [True] + [False] * (len(pieces) - 1))
        self.assertEqual([one.partial for one in pieces], [True] * (len(pieces) - 1) + [False])
        self.assertEqual(len({group for one in pieces for group in one.added}), 2**16 - 2)
        with self.assertRaisesRegex(biclique.CursorError, "inside a snapshot"):
            self.graph.watch(after=str(pieces[0].cursor))
        self.assertTrue(next(self.graph.watch(after=str(pieces[0].cursor), snapshot=True)).snapshot)
        self.assertEqual(
            list(self.graph.watch(after=str(pieces[-1].cursor), snapshot=True, until=1)), []
        )

    def test_a_cursor_is_a_string_and_goes_together_with_a_snapshot(self):
        self.serve(track=["bicliques"])
        full = biclique.Cursor(7, "a&b", 3, "r 1", True, biclique.Sizes(2, 3), True)
        self.assertEqual(repr(biclique.Cursor.parse(str(full))), repr(full))
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "no cursor"):
            self.graph.watch(after="yesterday")
        cursor, held = None, set()
        for turn in range(4):
            least = 2 if turn >= 2 else 1
            if turn == 2:
                self.graph.alter(min_left=least)
            if turn == 3:
                self.graph.drop()
                self.graph, self.edges = self.client.create("g", min_left=least), set()
            snapshots = 0
            for change in self.graph.watch(after=cursor, snapshot=True, until=self.write(5)):
                held = (set() if change.snapshot else held - set(change.removed)) | set(
                    change.added
                )
                cursor, snapshots = str(change.cursor), snapshots + change.snapshot
            self.assertEqual((held, snapshots), (brute_force(self.edges, least), turn != 1))

    def test_a_slow_subscriber_of_a_net_watch_never_falls_behind(self):
        self.serve(track=["bicliques"], keep=6)
        held = set()
        with self.graph.watch(every=0, snapshot=True) as watch:
            for turn, change in zip(range(12), watch, strict=False):
                self.assertEqual(change.revision, max(self.truth))
                self.assertEqual((change.snapshot, change.reset), (turn == 0, False))
                held = held - set(change.removed) | set(change.added)
                self.assertEqual(held, brute_force(self.edges, change.effective.min_left))
                self.write(4)
                if turn == 6:
                    self.restart()

    def test_a_minimum_below_the_effective_size_gives_a_warning(self):
        self.serve(keep=12)
        watch = self.graph.watch(min_left=2, every=0)
        self.graph.apply(crown(5))
        for ask in (
            lambda: next(watch),
            lambda: self.graph.count(min_left=2),
            lambda: self.graph.watch(min_left=3),
        ):
            with self.assertWarnsRegex(UserWarning, "effective size of 4") as caught:
                ask()
            self.assertEqual(caught.filename, __file__)
        with warnings.catch_warnings(action="error"):
            self.assertEqual(self.graph.count(min_left=4), 5)

    def test_the_benchmarks_of_the_feed_run(self):
        suites = "feed-python,feed,feed-live,feed-mirror"
        flags = "--edges", "1000", "--runs", "1", "--only", "dense", "--suite", suites
        command = [sys.executable, "-m", "bench", "--bin", self.programs, *flags]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(run.stdout.count("\n| --- |"), 4, run.stdout + run.stderr)


class AsyncTest(FeedRig):
    def test_it_has_the_same_calls(self):
        for ours, theirs in (
            (biclique.aio.Graph, biclique.Graph),
            (biclique.aio.Client, biclique.Client),
        ):
            public = [{name for name in dir(one) if name[0] != "_"} for one in (ours, theirs)]
            self.assertEqual(*public)
        self.assertIn("every", inspect.signature(biclique.aio.Graph.watch).parameters)

    def test_waiting_watches_block_nothing_and_a_cancelled_wait_loses_nothing(self):
        self.serve(track=["bicliques"])

        async def main():
            async with biclique.aio.Client(self.address) as client:
                graph = await client.graph("g")
                watches = [await graph.watch() for _ in range(40)]
                for outcome in await asyncio.gather(
                    *(asyncio.wait_for(anext(one), 0.05) for one in watches), return_exceptions=True
                ):
                    self.assertIsInstance(outcome, TimeoutError)
                await graph.apply(crown(11))
                for watch in watches:
                    async with watch:
                        self.assertEqual(watch.cursor.revision, 0)
                        self.assertEqual(len((await anext(watch)).added), 2**11 - 2)
                        self.assertEqual(watch.cursor.revision, 1)
                    self.assertIsNone(await anext(watch, None))
                listed = {group async for group in graph.bicliques()}
                async for change in graph.watch(snapshot=True, until=1):
                    self.assertEqual(set(change.added), listed)
                self.assertEqual(len(listed), await graph.count())
                table = await biclique.aio.to_frame(graph.bicliques(), by="group")
                self.assertEqual(len(table), len(listed))
                early, closed = graph.watch(), graph.watch()
                reading = asyncio.create_task(anext(closed, None))
                await closed.aclose()
                self.assertIsNone(await reading)
                await graph.apply([("a", "b")])
                self.assertEqual((await anext(early)).revision, 2)
                with self.assertRaises(biclique.NotFoundError):
                    await client.graph("other")

        asyncio.run(main())


class ExampleTest(FeedRig):
    def mirror(self, name, *flags):
        script = ROOT / "client/examples/sqlite/mirror.py"
        process = subprocess.Popen(
            [sys.executable, script, "g", self.folder / name, *flags],
            env=os.environ | {"BICLIQUE_SERVER": self.address},
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def reaches(self, name, revision, least):
        """Each state that a reader can see is exact."""
        database, give_up = sqlite3.connect(self.folder / name), time.monotonic() + 60
        self.addCleanup(database.close)
        query = "SELECT revision, left_size, left, right FROM place LEFT JOIN groups"
        rows = []
        while not rows or rows[0][0] < revision:
            self.assertLess(time.monotonic(), give_up)
            time.sleep(0.02)
            try:
                rows = database.execute(query).fetchall()
            except sqlite3.OperationalError:  # It has not made its tables yet.
                continue
            if rows:
                truth = brute_force(self.truth[rows[0][0]], least(rows[0][0]))
                self.assertCountEqual(
                    [
                        (size, set(json.loads(left)), set(json.loads(right)))
                        for _, size, left, right in rows
                        if size
                    ],
                    [(g.left_size, set() if "sets" in name else g.left, g.right) for g in truth],
                )

    def test_the_table_is_exact_through_kills_a_reset_and_an_expired_cursor(self):
        self.serve("--history-size", "8KiB")
        kinds = {
            "plain.db": (),
            "net.db": ("--every", "0s"),
            "sets.db": ("--itemsets", "--every", "100ms"),
        }
        altered = None

        def least(revision):
            return 2 if altered and revision >= altered else 1

        for turn in range(4):
            mirrors = [self.mirror(name, *flags) for name, flags in kinds.items()]
            for restarts in (False, turn == 1):
                if restarts:
                    self.restart()
                last = self.write(10)
                for name in kinds:
                    self.reaches(name, last, least)
            last = self.write(3)
            for mirror in mirrors:
                self.assertIsNone(mirror.poll())
                mirror.kill()
            if turn == 1:
                altered = self.graph.alter(min_left=2).revision
                self.truth[altered] = self.edges
            if turn == 2:
                self.write(300)
                self.assertGreater(self.graph.stats().oldest_revision, last)
