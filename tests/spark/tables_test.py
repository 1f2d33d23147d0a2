"""Changes and tables."""

import json
import subprocess
from unittest import mock

from graphs import (
    ROOT,
    brute_force,
    brute_force_change,
    canonical,
    events,
    parse,
    parse_events,
    random_batch,
    random_edges,
)
from session import WORKER, SessionTest, parts, rows_of, text_of

from biclique_spark import (
    JobError,
    Options,
    changed_bicliques,
    changes,
    maximal_bicliques,
    sources,
    stream_changes,
    stream_edges,
    tables,
)

NAMES = ["007", "7", "a,b", "tab\there", 'q"\\', "line\nbreak", "żółw 🐢", "\\N", "#", " x"]
ODD_EDGES = [(name, other) for i, name in enumerate(NAMES) for other in NAMES[i : i + 3]]


class TablesTest(SessionTest):
    def table(self, rows, *columns):
        """Reads them from a file, which is quicker than starting Python on the executors."""
        path = self.scratch / f"rows-{len(list(self.scratch.iterdir()))}.json"
        path.write_text(
            "".join(json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in rows)
        )
        return self.spark.read.json(str(path))

    def test_changes_equal_brute_force(self):
        self.enterContext(mock.patch.object(changes, "SLICE_WIDTH", 3))
        for seed, (sizes, general) in enumerate([((1, 1), False), ((3, 2), False), ((2, 2), True)]):
            edges, batch = random_edges(seed, 12, 12, 0.4), random_batch(seed, 12, 12, 40)
            limits = (
                {"kind": "general", "min_size": 2}
                if general
                else dict(zip(["min_left", "min_right"], sizes, strict=True))
            )
            updates = self.table(
                [(*update, i) for i, update in enumerate(batch)], "do", "a.b", "c", "at"
            )
            with mock.patch.object(changes, "MOST_HASHES", 1000 * (seed % 2)):
                found = changed_bicliques(
                    self.table(edges * 2, "a.b", "c"),
                    updates,
                    "a.b",
                    "c",
                    Options(tasks=3, worker=WORKER, **limits),
                    op="do",
                    order="at",
                )
            self.assertEqual(found.columns, ["event", "left", "right", "reason"])
            expected = brute_force_change(edges, batch, sizes, general)
            self.assertEqual(events(rows_of(found), general), expected)

    def test_names_of_any_content_survive(self):
        edges = [*ODD_EDGES, ("", ""), ("7", "\r\0")]
        table, options = self.table(edges, "left", "right"), Options(tasks=2, worker=WORKER)
        found = maximal_bicliques(table, options=options).collect()
        self.assertEqual(
            sorted(canonical(*row, False) for row in found), brute_force(edges, (1, 1))
        )
        batch = [("-", *edge) for edge in edges[1::2]]
        found = changed_bicliques(table, self.table(batch, "op", "left", "right"), options=options)
        self.assertEqual(events(rows_of(found)), brute_force_change(edges, batch, (1, 1)))

    def test_bad_tables_are_refused(self):
        options = Options(worker=WORKER)
        edges = self.table([(1, 2), (None, 2), (3, None)], "left", "right")
        with self.assertRaisesRegex(JobError, "null name: 2"):
            maximal_bicliques(edges, options=options)
        with self.assertRaisesRegex(JobError, "no column user; name one of left, right"):
            maximal_bicliques(edges, "user", options=options)
        for ops, cause in [
            (["+", "upsert"], "operation is not .*: 1"),
            (["+", "-"], "no known order"),
        ]:
            updates = self.table([(op, 1, 2) for op in ops], "op", "left", "right")
            with self.assertRaisesRegex(Exception, cause):
                changed_bicliques(edges.dropna(), updates, options=options).collect()

    def test_the_command_reads_csv_and_parquet_and_writes_parquet(self):
        csv, updates, out = (self.scratch / name for name in ["in.csv", "up.parquet", "out"])
        quote = lambda name: '"' + name.replace('"', '""') + '"'  # noqa: E731
        csv.write_text(
            "n,item,user\n" + "".join(f"1,{quote(v)},{quote(u)}\n" for u, v in ODD_EDGES)
        )
        batch = [("+", "7", "#"), ("-", "7", "#"), ("-", "#", "#"), ("+", "007", "\\N")]
        self.table(batch, "op", "user", "item").coalesce(1).write.parquet(str(updates))
        formats = ["--input-format=csv", "--changes-format=parquet", "--output-format=parquet"]
        self.run_command(csv, out, "--changes", updates, "--columns", "user,item", *formats)
        found = rows_of(self.spark.read.parquet(str(out)))
        self.assertEqual(events(found), brute_force_change(ODD_EDGES, batch, (1, 1)))

    def test_csv_is_read_as_text_is(self):
        csv = self.scratch / "odd.csv"
        csv.write_bytes(b'user, item,note\n ann , tea ,\xe9\nbob,tea,\n" bob",jam,\n')
        self.run_command(csv, self.scratch / "trimmed", "--input-format=csv", "--columns=user,item")
        expected = [((" bob",), ("jam",)), (("ann", "bob"), ("tea",))]
        self.assertEqual(parse(parts(self.scratch / "trimmed")), expected)
        csv.write_bytes("user,item,op\nmüller,tea,+\nmöller,jam,+\n".encode("latin-1"))
        with self.assertRaisesRegex(JobError, "odd.csv: 'm.ller.*not UTF-8"):
            self.run_command(csv, self.scratch / "merged", "--input-format=csv")
        with self.assertRaisesRegex(JobError, "not UTF-8"):
            sources.read_updates(self.spark, str(csv), "csv", None, "op")
        csv.write_text("user,item\n\ufffd,tea\n")
        self.assertEqual(sources.read_edges(self.spark, str(csv), "csv", None).count(), 1)

    def test_whole_numbers_of_any_type_go_by_their_digits(self):
        def names(left, right):
            table = self.spark.sql(f"SELECT {left} AS a, {right} AS b")
            return tuple(tables.names_of(table, "ab").first())

        self.assertEqual(names("7.0D", "1.2345678E7D"), ("7", "12345678"))
        self.assertEqual(names("CAST(700 AS decimal(9,2))", "7.5F"), ("700", "7.5"))
        for rounded in ("1E16D", "16777217F", "double('NaN')"):
            with self.assertRaisesRegex(JobError, "may have rounded it: 1"):
                names(rounded, "1")

    def test_spark_connect_is_refused_with_the_reason(self):
        remote = mock.Mock(sparkSession=object())
        for call in (
            lambda: maximal_bicliques(remote),
            lambda: changed_bicliques(remote, remote),
            lambda: stream_changes(remote, "state"),
            lambda: stream_edges(remote.sparkSession, "state"),
        ):
            with self.assertRaisesRegex(JobError, "Spark Connect is not supported, since"):
                call()

    def test_dev_spark_takes_a_batch(self):
        edges, batch = random_edges(5, 12, 12, 0.4), random_batch(5, 12, 12, 30)
        source, updates, out = (self.scratch / name for name in ["e.tsv", "u.tsv", "changed"])
        source.write_text(text_of(edges))
        updates.write_text(text_of(batch))
        subprocess.run([ROOT / "dev", "spark", source, out, "--changes", updates], check=True)
        self.assertEqual(parse_events(parts(out)), brute_force_change(edges, batch, (1, 1)))
