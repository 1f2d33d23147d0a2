"""The job in one local Spark session, and through ./dev spark."""

import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from graphs import BIN, ROOT, brute_force, parse, random_edges
from session import SessionTest, parts

import bicliques

GNUTELLA = ROOT.parent / "shared/data/p2p-Gnutella09.txt"


def lines(edges, separator="\t"):
    return "".join(f"{u}{separator}{v}\n" for u, v in edges)


class JobTest(SessionTest):
    def run_job(self, content, *flags, worker=BIN / "biclique-worker"):
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        self.out = folder / "out"
        (folder / "in.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        words = [folder / "in.txt", self.out, "--tasks", 3, "--worker", worker, *flags]
        bicliques.enumerate_bicliques(self.spark, bicliques.parse_arguments(list(map(str, words))))
        return parse(parts(self.out), "general" in flags)

    def failure(self, content, **options):
        with self.assertRaises(Exception) as caught:
            self.run_job(content, **options)
        self.assertEqual(list(self.out.glob("[p_]*")), [])
        return bicliques.cause_of(caught.exception)

    def test_every_order_equals_brute_force(self):
        for seed, order in enumerate(["cd0", "degree", "CD2"]):
            # The side that branches depends on the shape.
            edges = random_edges(seed, *[(30, 9), (9, 30), (15, 15)][seed], 0.4)
            sizes = (1 + seed, 3 - seed)
            flags = ["--order", order, "--min-left", sizes[0], "--min-right", sizes[1]]
            found = self.run_job(lines(edges * 2, "\t, "[seed]), *flags)
            self.assertEqual(found, brute_force(edges, sizes))
            edges = random_edges(seed, 16, 16, 0.25)
            size = 1 + seed % 2
            flags = ["--order", order, "--kind", "general", "--min-size", size]
            found = self.run_job(lines(edges), *flags)
            self.assertEqual(found, brute_force(edges, (size, size), general=True))

    def test_names_come_back_unchanged(self):
        names = ["007", "7", "a b", "tab\there", 'q"\\', "line\nbreak", "żółw 🐢", "\\N", "#", " x"]
        edges = [(name, other) for i, name in enumerate(names) for other in names[i : i + 3]]
        text = "".join(json.dumps({"left": u, "right": v}) + "\r\n" for u, v in edges)
        self.assertEqual(self.run_job("\ufeff# title\n\n" + text), brute_force(edges, (1, 1)))

    def test_no_edges_give_no_bicliques(self):
        self.assertEqual(self.run_job("# nothing\n"), [])

    def test_a_bad_line_fails_the_job(self):
        for line, cause in [(b"lonely", "two vertex"), (b"a \xff", "UTF-8"), (b"- a b", "update")]:
            self.assertRegex(self.failure(b"a b\n" + line), f"^bad line in .*in.txt: .*{cause}")

    def test_a_failed_worker_fails_the_job(self):
        script = self.scratch / "failing-worker"
        script.write_text(f'#!/bin/sh\n"{BIN}/biclique-worker" "$@"\necho no room >&2\nexit 3\n')
        script.chmod(0o755)
        cause = self.failure(lines(random_edges(1, 9, 9, 0.5)), worker=script)
        self.assertRegex(cause, "status 3.*no room")

    def test_earlier_output_is_kept(self):
        found = self.run_job("a b\n")
        with self.assertRaisesRegex(bicliques.JobError, "not empty"):
            bicliques.require_empty(self.spark, str(self.out))
        self.assertEqual(parse(parts(self.out)), found)

    def test_the_leftovers_of_a_killed_driver_are_not_published(self):
        source = self.scratch / "one.tsv"
        source.write_text("a b\n")
        for out, leftovers in [("kept", "kept/_temporary"), ("new", ".new.partial/x/_temporary")]:
            task = self.scratch / leftovers / "0/task_202601010000_0001_m_000000"
            task.mkdir(parents=True)
            (task / "part-00000-old.txt").write_text('{"left":["a"],"right":["b"]}\n')
            words = [source, self.scratch / out, "--worker", BIN / "biclique-worker"]
            arguments = bicliques.parse_arguments(list(map(str, words)))
            bicliques.enumerate_bicliques(self.spark, arguments)
            self.assertEqual(len(parts(self.scratch / out).splitlines()), 1)
            self.assertTrue((self.scratch / out / "_SUCCESS").exists())
            self.assertFalse(task.exists())

    @unittest.skipUnless(GNUTELLA.exists(), "the shared data is absent")
    def test_gnutella_has_the_published_count(self):
        for order in bicliques.ORDERS:
            found = self.run_job(GNUTELLA.read_bytes(), "--kind", "general", "--order", order)
            self.assertEqual((len(found), len(set(found))), (20_332, 20_332), order)

    def test_the_script_needs_no_other_file(self):
        alone = Path(shutil.copy(bicliques.__file__, self.scratch))
        check = "import bicliques, sys; assert 'biclique_spark' not in sys.modules"
        subprocess.run([sys.executable, "-E", "-c", check], cwd=alone.parent, check=True)

    def test_dev_spark_fills_an_empty_folder(self):
        edges = random_edges(5, 12, 12, 0.4)
        source, out = self.scratch / "edges.tsv", self.scratch / "empty"
        source.write_text(lines(edges))
        out.mkdir()
        subprocess.run([ROOT / "dev", "spark", source, out, "--min-left", "2"], check=True)
        self.assertEqual(parse(parts(out)), brute_force(edges, (2, 1)))
