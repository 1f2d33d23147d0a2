"""Streams from a folder and from Kafka."""

import contextlib
import gzip
import io
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from unittest import mock

from graphs import applied, brute_force_change, events, random_batch, random_edges
from pyspark.sql import functions as sql
from session import WORKER, SessionTest, rows_of, text_of

from biclique_spark import JobError, Options, inbox, sources, stream, stream_changes, stream_edges
from broker import cluster, free_address


class StreamTest(SessionTest):
    def setUp(self):
        own = Path(tempfile.mkdtemp(dir=self.scratch))
        self.base, self.inbox, self.folder = own / "base.tsv", own / "in box", own / "stream"
        self.base.touch()
        self.inbox.mkdir()
        self.warnings = self.enterContext(contextlib.redirect_stderr(io.StringIO()))

    def follow(self, *flags, source=None):
        source = source or self.inbox
        self.run_command(self.base, self.folder, "--follow", source, "--until-end", *flags)

    def append(self, name, text, age=0):
        with (self.inbox / name).open("a") as file:
            file.write(text)
        os.utime(self.inbox / name, (time.time() - age,) * 2)

    def edges(self):
        return sorted(map(tuple, stream_edges(self.spark, str(self.folder)).collect()))

    def check_stream(self, edges, batches):
        found = rows_of(self.spark.read.parquet(str(self.folder / "changes")))
        for number, batch in enumerate(batches):
            own = events(row for row in found if row["batch"] == number)
            self.assertEqual(own, brute_force_change(edges, batch, (1, 1)), number)
            edges = applied(edges, batch)
        self.assertEqual({row["batch"] for row in found}, set(range(len(batches))))
        self.assertEqual(self.edges(), edges)

    def as_release_1_2_left_it(self):
        for name in ("settings", "plain-numbers"):
            (self.folder / name).unlink()
        for mark in self.folder.glob("edges/*/_SUCCESS"):
            mark.write_text("")
            mark.with_name("._SUCCESS.crc").unlink()

    def test_files_of_any_age_give_each_change_once_after_a_failure(self):
        self.enterContext(mock.patch.object(stream, "BATCHES_PER_BASE", 2))
        edges = random_edges(1, 8, 8, 0.4)
        batches = [random_batch(seed, 8, 8, 25) for seed in range(3)]
        self.base.write_text(text_of(edges))
        self.append("a.tsv", text_of(batches[0]))
        self.follow()
        self.append("old.tsv", text_of(batches[1]), age=8 * 24 * 3600)
        with (
            mock.patch.object(stream.EdgeTable, "add_batch", side_effect=JobError("it died")),
            self.assertRaisesRegex(JobError, "it died"),
        ):
            self.follow()
        self.append("old.tsv", text_of(batches[2]))
        self.follow()
        self.check_stream(edges, batches)
        tables = sorted(path.name for path in self.folder.glob("edges/b*"))
        self.assertEqual(tables, ["base-2", "batch-2"])

        for flags, cause in [
            (["--min-left", 2], r"minimum sizes \[1, 1\], not \[2, 1\]"),
            (["--kind", "general"], "kind bipartite, not general"),
            (["--follow", "kafka://127.0.0.1:1/edges"], "source folder .*, not topic edges"),
            (["--follow", self.scratch], "source folder .*in box, not folder"),
        ]:
            with self.assertRaisesRegex(JobError, cause):
                self.follow(*flags)

    def test_no_line_of_a_growing_file_is_cut_short_without_a_word(self):
        self.append("a.tsv", "ann\ttea\nbob\tte")
        (self.inbox / "b.gz").write_bytes((packed := gzip.compress(b"bob\ttea\n"))[:15])
        writes = [
            lambda: self.append("a.tsv", "a\n"),
            lambda: (self.inbox / "b.gz").write_bytes(packed),
        ]
        with mock.patch.object(inbox, "time", wraps=time) as clock:
            clock.sleep.side_effect = lambda _: writes.pop()()
            self.follow()
        self.assertEqual(writes, [])
        self.append("a.tsv", "cid\tte", age=inbox.QUIET_SECONDS)
        (self.inbox / "bad.tsv").write_text("müller jam\n", "latin-1")
        with self.assertRaisesRegex(Exception, "bad line in .*bad.tsv.*not UTF-8"):
            self.follow()
        (self.inbox / "bad.tsv").write_text("dän jam\n")
        self.follow()
        self.assertIn("a.tsv has no line end", self.warnings.getvalue())
        expected = [("ann", "tea"), ("bob", "tea"), ("cid", "te"), ("dän", "jam")]
        self.assertEqual(self.edges(), expected)
        self.append("a.tsv", "a\n")
        with self.assertRaisesRegex(JobError, "a.tsv has grown in the middle of a line"):
            self.follow()
        (self.inbox / "a.tsv").write_text("eve\tjam\n")
        with self.assertRaisesRegex(JobError, "a.tsv was rewritten"):
            self.follow()

    def test_the_folder_of_release_1_2_goes_on_even_after_half_a_merge(self):
        edges, batches = random_edges(2, 8, 8, 0.5), [random_batch(n, 8, 8, 9) for n in range(2)]
        self.base.write_text(text_of(edges))
        self.append("a.tsv", text_of(batches[0]))
        files = self.spark.readStream.text(str(self.inbox), wholetext=True)
        stream_changes(
            sources.updates_in_files(files, sql.col("value")),
            str(self.folder),
            options=Options(tasks=2, worker=WORKER),
            order="place",
            edges=sources.read_edges(self.spark, str(self.base), "text", None),
        ).trigger(availableNow=True).start().awaitTermination()
        first = self.folder / "edges/base-0"
        (part := next(first.glob("part-*"))).rename(first / "away")
        with self.assertRaisesRegex(JobError, "no whole graph"):
            self.edges()
        (first / "away").rename(part)
        self.as_release_1_2_left_it()
        self.spark.read.parquet(str(first)).limit(5).write.parquet(str(first.with_name("base-1")))
        self.assertEqual(self.edges(), applied(edges, batches[0]))
        self.append("b.tsv", text_of(batches[1]))
        self.follow()
        self.check_stream(edges, batches)
        self.assertNotIn("has changed", self.warnings.getvalue())
        self.assertFalse((self.folder / "plain-numbers").exists())

    def test_kafka_with_tombstones_and_bad_records(self):
        address, batch = free_address(), random_batch(9, 6, 6, 40)
        records = [json.dumps({"op": op, "left": u, "right": v}, indent=1) for op, u, v in batch]
        records[-2:] = ["", "x y\nmüller y", text_of(batch[-2:])]
        topic, kcat = f"kafka://{address}/edges", ["kcat", "-b", address, "-p", "0", "-t"]
        with cluster([address], settings={"auto.create.topics.enable": "true"}):
            text = "".join(f"key|{record};" for record in records)
            produce = [*kcat, "edges", "-P", "-K|", "-D;", "-Z"]
            subprocess.run(produce, input=text, encoding="latin-1", check=True)
            with self.assertRaisesRegex(Exception, "partition 0 at offset 39: .*--dead-letter"):
                self.follow(source=topic)
            self.follow("--dead-letter-topic", "dead", source=topic)
            letters = subprocess.check_output(
                [*kcat, "dead", "-Ceq", "-f%k|%s|%h"], encoding="latin-1"
            )
        self.check_stream([], [batch])
        self.assertEqual(
            letters,
            "key|x y\nmüller y|biclique.topic=edges,biclique.partition=0,biclique.offset=39,"
            "biclique.error=it is not UTF-8; convert the file",
        )
