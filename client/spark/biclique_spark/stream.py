"""Keeps a graph in a folder of Parquet tables, and appends the change of each micro-batch.

Spark's checkpoint gives a repeated micro-batch the same number and the same rows. All that a batch
writes is named by that number and replaces what an earlier try left, so it is there exactly once.
"""

from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql
from pyspark.sql.streaming.readwriter import DataStreamWriter

from biclique_spark import tables
from biclique_spark.changes import ChangeSearch
from bicliques import JobError, Options, cached, open_folder, publish

# Each batch scans the updates since the last base, so after this many they go into a new one.
BATCHES_PER_BASE = 100


class EdgeTable:
    """`base-N` has the edges before batch N, and `batch-N` has that batch's updates."""

    def __init__(self, spark: SparkSession, folder: str) -> None:
        self._spark = spark
        self._folder = f"{folder}/edges"

    def _numbers(self, kind: str) -> list[int]:
        files, pattern = open_folder(self._spark, f"{self._folder}/{kind}-*/_SUCCESS")
        found: Any = files.globStatus(pattern) or []
        return sorted(int(one.getPath().getParent().getName().split("-")[1]) for one in found)

    def exists(self) -> bool:
        return bool(self._numbers("base"))

    def history(self, before: float) -> DataFrame:
        """The graph before that batch, as in tables.as_history."""
        if not self.exists():
            raise JobError(f"{self._folder} holds no graph; name the folder of a stream")
        base = self._numbers("base")[-1]
        names = [f"batch-{n}" for n in self._numbers("batch") if base <= n < before]
        if before < base or (before != float("inf") and base + len(names) != before):
            raise JobError(
                f"{self._folder} does not end before batch {before}, where the checkpoint goes on; "
                "put back what was removed, or start the stream in a new folder"
            )
        reader = self._spark.read.schema("left string, right string, present boolean, version long")
        return reader.parquet(*(f"{self._folder}/{name}" for name in [f"base-{base}", *names]))

    def edges(self, before: float) -> DataFrame:
        latest = sql.max_by("present", "version").alias("present")
        merged = self.history(before).groupBy("left", "right").agg(latest)
        return merged.where("present").drop("present")

    def add_batch(self, number: int, batch: DataFrame) -> None:
        versioned = batch.withColumn("version", sql.lit(number).cast("long"))
        replace(versioned, f"{self._folder}/batch-{number}")

    def add_base(self, number: int, edges: DataFrame) -> None:
        replace(tables.as_history(edges), f"{self._folder}/base-{number}")
        for kind in ("base", "batch"):
            for old in self._numbers(kind):
                if old < number:
                    remove(self._spark, f"{self._folder}/{kind}-{old}")

    def merge_if_due(self, before: int) -> None:
        if before - self._numbers("base")[-1] >= BATCHES_PER_BASE:
            self.add_base(before, self.edges(before))


def remove(spark: SparkSession, folder: str) -> None:
    files, path = open_folder(spark, folder)
    files.delete(path, True)


def replace(table: DataFrame, folder: str) -> None:
    remove(table.sparkSession, folder)
    publish(table.sparkSession, table, folder, "parquet")


def stream_changes(
    updates: DataFrame,
    folder: str,
    left: str = "left",
    right: str = "right",
    options: Options | None = None,
    *,
    op: str = "op",
    order: str | None = None,
    edges: DataFrame | None = None,
) -> DataStreamWriter:
    """A writer that keeps the graph of the streaming `updates` in `folder`. Call its `start`.

    The Parquet table `folder/changes` gets the rows of changed_bicliques, partitioned by `batch`.
    `edges` is the graph to begin with, and is read only if the folder is new.
    """
    settings = options or Options()
    spark = updates.sparkSession
    if not EdgeTable(spark, folder).exists():
        first = spark.createDataFrame([], "left string, right string")
        if edges is not None:
            first = tables.names_of(edges, (left, right))
        EdgeTable(spark, folder).add_base(0, tables.oriented(first, settings.general))

    def take(rows: DataFrame, number: int) -> None:
        table = EdgeTable(rows.sparkSession, folder)
        table.merge_if_due(number)
        rows = cached(rows)
        checked = tables.updates_of(rows, (left, right), op, order)
        batch = tables.last_operations(checked, settings.general)
        search = ChangeSearch(table.history(number), batch, settings)
        try:
            changes = tables.groups_of(search.lines(), changes=True)
            replace(changes, f"{folder}/changes/batch={number}")
            table.add_batch(number, batch)
        finally:
            search.release()
            rows.unpersist()

    checkpoint = f"{folder}/checkpoint"
    return updates.writeStream.foreachBatch(take).option("checkpointLocation", checkpoint)


def stream_edges(spark: SparkSession, folder: str) -> DataFrame:
    """The edges that the stream in `folder` has now, as `left` and `right`."""
    return EdgeTable(spark, folder).edges(float("inf"))
