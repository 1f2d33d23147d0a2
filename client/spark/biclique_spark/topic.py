"""Follows a Kafka topic, and sets its bad records aside as `biclique consume` does."""

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as sql

from biclique_spark import sources
from biclique_spark.stream import Stream
from bicliques import JobError, cached

# More bad records than this, if they are also most of a batch, point to the wrong topic.
MOST_BAD = 50


class Topic:
    def __init__(self, source: str, dead_letter_topic: str | None) -> None:
        self._brokers, _, self.name = source.removeprefix("kafka://").partition("/")
        self._dead_letter_topic = dead_letter_topic
        if not self._brokers or not self.name:
            raise JobError(f"{source} names no topic; write kafka://HOST:PORT/TOPIC")
        if dead_letter_topic == self.name:
            raise JobError("--dead-letter-topic must be another topic than the one to follow")

    def follow(self, stream: Stream, until_end: bool) -> None:
        def take(records: DataFrame, number: int) -> None:
            lines = cached(updates_in(records))
            try:
                self._set_aside(lines)
                stream.take(lines.where("fault is null"), number)
            finally:
                lines.unpersist()

        reader = stream.folder.spark.readStream.format("kafka")
        reader.option("kafka.bootstrap.servers", self._brokers)
        reader.option("kafka.isolation.level", "read_committed")
        writer = stream.writer(reader.load(subscribe=self.name, startingOffsets="earliest"), take)
        (writer.trigger(availableNow=True) if until_end else writer).start().awaitTermination()

    def _set_aside(self, lines: DataFrame) -> None:
        records = lines.dropDuplicates(["partition", "offset"])
        bad = records.where("fault is not null").orderBy("partition", "offset")
        if (first := lines.where("fault is not null").orderBy("place").first()) is None:
            return
        cause = f"bad record in partition {first.partition} at offset {first.offset}: {first.fault}"
        if not self._dead_letter_topic:
            raise JobError(f"{cause}. Run again with --dead-letter-topic to set such ones aside")
        if (count := bad.count()) > MOST_BAD and 2 * count > records.count():
            raise JobError(f"{cause}. Most of the batch is bad, so check that this is the topic")

        def header(name: str, value: Column) -> Column:
            text = value.cast("string").cast("binary")
            return sql.struct(sql.lit(f"biclique.{name}").alias("key"), text.alias("value"))

        headers = [header(name, sql.col(name)) for name in ("topic", "partition", "offset")]
        headers.append(header("error", sql.col("fault")))
        letters = bad.select(
            "key", sql.col("record").alias("value"), sql.array(*headers).alias("headers")
        )
        writer = letters.write.format("kafka").option("kafka.bootstrap.servers", self._brokers)
        writer.save(topic=self._dead_letter_topic)


def updates_in(records: DataFrame) -> DataFrame:
    """One row for each line of a record. All have a `fault` if one has. A tombstone has no line."""
    text = sql.col("record").cast("string")
    # A JSON object may have several lines.
    breaks = sql.when(text.startswith("{"), r"\r?\n(?=\{)").otherwise(r"\r?\n")
    lines = sources.numbered_lines(records.withColumnRenamed("value", "record"), text, breaks)
    place = sql.struct("partition", "offset", "number")
    fault = sql.min("fault").over(Window.partitionBy("partition", "offset"))
    return sources.parse_updates(lines.withColumn("place", place)).withColumn("fault", fault)
