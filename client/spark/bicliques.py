"""Enumerates the maximal bicliques of a graph on Apache Spark 4.1 or later.

Writes one JSON line for each into OUT_DIR/part-*. docs/spark.md has the method.
"""

import argparse
import re
import sys
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql

ORDERS = {"cd0": "id", "cd1": "degree", "cd2": "reach"}


class JobError(Exception):
    """A failure whose message says all that the user needs."""


def positive(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) < 2**31:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def parse_arguments(words: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev spark", description=__doc__)
    add = parser.add_argument
    add("file", metavar="FILE", help="an edge list, folder or pattern that Spark can read")
    add("out_dir", metavar="OUT_DIR", help="a folder that is empty or does not exist")
    add("--kind", choices=["bipartite", "general"], default="bipartite")
    add("--track", choices=["bicliques"], help="only bicliques are enumerated on Spark")
    add("--min-left", type=positive, metavar="N", help="for a bipartite graph")
    add("--min-right", type=positive, metavar="N", help="for a bipartite graph")
    add("--min-size", type=positive, metavar="N", help="of each side, for a general graph")
    add(
        "--order",
        type=lambda text: ORDERS.get(text.lower(), text),
        choices=list(ORDERS.values()),
        default="degree",
        help="of the vertices; also cd0, cd1 and cd2 (default: degree)",
    )
    add("--tasks", type=positive, metavar="N", help="searches to run (default: 4 for each core)")
    add(
        "--worker",
        type=Path,
        default=Path(__file__).with_name("biclique-worker"),
        metavar="PATH",
        help="the search program (default: biclique-worker beside this script)",
    )
    arguments = parser.parse_args(words)
    if arguments.kind == "general" and (arguments.min_left or arguments.min_right):
        parser.error("a general graph has no left and right; use --min-size")
    if arguments.kind == "bipartite" and arguments.min_size:
        parser.error("--min-size is for general graphs; use --min-left and --min-right")
    if not arguments.worker.is_file():
        parser.error(f"there is no {arguments.worker}; give biclique-worker's path as --worker")
    return arguments


def quoted(name: Column) -> Column:
    """The name as a JSON string, which has no tab or line break in it."""
    in_brackets = sql.to_json(sql.array(name))
    return in_brackets.substr(sql.lit(2), sql.length(in_brackets) - 2)


def read_edges(spark: SparkSession, path: str) -> DataFrame:
    """Gives the columns `left` and `right`, quoted. A bad line fails whatever reads it."""
    line = sql.regexp_replace("value", "^\ufeff", "")
    is_json = line.startswith("{")
    record = sql.from_json(line, "left string, right string")
    fields = (
        sql.when(is_json, sql.array(record["left"], record["right"]))
        .when(line.contains("\t"), sql.split(sql.trim(line), " *\t *"))
        .when(line.contains(","), sql.split(sql.trim(line), " *, *"))
        .otherwise(sql.split(sql.trim(line), " +"))
    )
    left, right = sql.get("fields", 0), sql.get("fields", 1)
    cause = (
        sql.when(~sql.is_valid_utf8("value"), "it is not UTF-8; convert the file")
        .when(sql.nvl(left, sql.lit("")) == "", "it must have two vertex names")
        .when(sql.nvl(right, sql.lit("")) == "", "it must have two vertex names")
        .when(is_json, None)
        .when(left.isin("+", "-"), "it is an update; give a plain edge list")
        .when(left.startswith('"') | right.startswith('"'), "it has quotes; give JSON lines")
    )
    shown = quoted(sql.substring(sql.make_valid_utf8("value"), 1, 100))
    message = sql.format_string("bad line in %s: %s: %s", "_metadata.file_path", shown, cause)
    checked = sql.when(cause.isNull(), sql.col("fields")).otherwise(sql.raise_error(message))
    return (
        spark.read.text(path)
        .where(~line.rlike(r"^\s*([#%]|$)"))
        .withColumn("fields", fields)
        .select(checked.alias("fields"))
        .select(quoted(left).alias("left"), quoted(right).alias("right"))
    )


@dataclass(frozen=True)
class Layout:
    """The graph as a matrix. Each column leads the search for the bicliques that start with it."""

    entries: DataFrame  # Distinct pairs of `row` and `col`.
    rows: str  # The side that the rows are: left, right or both.
    min_rows: int
    min_columns: int


def lay_out(edges: DataFrame, arguments: argparse.Namespace) -> Layout:
    def turned(frame: DataFrame) -> DataFrame:
        return frame.select("right", "left")

    if arguments.kind == "general":
        edges = edges.where("left != right")
        both = edges.union(turned(edges)).distinct().toDF("row", "col").cache()
        return Layout(both, "both", arguments.min_size or 1, arguments.min_size or 1)

    edges = edges.distinct().cache()

    def wedges(side: str) -> float:
        total = edges.groupBy(side).count().agg(sql.sum(sql.pow("count", 2))).collect()[0][0]
        return float(total or 0)

    # A row's list goes to the task of each of its columns, so rows should have short lists.
    min_left, min_right = arguments.min_left or 1, arguments.min_right or 1
    if wedges("left") <= wedges("right"):
        return Layout(edges.toDF("row", "col"), "left", min_left, min_right)
    return Layout(turned(edges).toDF("row", "col"), "right", min_right, min_left)


@dataclass(frozen=True)
class Searcher:
    spark: SparkSession
    layout: Layout
    tasks: int
    program: str

    def shares(self, weights: DataFrame | None) -> DataFrame:
        """The worker's input: each row's list, once for each task that has one of its columns."""
        entries = self.layout.entries
        if weights is None:
            entries = entries.withColumn("w", sql.lit(0))
        else:
            entries = entries.join(weights, "col")
        owner = sql.pmod(sql.hash("col"), self.tasks)
        lists = entries.groupBy("row").agg(
            sql.collect_list(sql.concat_ws(" ", owner, "w", "col")).alias("columns"),
            sql.collect_set(owner).alias("tasks"),
        )
        return (
            lists.where(sql.size("columns") >= self.layout.min_columns)
            .select("tasks", "row", sql.array_join("columns", "\t").alias("list"))
            .select(sql.explode("tasks").alias("task"), "row", "list")
            .repartitionById(self.tasks, "task")
        )

    def run(self, weights: DataFrame | None, flags: str, output: str) -> DataFrame:
        """Pipes each share through the worker. Spark fails the task unless it exits with 0."""
        tabs = r"ROW FORMAT DELIMITED FIELDS TERMINATED BY '\t'"
        command = f"USING '{self.program} {flags}' AS ({output})"
        query = f"SELECT TRANSFORM (task, row, list) {tabs} {command} {tabs} FROM {{shares}}"
        return self.spark.sql(query, shares=self.shares(weights))

    def weights(self, order: str) -> DataFrame | None:
        """Columns branch by rising weight, and then by name."""
        if order == "degree":
            return self.layout.entries.groupBy("col").agg(sql.count("row").alias("w"))
        return self.run(None, "--reach", "col, w") if order == "reach" else None

    def bicliques(self, order: str) -> DataFrame:
        layout = self.layout
        flags = (
            f"--rows {layout.rows} --min-rows {layout.min_rows} --min-columns {layout.min_columns}"
        )
        return self.run(self.weights(order), flags, "value")


def require_empty(spark: SparkSession, folder: str) -> None:
    """Names that start with `_` or `.` do not count."""
    try:
        files = spark.read.format("binaryFile").option("recursiveFileLookup", True).load(folder)
    except AnalysisException as error:
        if error.getCondition() == "PATH_NOT_FOUND":
            return
        raise
    if files.inputFiles():
        raise JobError(f"{folder} is not empty; remove it, or name another folder")


def publish(spark: SparkSession, lines: DataFrame, folder: str) -> None:
    """Writes into a folder of this run's own, so that nothing of a killed run can slip in."""
    java: Any = spark.sparkContext._jvm
    context: Any = spark.sparkContext._jsc
    path = java.org.apache.hadoop.fs.Path
    files = path(folder).getFileSystem(context.hadoopConfiguration())
    out = files.makeQualified(path(folder))
    beside = path(out.getParent() or out, f".{out.getName()}.partial")
    inside = path(out, "_temporary")
    for leftovers in (beside, inside):
        files.delete(leftovers, True)

    def move(source: object, target: object) -> None:
        if files.exists(target) or not files.rename(source, target):
            raise JobError(f"cannot move the results to {target}; is another job writing there?")

    # A folder that exists may be a mount point, or have permissions to keep, so it stays.
    existed = files.exists(out)
    scratch = inside if existed else beside
    staged = path(scratch, uuid.uuid4().hex)
    try:
        lines.write.option("mapreduce.fileoutputcommitter.algorithm.version", 1).text(str(staged))
        if not existed:
            move(staged, out)
            return
        for part in (status.getPath() for status in files.listStatus(staged)):
            if part.getName().startswith("part-"):
                move(part, path(out, part.getName()))
        files.create(path(out, "_SUCCESS")).close()
    finally:
        files.delete(scratch, True)


def enumerate_bicliques(spark: SparkSession, arguments: argparse.Namespace) -> None:
    require_empty(spark, arguments.out_dir)
    context = spark.sparkContext
    context.addFile(str(arguments.worker.resolve()))
    layout = lay_out(read_edges(spark, arguments.file), arguments)
    tasks = arguments.tasks or 4 * context.defaultParallelism
    searcher = Searcher(spark, layout, tasks, arguments.worker.name)
    publish(spark, searcher.bicliques(arguments.order), arguments.out_dir)


def cause_of(error: Exception) -> str:
    """The line that matters in the text of a Spark error, or else all of it."""
    text = str(error)
    for pattern in (
        r"bad line in .*?(?= SQLSTATE|$)",
        r"Subprocess exited .*",
        r"Path does not exist: \S+",
    ):
        if found := re.search(pattern, text, re.MULTILINE):
            return found[0]
    return text


def main() -> int:
    arguments = parse_arguments()
    spark = SparkSession.builder.appName("maximal bicliques").getOrCreate()
    try:
        enumerate_bicliques(spark, arguments)
    except Exception as error:
        print(f"biclique spark: {cause_of(error)}", file=sys.stderr)
        return 1
    finally:
        spark.stop()
    return 0


if __name__ == "__main__":
    sys.exit(main())
