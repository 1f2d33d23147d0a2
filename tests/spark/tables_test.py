"""Changes, tables and streams."""

import json
import subprocess
from unittest import mock

from graphs import (
    BIN,
    ROOT,
    applied,
    brute_force,
    brute_force_change,
    canonical,
    events,
    parse_events,
    random_batch,
    random_edges,
)
from session import SessionTest, parts

import bicliques
from biclique_spark import (
    JobError,
    Options,
    changed_bicliques,
    changes,
    maximal_bicliques,
    stream,
    stream_edges,
)
from broker import cluster, free_address

WORKER = BIN / "biclique-worker"
NAMES = ["007", "7", "a,b", "tab\there", 'q"\\', "line\nbreak", "żółw 🐢", "\\N", "#", " x"]
ODD_EDGES = [(name, other) for i, name in enumerate(NAMES) for other in NAMES[i : i + 3]]


def rows_of(table):
    return [row.asDict() for row in table.collect()]


def text_of(batch):
    return "".join("\t".join(update) + "\n" for update in batch)


class TablesTest(SessionTest):
    def table(self, rows, *columns):
        """Reads them from a file, which is quicker than starting Python on the executors."""
        path = self.scratch / f"rows-{len(list(self.scratch.iterdir()))}.json"
        path.write_text(
            "".join(json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in rows)
        )
        return self.spark.read.json(str(path))

    def run_command(self, *words):
        words = [*words, "--worker", WORKER, "--tasks", 2]
        bicliques.run(self.spark, bicliques.parse_arguments(list(map(str, words))))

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

    def test_dev_spark_takes_a_batch(self):
        edges, batch = random_edges(5, 12, 12, 0.4), random_batch(5, 12, 12, 30)
        source, updates, out = (self.scratch / name for name in ["e.tsv", "u.tsv", "changed"])
        source.write_text(text_of(edges))
        updates.write_text(text_of(batch))
        subprocess.run([ROOT / "dev", "spark", source, out, "--changes", updates], check=True)
        self.assertEqual(parse_events(parts(out)), brute_force_change(edges, batch, (1, 1)))

    def check_stream(self, folder, edges, batches):
        found = rows_of(self.spark.read.parquet(str(folder / "changes")))
        for number, batch in enumerate(batches):
            own = events(row for row in found if row["batch"] == number)
            self.assertEqual(own, brute_force_change(edges, batch, (1, 1)), number)
            edges = applied(edges, batch)
        self.assertEqual({row["batch"] for row in found}, set(range(len(batches))))
        self.assertEqual(sorted(map(tuple, stream_edges(self.spark, str(folder)).collect())), edges)

    def test_a_stream_of_files_has_each_change_once_after_a_failure(self):
        self.enterContext(mock.patch.object(stream, "BATCHES_PER_BASE", 2))
        edges = random_edges(1, 8, 8, 0.4)
        batches = [random_batch(seed, 8, 8, 25) for seed in range(3)]
        base, inbox, folder = (self.scratch / name for name in ["base.tsv", "inbox", "stream"])
        base.write_text(text_of(edges))
        inbox.mkdir()
        command = [base, folder, "--follow", inbox, "--until-end"]
        add_batch = stream.EdgeTable.add_batch

        def fail_before_the_checkpoint(*arguments):
            add_batch(*arguments)
            raise JobError("the driver died")

        for number, batch in enumerate(batches):
            (inbox / f"{number}.tsv").write_text(text_of(batch))
            if number == 2:
                with (
                    mock.patch.object(stream.EdgeTable, "add_batch", fail_before_the_checkpoint),
                    self.assertRaisesRegex(Exception, "the driver died"),
                ):
                    self.run_command(*command)
            self.run_command(*command)
        self.check_stream(folder, edges, batches)
        self.assertEqual(
            sorted(path.name for path in folder.glob("edges/b*")), ["base-2", "batch-2"]
        )

    def test_a_stream_from_kafka(self):
        address, batch = free_address(), random_batch(9, 6, 6, 40)
        records = "".join(
            json.dumps({"op": op, "left": u, "right": v}) + "\n" for op, u, v in batch
        )
        empty, folder = self.scratch / "empty.tsv", self.scratch / "from-kafka"
        empty.touch()
        with cluster([address], settings={"auto.create.topics.enable": "true"}):
            produce = ["kcat", "-P", "-b", address, "-t", "edges", "-p", "0"]
            subprocess.run(produce, input=records, text=True, check=True)
            self.run_command(empty, folder, "--follow", f"kafka://{address}/edges", "--until-end")
        self.check_stream(folder, [], [batch])
