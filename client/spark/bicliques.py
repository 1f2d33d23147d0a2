"""Finds the maximal bicliques of a graph, or their changes, on Apache Spark 4.1 or later.

Writes one JSON line for each into OUT_DIR/part-*. docs/spark.md has the method.
"""

# Users copy this file alone to their clusters, so it holds all that enumerating from text needs.
# Changes, streams and tables are in the package biclique_spark.

import argparse
import contextlib
import importlib
import json
import re
import shutil
import sys
import uuid
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql

ORDERS = {"cd0": "id", "cd1": "degree", "cd2": "reach"}


class JobError(Exception):
    """A failure whose message says all that the user needs."""


@dataclass(frozen=True)
class Options:
    """As the flags of the same names. `worker` is the path of the program biclique-worker."""

    kind: str = "bipartite"
    min_left: int | None = None
    min_right: int | None = None
    min_size: int | None = None
    order: str = "degree"
    tasks: int | None = None
    worker: Path | str | None = None

    def __post_init__(self) -> None:
        if self.kind not in ("bipartite", "general"):
            raise JobError(f"unknown kind {self.kind}; use bipartite or general")
        if self.order not in ORDERS.values():
            raise JobError(f"unknown order {self.order}; use id, degree or reach")
        if self.general and (self.min_left or self.min_right):
            raise JobError("a general graph has no left and right; use min_size")
        if not self.general and self.min_size:
            raise JobError("min_size is for general graphs; use min_left and min_right")
        for number in (self.min_left, self.min_right, self.min_size, self.tasks):
            if number is not None and not (isinstance(number, int) and 1 <= number < 2**31):
                raise JobError(f"sizes and tasks are whole numbers above 0, not {number!r}")

    @staticmethod
    def of(arguments: argparse.Namespace) -> "Options":
        return Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})

    @property
    def general(self) -> bool:
        return self.kind == "general"

    @property
    def min_sizes(self) -> tuple[int, int]:
        return self.min_size or self.min_left or 1, self.min_size or self.min_right or 1

    def task_count(self, spark: SparkSession) -> int:
        return self.tasks or 4 * spark.sparkContext.defaultParallelism

    def send_worker(self, spark: SparkSession) -> str:
        """Has Spark copy the program to each executor, and returns its name there."""
        found = self.worker or shutil.which("biclique-worker")
        if not found or not Path(found).is_file():
            raise JobError(f"{found or 'biclique-worker'} is missing; give its path as `worker`")
        spark.sparkContext.addFile(str(Path(found).resolve()))
        return Path(found).name


def require_classic(spark: SparkSession) -> None:
    if not hasattr(spark, "sparkContext"):
        raise JobError(
            "Spark Connect is not supported, since the job needs the driver's SparkContext to send "
            "biclique-worker to the executors; use a classic session, as spark-submit gives"
        )


def positive(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) < 2**31:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def has_tables(arguments: argparse.Namespace) -> bool:
    paths = [path.rstrip("/") for path in (arguments.file, arguments.changes or "")]
    named = {arguments.input_format, arguments.changes_format} & {"csv", "parquet"}
    return bool(named) or any(path.endswith(".parquet") for path in paths)


def parse_arguments(words: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="biclique-spark", description=__doc__)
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
    add("--changes", metavar="UPDATES", help="write what this batch of + and - rows changes")
    add(
        "--follow",
        metavar="SOURCE",
        help="keep the graph in OUT_DIR, with the updates of a folder or kafka://HOST:PORT/TOPIC",
    )
    add("--until-end", action="store_true", help="stop following once all updates are in")
    add("--dead-letter-topic", metavar="NAME", help="gets the bad records of the followed topic")
    forms = ["text", "csv", "parquet"]
    add("--input-format", choices=forms, help="default: parquet for *.parquet, or else text")
    add("--changes-format", choices=forms, help="of UPDATES, if it differs")
    add("--output-format", choices=["json", "parquet"], help="default: json")
    add(
        "--columns",
        type=lambda text: text.split(","),
        metavar="LEFT,RIGHT",
        help="of CSV or Parquet (default: left and right, or else the first two)",
    )
    add("--op-column", default="op", metavar="NAME", help="of updates in CSV or Parquet")
    arguments = parser.parse_args(words)
    if arguments.follow and (arguments.changes or arguments.output_format == "json"):
        parser.error("--follow writes each batch's change as Parquet; leave out the other flag")
    if arguments.until_end and not arguments.follow:
        parser.error("--until-end needs --follow")
    if arguments.dead_letter_topic and not (arguments.follow or "").startswith("kafka://"):
        parser.error("--dead-letter-topic needs --follow kafka://HOST:PORT/TOPIC")
    if arguments.columns and not has_tables(arguments):
        parser.error("text has no named columns; add --input-format csv")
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


def quote_names(edges: DataFrame) -> DataFrame:
    return edges.select(*(quoted(sql.col(side)).alias(side) for side in ("left", "right")))


def cached(frame: DataFrame) -> DataFrame:
    """The filter keeps all rows. It makes the plan unique, so no earlier cache can stand in."""
    return frame.where(sql.lit(uuid.uuid4().hex) != "").cache()


def without_bom() -> Column:
    return sql.regexp_replace("value", "^\ufeff", "")


def data_lines(lines: DataFrame) -> DataFrame:
    return lines.where(~without_bom().rlike(r"^\s*([#%]|$)"))


def fields_of(line: Column) -> Column:
    record = sql.from_json(line, "left string, right string")
    return (
        sql.when(line.startswith("{"), sql.array(record["left"], record["right"]))
        .when(line.contains("\t"), sql.split(sql.trim(line), " *\t *"))
        .when(line.contains(","), sql.split(sql.trim(line), " *, *"))
        .otherwise(sql.split(sql.trim(line), " +"))
    )


def fault_of(left: Column, right: Column, further: Column) -> Column:
    """What is wrong with a line, or null. `further` is null, or one more such cause."""
    has_quotes = ~without_bom().startswith("{") & (left.startswith('"') | right.startswith('"'))
    return (
        sql.when(~sql.is_valid_utf8("value"), "it is not UTF-8; convert the file")
        .when(sql.nvl(left, sql.lit("")) == "", "it must have two vertex names")
        .when(sql.nvl(right, sql.lit("")) == "", "it must have two vertex names")
        .when(further.isNotNull(), further)
        .when(has_quotes, "it has quotes; give JSON lines")
    )


def fail_at(source: Column, cause: Column) -> Column:
    """Null if the line's `cause` is, and else it fails whatever reads it."""
    shown = quoted(sql.substring(sql.make_valid_utf8("value"), 1, 100))
    message = sql.format_string("bad line in %s: %s: %s", source, shown, cause)
    return sql.when(cause.isNotNull(), sql.raise_error(message))


def bad_line(source: Column, left: Column, right: Column, further: Column) -> Column:
    return fail_at(source, fault_of(left, right, further))


def read_names(spark: SparkSession, path: str) -> DataFrame:
    """Gives the columns `left` and `right`. A bad line fails whatever reads it."""
    left, right = sql.get("fields", 0), sql.get("fields", 1)
    is_update = ~without_bom().startswith("{") & left.isin("+", "-")
    further = sql.when(is_update, "it is an update; give a plain edge list")
    failure = bad_line(sql.col("_metadata.file_path"), left, right, further)
    return (
        data_lines(spark.read.text(path))
        .withColumn("fields", fields_of(without_bom()))
        .select(sql.nvl(failure, sql.col("fields")).alias("fields"))
        .select(left.alias("left"), right.alias("right"))
    )


def read_edges(spark: SparkSession, path: str) -> DataFrame:
    return quote_names(read_names(spark, path))


@dataclass(frozen=True)
class Layout:
    """The graph as a matrix. Each column leads the search for the bicliques that start with it."""

    entries: DataFrame  # Distinct pairs of `row` and `col`.
    rows: str  # The side that the rows are: left, right or both.
    min_rows: int
    min_columns: int


def lay_out(edges: DataFrame, arguments: argparse.Namespace | Options) -> Layout:
    def turned(frame: DataFrame) -> DataFrame:
        return frame.select("right", "left")

    if arguments.kind == "general":
        edges = edges.where("left != right")
        both = cached(edges.union(turned(edges)).distinct().toDF("row", "col"))
        return Layout(both, "both", arguments.min_size or 1, arguments.min_size or 1)

    edges = cached(edges.distinct())

    def wedges(side: str) -> float:
        total = edges.groupBy(side).count().agg(sql.sum(sql.pow("count", 2))).collect()[0][0]
        return float(total or 0)

    # A row's list goes to the task of each of its columns, so rows should have short lists.
    min_left, min_right = arguments.min_left or 1, arguments.min_right or 1
    if wedges("left") <= wedges("right"):
        return Layout(edges.toDF("row", "col"), "left", min_left, min_right)
    return Layout(turned(edges).toDF("row", "col"), "right", min_right, min_left)


def pipe(shares: DataFrame, program: str, flags: str, output: str) -> DataFrame:
    """Pipes each share through the worker. Spark fails the task unless it exits with 0."""
    tabs = r"ROW FORMAT DELIMITED FIELDS TERMINATED BY '\t'"
    command = f"USING '{program} {flags}' AS ({output})"
    query = f"SELECT TRANSFORM (task, row, list) {tabs} {command} {tabs} FROM {{shares}}"
    return shares.sparkSession.sql(query, shares=shares)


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
        return pipe(self.shares(weights), self.program, flags, output)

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


def search(edges: DataFrame, options: Options) -> DataFrame:
    """Takes quoted names, and gives one JSON line for each biclique, in the column `value`."""
    spark = edges.sparkSession
    program = options.send_worker(spark)
    searcher = Searcher(spark, lay_out(edges, options), options.task_count(spark), program)
    return searcher.bicliques(options.order)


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


def open_folder(spark: SparkSession, folder: str) -> tuple[Any, Any]:
    """Hadoop's FileSystem for the folder, and its Path."""
    java: Any = spark.sparkContext._jvm
    context: Any = spark.sparkContext._jsc
    path = java.org.apache.hadoop.fs.Path(folder)
    files = path.getFileSystem(context.hadoopConfiguration())
    return files, files.makeQualified(path)


def write_text(files: Any, path: Any, text: str) -> None:
    with contextlib.closing(files.create(path)) as file:
        file.write(bytearray(text.encode()))


def publish(spark: SparkSession, lines: DataFrame, folder: str, form: str = "text") -> None:
    """Writes into a folder of this run's own, so that nothing of a killed run can slip in."""
    java: Any = spark.sparkContext._jvm
    path = java.org.apache.hadoop.fs.Path
    files, out = open_folder(spark, folder)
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
        writer = lines.write.option("mapreduce.fileoutputcommitter.algorithm.version", 1)
        writer.format(form).save(str(staged))
        # An object store renames a folder file by file, so _SUCCESS must come after that.
        files.delete(path(staged, "_SUCCESS"), False)
        parts = [status.getPath() for status in files.listStatus(staged)]
        parts = [part for part in parts if part.getName().startswith("part-")]
        if existed:
            for part in parts:
                move(part, path(out, part.getName()))
        else:
            move(staged, out)
        write_text(files, path(out, "_SUCCESS"), json.dumps({"parts": len(parts)}))
    finally:
        files.delete(scratch, True)


def enumerate_bicliques(spark: SparkSession, arguments: argparse.Namespace) -> None:
    require_empty(spark, arguments.out_dir)
    lines = search(read_edges(spark, arguments.file), Options.of(arguments))
    publish(spark, lines, arguments.out_dir)


def run(spark: SparkSession, arguments: argparse.Namespace) -> None:
    require_classic(spark)
    wants_more = arguments.changes or arguments.follow or arguments.output_format == "parquet"
    if not wants_more and not has_tables(arguments):
        enumerate_bicliques(spark, arguments)
        return
    # The package builds on this script. The script must also run where it is copied alone, so it
    # looks for the package only now, for the flags that need it.
    try:
        command = importlib.import_module("biclique_spark.command")
    except ModuleNotFoundError as error:
        raise JobError(f"{error}; install the package with `pip install client/spark`") from error
    command.run(spark, arguments)


def cause_of(error: Exception) -> str:
    """The line that matters in the text of a Spark error, or else all of it."""
    text = str(error)
    for pattern in (
        r"bad line in .*?(?= SQLSTATE|$)",
        r"the batch both inserts .*?(?= SQLSTATE|$)",
        r"(?<=JobError: ).*",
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
        run(spark, arguments)
    except Exception as error:
        print(f"biclique spark: {cause_of(error)}", file=sys.stderr)
        return 1
    finally:
        spark.stop()
    return 0


if __name__ == "__main__":
    sys.exit(main())
