"""What a stream keeps in its folder, on any file system that Hadoop has."""

import contextlib
import json
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from biclique_spark import tables
from bicliques import JobError, open_folder, publish, write_text


class Folder:
    """Its methods take paths within it."""

    def __init__(self, spark: SparkSession, path: str) -> None:
        self.spark, self.path = spark, path

    def _open(self, name: str) -> tuple[Any, Any]:
        return open_folder(self.spark, f"{self.path}/{name}")

    def _find(self, pattern: str) -> Any:
        files, path = self._open(pattern)
        return files.globStatus(path) or []

    def count(self, pattern: str) -> int:
        return len(self._find(pattern))

    def names(self, pattern: str) -> list[str]:
        return [one.getPath().getName() for one in self._find(pattern)]

    def numbers(self, prefix: str) -> list[int]:
        """Of the entries whose path is `prefix` and a number."""
        ends = (name.rpartition("-")[2] for name in self.names(f"{prefix}*"))
        return sorted(int(end) for end in ends if end.isdecimal())

    def read(self, name: str) -> str | None:
        java: Any = self.spark.sparkContext._jvm
        files, path = self._open(name)
        if not files.exists(path):
            return None
        with contextlib.closing(files.open(path)) as file:
            return str(java.org.apache.commons.io.IOUtils.toString(file, "UTF-8"))

    def create(self, name: str, text: str) -> None:
        """The file is whole or absent."""
        (files, path), (_, draft) = self._open(name), self._open(f"{name}.partial")
        write_text(files, draft, text)
        if files.exists(path) or not files.rename(draft, path):
            raise JobError(f"cannot create {path}; is another job writing there?")

    def remove(self, name: str) -> None:
        files, path = self._open(name)
        files.delete(path, True)

    def replace_table(self, name: str, table: DataFrame) -> None:
        self.remove_table(name)
        publish(self.spark, table, f"{self.path}/{name}", "parquet")

    def remove_table(self, name: str) -> None:
        self.remove(f"{name}/_SUCCESS")
        self.remove(name)

    def has_table(self, name: str) -> bool:
        """Whether all its parts are there. Release 1.2 did not note their number."""
        note = self.read(f"{name}/_SUCCESS")
        noted = json.loads(note or "{}").get("parts")
        return note is not None and noted in (None, self.count(f"{name}/part-*"))


class EdgeTable:
    """`base-N` has the edges before batch N, and `batch-N` has that batch's updates."""

    def __init__(self, spark: SparkSession, folder: str) -> None:
        self._folder = Folder(spark, f"{folder}/edges")

    def _whole(self, kind: str) -> list[int]:
        found = self._folder.numbers(f"{kind}-")
        return [number for number in found if self._folder.has_table(f"{kind}-{number}")]

    def is_new(self) -> bool:
        """At most a part of the first base has been written."""
        begun = self._folder.numbers("batch-") or any(self._folder.numbers("base-"))
        return not begun and not self._folder.has_table("base-0")

    def has_batch(self, number: int) -> bool:
        return self._folder.has_table(f"batch-{number}") or self._base() > number

    def _read(self, base: int, end: int) -> DataFrame:
        names = [f"base-{base}", *(f"batch-{n}" for n in range(base, end))]
        schema = "left string, right string, present boolean, version long"
        reader = self._folder.spark.read.schema(schema)
        return reader.parquet(*(f"{self._folder.path}/{name}" for name in names))

    def _base(self) -> int:
        bases = self._whole("base")
        if not bases:
            raise JobError(
                f"{self._folder.path} holds no whole graph; name the folder of a stream, and put "
                "back any files that were removed from it"
            )
        old, new = bases[-2:][0], bases[-1]
        if old == new or not set(range(old, new)) <= set(self._whole("batch")):
            return new
        # A merge was cut short. In release 1.2, that could leave either base marked but partial.
        counts = (present(self._read(base, new)).count() for base in (old, new))
        return old if next(counts) > next(counts) else new

    def history(self, before: int | None) -> DataFrame:
        """The graph before that batch, or the latest one, as in tables.as_history."""
        base, batches = self._base(), self._whole("batch")
        end = max(base, max(batches, default=-1) + 1) if before is None else before
        if end < base or not set(range(base, end)) <= set(batches):
            raise JobError(
                f"{self._folder.path} lacks the graph before batch {end}, where the stream goes "
                "on; put back what was removed, or start the stream in a new folder"
            )
        return self._read(base, end)

    def add_batch(self, number: int, batch: DataFrame) -> None:
        versioned = batch.withColumn("version", sql.lit(number).cast("long"))
        self._folder.replace_table(f"batch-{number}", versioned)

    def add_base(self, number: int, edges: DataFrame) -> None:
        self._folder.replace_table(f"base-{number}", tables.as_history(edges))
        self._remove_all_but(number)

    def _remove_all_but(self, base: int) -> None:
        names = [f"base-{n}" for n in self._folder.numbers("base-") if n != base]
        for name in names + [f"batch-{n}" for n in self._folder.numbers("batch-") if n < base]:
            self._folder.remove_table(name)

    def merge_if_due(self, before: int, batches_per_base: int) -> None:
        self._remove_all_but(base := self._base())
        if before - base >= batches_per_base:
            self.add_base(before, present(self.history(before)))


def present(history: DataFrame) -> DataFrame:
    """The edges that a history ends with."""
    latest = sql.max_by("present", "version").alias("present")
    return history.groupBy("left", "right").agg(latest).where("present").drop("present")
