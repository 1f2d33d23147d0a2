"""Keeps a graph in a folder of Parquet tables, and appends the change of each micro-batch.

A micro-batch that is repeated has the same number and the same rows. All that it writes is named by
that number and replaces what an earlier try left, so it is there exactly once.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.streaming.readwriter import DataStreamWriter

from biclique_spark import tables
from biclique_spark.changes import ChangeSearch
from biclique_spark.state import EdgeTable, Folder, present
from bicliques import JobError, Options, cached, require_classic

# Each batch scans the updates since the last base, so after this many they go into a new one.
BATCHES_PER_BASE = 100


@dataclass
class Stream:
    """The fields are as the arguments of stream_changes."""

    folder: Folder
    options: Options
    columns: tuple[str, str] = ("left", "right")
    op: str = "op"
    order: str | None = "place"
    #: A stream that release 1.2 began has stored the number 7.0 as that text, and goes on so.
    plain_numbers: bool = True

    @property
    def edges(self) -> EdgeTable:
        return EdgeTable(self.folder.spark, self.folder.path)

    def begin(self, edges: DataFrame | None, source: str | None = None) -> None:
        """Stores the first graph, or checks that the settings are those of the earlier runs."""
        wanted: dict[str, Any] = {
            "kind": self.options.kind,
            "minimum sizes": list(self.options.min_sizes),
            "columns": list(self.columns),
            "source": source,
        }
        if is_new := self.edges.is_new():
            for name, text in (("settings", json.dumps(wanted)), ("plain-numbers", "")):
                self.folder.remove(name)
                self.folder.create(name, text)
        elif not self.folder.count("settings"):
            self.folder.create("settings", json.dumps(wanted))
        stored = json.loads(self.folder.read("settings") or "")
        self.plain_numbers = self.folder.count("plain-numbers") > 0
        for name, value in wanted.items():
            if value and stored[name] not in (None, value):
                raise JobError(
                    f"the stream in {self.folder.path} has the {name} {stored[name]}, not {value}; "
                    "give the same options, or start a new folder from its stream_edges. If its "
                    "file `settings` is wrong, remove that"
                )
        if is_new:
            first = self.folder.spark.sql("SELECT '' AS left, '' AS right WHERE false")
            first = first if edges is None else tables.names_of(edges, self.columns)
            self.edges.add_base(0, tables.oriented(first, self.options.general))

    def take(self, rows: DataFrame, number: int) -> None:
        table = EdgeTable(rows.sparkSession, self.folder.path)
        table.merge_if_due(number, BATCHES_PER_BASE)
        rows = cached(rows)
        checked = tables.updates_of(rows, self.columns, self.op, self.order, self.plain_numbers)
        batch = tables.last_operations(checked, self.options.general)
        search = ChangeSearch(table.history(number), batch, self.options)
        try:
            changes = tables.groups_of(search.lines(), changes=True)
            self.folder.replace_table(f"changes/batch={number}", changes)
            table.add_batch(number, batch)
        finally:
            search.release()
            rows.unpersist()

    def writer(self, source: DataFrame, take: Callable[[DataFrame, int], None]) -> DataStreamWriter:
        checkpoint = f"{self.folder.path}/checkpoint"
        return source.writeStream.foreachBatch(take).option("checkpointLocation", checkpoint)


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
    require_classic(spark := updates.sparkSession)
    stream = Stream(Folder(spark, folder), options or Options(), (left, right), op, order)
    stream.begin(edges)
    return stream.writer(updates, stream.take)


def stream_edges(spark: SparkSession, folder: str) -> DataFrame:
    """The edges that the stream in `folder` has now, as `left` and `right`."""
    require_classic(spark)
    return present(EdgeTable(spark, folder).history(None))
