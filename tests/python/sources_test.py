"""Tables, files and other collections, as edges."""

import json
import os
import pickle
import subprocess
import sys
import unittest.mock
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa

import biclique
from serving import ROOT, DaemonTest

TEA = {("ann", "tea"), ("bob", "tea")}
PAIR = {"who": ["ann", "bob"], "what": ["tea", "tea"]}
CHANGES = {"user": ["ann", "ann", "bob", "ann"], "item": ["tea", "jam", "tea", "jam"]}


class SourcesTest(DaemonTest):
    def setUp(self):
        super().setUp()
        self.enterContext(unittest.mock.patch.dict(os.environ, PATH=str(self.programs)))
        self.enterContext(unittest.mock.patch("logging.Logger.warning"))
        self.start()
        self.client = self.enterContext(biclique.Client(self.address))

    def read(self, source, window=None, **how):
        graph = self.client.create(f"g{len(self.client.graphs())}", window=window)
        graph.apply(source, **how)
        return set(graph.edges())

    def forms(self, columns):
        frame = pd.DataFrame(columns)
        frame.to_parquet(self.folder / "t.parquet")
        frame.to_csv(self.folder / "t.csv", index=False)
        frame.to_excel(self.folder / "t.xlsx", index=False)
        frame.to_json(self.folder / "t.json", orient="records", indent=1, date_format="iso")
        files = [self.folder / f"t.{kind}" for kind in ("parquet", "csv", "xlsx", "json")]
        return [frame, pl.DataFrame(columns), pl.LazyFrame(columns), pa.table(columns), *files]

    def test_tables_and_files_follow_the_same_rules(self):
        for columns in [
            {"user": ["ann", "bob"], "item": ["tea", "tea"]},
            {"Unnamed: 0": [0, 1], **PAIR},
            {"weight": [0.5, 2.0], **PAIR},
            {"when": [datetime(2024, 1, 30), datetime(2024, 1, 31)], **PAIR},
            {
                "review_id": ["r1", "r2"],
                "user_id": ["ann", "bob"],
                "shop_id": ["tea", "tea"],
                "text": ["a", "b"],
            },
            {**CHANGES, "op": ["c", "c", "r", "d"]},
            {"change": ["ADD", "ADD", "ADD", "REMOVE"], **CHANGES},
            {**CHANGES, "is_deleted": [False, False, False, True]},
            {**PAIR, "user": ["ann", "bob"], "item": ["tea", "tea"], "action": ["view", "buy"]},
        ]:
            for source in self.forms(columns):
                with self.subTest(columns=list(columns), source=str(source)[-40:]):
                    self.assertEqual(self.read(source), TEA)

    def test_the_cases_of_the_commands_reader(self):
        for case in map(json.loads, (ROOT / "tests/client/tables.jsonl").read_text().splitlines()):
            how = {name: case[name] for name in ("split", "skip_incomplete") if name in case}
            if "left_column" in case:
                how["columns"] = (case["left_column"], case["right_columns"])
            for source in self.forms(case["columns"])[:6]:
                with self.subTest(columns=list(case["columns"]), source=str(source)[-40:]):
                    if "error" in case:
                        self.assertRaisesRegex(ValueError, case["error"], self.read, source, **how)
                    else:
                        edges = sorted(map(">".join, self.read(source, **how)))
                        self.assertEqual(edges, case["edges"])

    def test_columns_are_judged_by_the_graph_that_they_give(self):
        for case in map(
            json.loads, (ROOT / "tests/client/readings.jsonl").read_text().splitlines()
        ):
            columns = {
                name: [f"{prefix}{row // (run or [1])[0] % values}" for row in range(case["rows"])]
                for name, (prefix, values, *run) in case["columns"].items()
            }
            if "mark" in columns:
                columns["mark"] = list(map(int, columns["mark"]))
            for source in self.forms(columns)[:6]:
                with (
                    self.subTest(case["about"], source=str(source)[-40:]),
                    unittest.mock.patch("logging.Logger.warning") as warning,
                ):
                    if "error" in case:
                        graph = self.client.create(f"g{len(self.client.graphs())}")
                        self.assertRaisesRegex(ValueError, case["error"], graph.load, source)
                        if not isinstance(source, os.PathLike):
                            self.assertEqual(len(self.read(source)), case["rows"])
                        continue
                    ends = (columns[name] for name in case["ends"])
                    self.assertEqual(self.read(source), set(zip(*ends, strict=True)))
                    said = str(warning.call_args_list)
                    self.assertIn(case.get("says", ""), said)
                    self.assertEqual("no group" in said or "Likely" in said, "says" in case)

    def test_frames_lose_and_invent_no_edge(self):
        def frame(name):
            return pd.read_csv(ROOT / f"tests/client/inputs/{name}.csv")

        with self.assertLogs("biclique", "INFO") as logs:
            self.read(pd.DataFrame(PAIR))
        self.assertIn("'who' as left and 'what' as right", logs.output[0])
        baskets = frame("frame-of-baskets")
        self.assertRaisesRegex(ValueError, r"frame.values.tolist\(\)", biclique.baskets, baskets)
        rows = self.read(biclique.baskets(baskets.values.tolist()))
        self.assertEqual(len(rows), 18)
        hot = frame("frame-one-hot-with-id")
        for source in (hot, biclique.matrix(hot), biclique.matrix(hot[hot.columns[::-1]])):
            self.assertEqual(self.read(source), {(f"10{row}", item) for row, item in rows})
        counts = pd.DataFrame({"bread": [2, 0, 1], "milk": [1, 1, 0], "jam": [0, 1, 1]})
        self.assertEqual(len(biclique.matrix(counts)), 6)
        twice = pd.DataFrame({"user_id": [7, 7], "tea": [1, 0]})
        self.assertEqual(biclique.matrix(twice), [(7, "tea")])
        for name, advice in [
            ("deletes-as-phrases", "Remove user from group"),
            ("numbered-item-columns", "biclique.baskets"),
            ("type-name-for-a-list", "type of a list"),
        ]:
            with self.subTest(name), unittest.mock.patch("logging.Logger.warning") as warning:
                self.read(frame(name))
                self.assertIn(advice, str(warning.call_args_list))
        changes = pd.DataFrame({"user": ["ann", "ann"], "item": ["tea", None], "op": ["c", "d"]})
        self.assertRaisesRegex(ValueError, "a delete", self.read, changes, skip_incomplete=True)

    def test_lists_totals_and_doubts_in_frames(self):
        for source in self.forms({"user": ["ann", "bob", "cy"], "item": [["tea"], ["tea"], []]})[
            :5
        ]:
            self.assertEqual(self.read(source), TEA)
        users, items = pd.Series(["ann", "bob", "bob"]), pd.Series(["tea", "tea", "jam"])
        self.assertEqual(self.read(pd.crosstab(users, items, margins=True)), TEA | {("bob", "jam")})
        answers = pd.DataFrame({"who": ["ann", "bob"], "tea": ["Yes", "Yes"], "jam": ["No", "n/a"]})
        self.assertEqual(self.read(biclique.matrix(answers)), TEA)
        late = {"user": ["ann"] * 300, "item": ["tea"] * 300, "x": ["I"] * 299 + ["D"]}
        self.assertRaisesRegex(ValueError, "first D", self.read, pd.DataFrame(late))
        for source in self.forms({"user": ["9.06E+17", "NULL"], "item": ["7", "7.0"]})[:6]:
            with unittest.mock.patch("logging.Logger.warning") as warning:
                self.read(source)
            for remedy in ("rounded", "skip_incomplete=True", "integers"):
                self.assertIn(remedy, str(warning.call_args_list))

    def test_frames_of_groups_and_edges_with_the_users_types(self):
        graph = self.client.create("g")
        # The last group needs several messages.
        edges = [(u, v) for u in range(5, 12) for v in range(5, 12) if u != v]
        graph.load(edges + [(10**40 + u, 99) for u in range(60_000)])
        groups = list(graph.bicliques())
        for library in ("pandas", "polars", "arrow"):
            slow, fast = (
                biclique.to_frame(found, library) for found in (groups, graph.bicliques())
            )
            self.assertEqual(pa.table(fast).schema, pa.table(slow).schema)
            rows = [zip(*pa.table(one).to_pydict().values(), strict=True) for one in (fast, slow)]
            ours, theirs = (sorted(one, key=lambda row: row[:2]) for one in rows)
            self.assertTrue(ours == theirs)
        frame = biclique.to_frame(graph.bicliques(left=5, min_left=6), by="group", names=int)
        self.assertEqual(list(frame.columns), ["id", "left", "right", "left_size", "right_size"])
        self.assertCountEqual(frame.right, [[v] for v in range(6, 12)])
        self.assertEqual(set(frame.left_size), {6})
        self.assertLessEqual(biclique.astype(next(graph.bicliques(left=5)), int).left, {*range(12)})
        table = biclique.to_frame((e for e in graph.edges() if e[1] != "99"), names=int)
        self.assertCountEqual(table.itertuples(index=False, name=None), edges)

    def test_tables_and_files_stop_at_the_same_doubts(self):
        for columns, remedy in [
            ({"order_id": ["o1", "o2"], "buyer": ["ann", "bob"], "sku": ["tea", "tea"]}, "columns"),
            ({**CHANGES, "action": ["view", "buy", "buy", "delete"]}, "op.column"),
        ]:
            for source in self.forms(columns):
                with (
                    self.subTest(source=str(source)[-40:]),
                    self.assertRaisesRegex(ValueError, remedy),
                ):
                    self.read(source)

    def test_times_are_found_and_read(self):
        expected = {("ann", "tea", 1706572800), ("bob", "tea", 1706745600)}
        for times in [
            [datetime(2024, 1, 30), datetime(2024, 2, 1)],
            [1706572800000, 1706745600000],
            [20240130, 20240201],
            ["30/01/2024", "01/02/2024"],
        ]:
            for source in self.forms(
                {"user": ["ann", "bob"], "item": ["tea", "tea"], "date": times}
            ):
                with self.subTest(times=times, source=str(source)[-40:]):
                    self.assertEqual(self.read(source, window="30d"), expected)

    def test_arrow_with_nanoseconds_and_decimals_needs_no_pandas(self):
        script = """
import sys
class WithoutPandas:
    def find_spec(self, name, *_):
        if name == "pandas":
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, WithoutPandas())
from decimal import Decimal
import biclique, pyarrow as pa
ids = pa.array([Decimal(10**37 + 1), Decimal(7)], pa.decimal128(38, 0))
times = pa.array([1_700_000_000_000_001_001] * 2, pa.timestamp("ns", "UTC"))
table = pa.table({
    "user": ids, "item": pa.array([Decimal("12.00")] * 2), "time": times,
    "took": pa.array([1, 2], pa.duration("ns")), "seen": pa.ListArray.from_arrays([0, 1, 2], times),
    "by": pa.MapArray.from_arrays([0, 1, 2], ["a", "b"], times),
    "pair": pa.FixedSizeListArray.from_arrays(times, 1),
})
client = biclique.Client(sys.argv[1])
for graph in (client.create("plain"), client.create("timed", window="1d")):
    graph.apply(table)
    print(sorted(graph.edges()))
"""
        printed = subprocess.check_output([sys.executable, "-c", script, self.address], text=True)
        edges = [(str(10**37 + 1), "12"), ("7", "12")]
        timed = [(*edge, 1_700_000_000.000001) for edge in edges]
        self.assertEqual(printed, f"{edges}\n{timed}\n")

    def test_matrices(self):
        crosstab = pd.crosstab(pd.Series(["ann", "ann", "bob"]), pd.Series(["tea", "jam", "tea"]))
        three = TEA | {("ann", "jam")}
        self.assertEqual(self.read(crosstab), three)
        self.assertEqual(
            self.read(pl.DataFrame({"": ["ann", "bob"], "tea": [1, 1], "jam": [1, 0]})), three
        )
        one_hot = pd.DataFrame({"tea": [True, True], "jam": [True, False]})
        self.assertEqual(self.read(one_hot), {("0", "tea"), ("1", "tea"), ("0", "jam")})
        array = np.array([[1, 0, 0], [0, 1, 1]])
        self.assertRaisesRegex(ValueError, "biclique.matrix", self.read, array)
        self.assertEqual(self.read(biclique.matrix(array)), {("0", "0"), ("1", "1"), ("1", "2")})
        indexed = pd.DataFrame({**PAIR, "stars": [4, 5]}).set_index("who")
        self.assertEqual(self.read(indexed), TEA)

    def test_baskets(self):
        lists = [["milk", "bread", "eggs"], ["bread", "eggs"]]
        self.assertRaisesRegex(ValueError, "biclique.baskets", self.read, lists)
        self.assertEqual(len(self.read(biclique.baskets(lists))), 5)
        self.assertEqual(self.read(biclique.baskets({"ann": {"tea"}, "bob": ["tea"]})), TEA)
        self.assertEqual(self.read([("ann", "tea", "good"), ("bob", "tea", 4)]), TEA)

    def test_a_workbook_takes_flags(self):
        book = openpyxl.Workbook()
        book.active.append(["About this file"])
        sheet = book.create_sheet("Ratings")
        for row in [
            ("user", "item", "stars"),
            ("ann", "tea", 4),
            ("c_x0079_", 7, 1),
            ("bob", "tea", 5),
        ]:
            sheet.append(row)
        book.save(path := self.folder / "book.xlsx")
        self.assertRaisesRegex(ValueError, "Ratings.* sheet=", self.read, path)
        self.assertEqual(self.read(biclique.file(path, sheet="Ratings", where="stars>=4")), TEA)
        self.assertEqual(self.read(biclique.file(path, sheet=2)), TEA | {("cy", "7")})

    def test_batches_in_flight_stop_at_the_first_failure(self):
        graph = self.client.create("g", track=["cores"])
        edges = [(f"u{i}", "x" * (5000 if i == 300 else 1)) for i in range(600)]
        with self.assertRaises(biclique.BicliqueError) as caught:
            graph.apply(edges, batch_size=2)
        self.assertEqual((caught.exception.applied.batches, graph.info().edges), (150, 300))

    def test_results_as_frames_and_matrices(self):
        graph = self.client.create("g", track=["rings", "maximum"], min_left=3, min_right=3)
        ring = [(f"<u{u}>", f"v{v}") for u in range(8) for v in range(8) if u != v]
        graph.load(ring + [(f"a{i}", f"b{i}") for i in range(2000)])
        (found,) = rings = graph.rings()
        page = found._repr_html_()
        self.assertEqual((page.count("■"), page.count("·"), page.count("<u0>")), (56, 8, 0))
        self.assertIn("8 x 8", rings._repr_html_())
        self.assertEqual(graph.maximum()._repr_html_().count("■"), 16)
        self.assertEqual(pickle.loads(pickle.dumps(found)), found)
        self.assertEqual(list(biclique.to_frame(rings)["inside"]), [7] * 16)
        self.assertEqual(biclique.to_frame(graph.maximum(), "polars").shape, (8, 3))
        self.assertEqual(biclique.to_frame(rings, "arrow").num_rows, 16)
        self.client.close()
        self.assertIn("open connection", found._repr_html_())
