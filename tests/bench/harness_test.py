"""Tests the benchmark harness on the real programs, which BICLIQUE_BIN locates."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from bench import page, report
from bench.compare import Contender, race
from bench.process import BenchError, Fields
from bench.suites import SUITES

# A crown on 4 + 4 vertices: each proper, non-empty set of left vertices makes a maximal biclique.
CROWN = "".join(f"{u}\t{v}\n" for u in range(4) for v in range(4) if u != v)
CROWN_BICLIQUES = 2**4 - 2


def bench(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "bench", "--bin", os.environ["BICLIQUE_BIN"], *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def bench_crown(suite: str, peer: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    """Runs one suite on the crown, with a shell script as its peer."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "crown.tsv").write_text(CROWN)
        command = f"{suite}:Other={shlex.join(['sh', '-c', peer])}"
        return bench("--streams", folder, "--suite", suite, "--peer", command, *arguments)


def printing(**fields: float) -> str:
    return shlex.join(["echo", json.dumps(fields)])


class CommandTest(unittest.TestCase):
    def assert_refused(self, run: subprocess.CompletedProcess[str], cause: str) -> None:
        self.assertEqual(run.returncode, 1, run.stderr)
        self.assertIn(cause, run.stdout)
        self.assertNotIn("| `crown` |", run.stdout)

    def test_every_suite_runs_on_generated_streams(self) -> None:
        # The others need Java, or the Python client.
        names = [name for name in SUITES if not name.startswith(("spark", "kafka", "feed"))]
        run = bench("--edges", "1000", "--runs", "1", "--only", "dense", "--suite", ",".join(names))
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertEqual(run.stdout.count("\n| --- |"), len(names), run.stdout)

    def test_a_page_keeps_its_prose_and_gets_each_section_once(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "page.md")
            path.write_text("Prose.\n")
            for suite, text in (("a", "old"), ("b", "other"), ("a", r"new \1")):
                page.update(path, suite, text, [])
            lines = [line for line in path.read_text().splitlines() if line and line[0] != "<"]
        self.assertEqual(lines, ["Prose.", r"new \1", "other"])

    def test_agreeing_peer_gets_its_time_and_a_ratio(self) -> None:
        run = bench_crown("static", printing(bicliques=CROWN_BICLIQUES, total_seconds=1234))
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertRegex(run.stdout, r"\| `crown` \| 14 \|.*\| 1,234 s .*\| [\d,.]+x \|")

    def test_disagreeing_static_peer_is_refused(self) -> None:
        run = bench_crown("static", printing(bicliques=CROWN_BICLIQUES + 1))
        self.assert_refused(run, "`bicliques` is 15 by Other, 14 by list --count")

    def test_stream_peer_must_agree_on_the_changes_too(self) -> None:
        peer = printing(bicliques=CROWN_BICLIQUES, added=15, removed=1, seconds=1)
        self.assert_refused(bench_crown("stream", peer), "`added` is 15 by Other, 14 by replay")

    def test_maximum_peer_must_agree(self) -> None:
        run = bench_crown("static-maximum", printing(maximum_edges=5), "--min-sizes", "2x2")
        self.assert_refused(run, "`maximum_edges` is 5 by Other, 4 by maximum --file")

    def test_cores_peer_gets_a_mean_for_each_kind_of_update(self) -> None:
        peer = printing(edges=11, inserts=1, deletes=1, insert_seconds=2, delete_seconds=3)
        run = bench_crown("cores", peer)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertRegex(run.stdout, r"\| `crown` \| 2 \|.*\| 2,000,000 µs .*\| 3,000,000 µs ")

    def test_clique_peers_must_agree(self) -> None:
        # As a general graph, the crown is one clique of four vertices.
        peer = printing(cliques=1, added=1, removed=0, members=4, seconds=12, total_seconds=34)
        for suite, time in (("cliques", "12.0 s"), ("static-cliques", "34.0 s")):
            with self.subTest(suite):
                run = bench_crown(suite, peer)
                self.assertEqual(run.returncode, 0, run.stderr)
                self.assertIn(time, run.stdout)
                wrong = printing(cliques=2, added=1, removed=0)
                self.assert_refused(bench_crown(suite, wrong), "`cliques` is 2 by Other, 1 by")

    def test_broken_peers_are_refused(self) -> None:
        for peer, cause in (
            (printing(seconds=1), "Other did not report `bicliques`"),
            ("echo 14", "must end with a JSON object"),
            ("echo no memory >&2; exit 3", "exited with 3: no memory"),
        ):
            with self.subTest(peer):
                self.assert_refused(bench_crown("static", peer), cause)

    def test_peer_past_the_limit_gets_no_ratio(self) -> None:
        run = bench_crown("static", "sleep 600", "--timeout", "3")
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertIn("| timed out | n/a |", run.stdout)


class RaceTest(unittest.TestCase):
    def test_contenders_alternate_and_the_ratio_is_of_medians(self) -> None:
        times = iter([1.0, 30.0, 2.0, 10.0, 9.0, 20.0])

        def run() -> Fields:
            return {"bicliques": 7, "seconds": next(times)}

        ours, theirs = Contender("ours", run), Contender("theirs", run)
        self.assertEqual(race([ours, theirs], 3, ["bicliques"]), {"bicliques": 7})
        self.assertEqual(report.seconds(ours), "2.00 s (1.00 to 9.00)")
        self.assertEqual(report.ratio(theirs, ours), "10.0x")

    def test_count_that_changes_between_runs_is_refused(self) -> None:
        counts = iter([7, 7, 8])
        with self.assertRaisesRegex(BenchError, "counts disagree"):
            race([Contender("ours", lambda: {"bicliques": next(counts)})], 3, ["bicliques"])
