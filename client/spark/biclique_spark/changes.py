"""The change of one batch. Only the neighbourhood of its edges is shuffled and searched."""

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql

from bicliques import Options, cached, pipe, quoted

# The batch is later than all of the history.
BATCH_VERSION = 2**62
# A filter of this many hashes takes the driver about 200 MB.
MOST_HASHES = 5_000_000
# The search of an end is split by the shorter side of its matrix, and each task gets so much of it.
SLICE_WIDTH = 100


class ChangeSearch:
    """`history` is as in tables.as_history, and `batch` as from tables.last_operations."""

    def __init__(self, history: DataFrame, batch: DataFrame, options: Options) -> None:
        self._options = options
        self._tasks = options.task_count(history.sparkSession)
        self._caches: list[DataFrame] = []
        self._history = self._arcs(history)
        versioned = batch.withColumn("version", sql.lit(BATCH_VERSION))
        self._batch = self._cache(self._arcs(versioned))

    def release(self) -> None:
        """Frees what is cached, once the lines have been used."""
        for frame in reversed(self._caches):
            frame.unpersist()

    def _cache(self, frame: DataFrame) -> DataFrame:
        self._caches.append(cached(frame))
        return self._caches[-1]

    def _arcs(self, edges: DataFrame) -> DataFrame:
        """Each edge from both of its ends. A `vertex` is its side's letter and its name."""
        left = sql.concat(sql.lit("l"), "left")
        right = sql.concat(sql.lit("l" if self._options.general else "r"), "right")
        ends = sql.stack(sql.lit(2), left, right, right, left).alias("vertex", "other")
        return edges.select(ends, "present", "version").where("vertex != other")

    def _lists(self, vertices: DataFrame) -> DataFrame:
        """Scans the graph for the edges of the vertices, and says in which states each exists."""
        arcs = self._history.unionByName(self._batch)
        if vertices.count() <= MOST_HASHES:
            # This drops the rest of the graph before the shuffle, and shows the driver no name.
            hashes = sql.broadcast(vertices.select(sql.xxhash64("vertex").alias("hash")))
            arcs = arcs.join(hashes, sql.xxhash64("vertex") == sql.col("hash"), "semi")
        stored = sql.when(sql.col("version") < BATCH_VERSION, sql.col("version"))
        return (
            arcs.repartition("vertex")
            .groupBy("vertex", "other")
            .agg(
                sql.nvl(sql.max_by("present", stored), sql.lit(False)).alias("before"),
                sql.max_by("present", "version").alias("after"),
            )
            .where("before or after")
        )

    def _slices(self, near: DataFrame) -> DataFrame:
        """The ends of the edges that really change, each with one row for each of its tasks."""
        degrees = near.groupBy("vertex").count()
        width = sql.least("rows", "columns")
        return (
            near.where("before != after")
            .join(degrees.toDF("other", "columns").hint("merge"), "other")
            .groupBy("vertex")
            .agg(sql.sum("columns").alias("columns"))
            .join(degrees.toDF("vertex", "rows").hint("merge"), "vertex")
            .withColumn("slices", sql.least(sql.ceil(width / SLICE_WIDTH), sql.lit(self._tasks)))
            .withColumn("slice", sql.explode(sql.sequence(sql.lit(0), sql.col("slices") - 1)))
            .withColumn("task", self._task(sql.hash("vertex").cast("long") + sql.col("slice")))
        )

    def _task(self, number: Column) -> Column:
        return sql.pmod(number, self._tasks).cast("int")

    def lines(self) -> DataFrame:
        """One JSON line for each changed biclique, in the column `value`."""
        near = self._cache(self._lists(self._batch.select("vertex").distinct()))
        slices = self._cache(self._slices(near))
        needed = self._cache(
            near.join(slices.hint("merge"), "vertex")
            .groupBy(sql.col("other").alias("vertex"))
            .agg(sql.collect_set("task").alias("tasks"))
        )
        mark = sql.when(~sql.col("before"), "+").when(~sql.col("after"), "-").otherwise("=")
        fields = sql.array_join(sql.collect_list(sql.concat(mark, quoted(sql.col("other")))), "\t")
        name = quoted(sql.col("vertex")).alias("row")
        lists = (
            self._lists(needed)
            .groupBy("vertex")
            .agg(fields.alias("list"))
            .join(needed.hint("merge"), "vertex")
            .select(sql.explode("tasks").alias("task"), name, "list")
        )
        anchors = slices.select("task", name, sql.format_string("@%d/%d", "slice", "slices"))
        min_left, min_right = self._options.min_sizes
        rows = "both" if self._options.general else "left"
        return pipe(
            lists.union(anchors).repartitionById(self._tasks, "task"),
            self._options.send_worker(near.sparkSession),
            f"--changes --rows {rows} --min-rows {min_left} --min-columns {min_right}",
            "value",
        )
