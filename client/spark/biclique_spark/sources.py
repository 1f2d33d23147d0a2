"""Reads the command's edges and updates from files and from Kafka."""

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql

from biclique_spark import tables
from bicliques import JobError, bad_line, data_lines, fields_of, read_names, without_bom


def read_table(spark: SparkSession, path: str, form: str) -> DataFrame:
    if form == "parquet":
        return spark.read.parquet(path)
    return spark.read.csv(
        path, header=True, escape='"', multiLine=True, mode="FAILFAST", enforceSchema=False
    )


def ends_of(table: DataFrame, columns: list[str] | None, op: str) -> list[str]:
    if columns:
        return columns
    if {"left", "right"} <= set(table.columns):
        return ["left", "right"]
    return [name for name in table.columns if name != op][:2]


def read_edges(spark: SparkSession, path: str, form: str, columns: list[str] | None) -> DataFrame:
    if form == "text":
        return read_names(spark, path)
    table = read_table(spark, path, form)
    return tables.names_of(table, ends_of(table, columns, ""))


def parse_updates(lines: DataFrame, source: Column) -> DataFrame:
    """Turns `value` into `left`, `right` and `op`, and keeps `place`. `source` goes into errors."""
    line = without_bom()
    is_json = line.startswith("{")
    fields = sql.col("fields")
    marked = ~is_json & sql.get(fields, 0).isin("+", "-")
    first = marked.cast("int")
    left, right = sql.get(fields, first), sql.get(fields, first + 1)
    written = sql.when(is_json, sql.get_json_object(line, "$.op")).when(marked, sql.get(fields, 0))
    op = sql.nvl(written, sql.lit("+"))
    unknown = ~sql.lower(op).isin(*tables.INSERTS, *tables.DELETES)
    further = sql.when(unknown, "its op must be +, -, insert or delete")
    update = sql.struct(left.alias("left"), right.alias("right"), op.alias("op"))
    checked = sql.nvl(bad_line(source, left, right, further), update)
    return (
        data_lines(lines)
        .withColumn("fields", fields_of(line))
        .select(checked.alias("update"), "place")
        .select("update.*", "place")
    )


def place_in_files(position: Column) -> Column:
    """Orders rows by their file's time and name, and then by `position` within the file."""
    file = ["file_modification_time", "file_path", "file_block_start"]
    return sql.struct(*(f"_metadata.{field}" for field in file), position).alias("place")


def read_updates(
    spark: SparkSession, path: str, form: str, columns: list[str] | None, op: str
) -> DataFrame:
    """As tables.updates_of."""
    place = place_in_files(sql.monotonically_increasing_id())
    if form == "text":
        lines = spark.read.text(path).select("value", place)
        table = parse_updates(lines, sql.col("place.file_path"))
        return tables.updates_of(table, ("left", "right"), "op", "place")
    table = read_table(spark, path, form)
    ends = ends_of(table, columns, op)
    return tables.updates_of(table.select("*", place.alias("_place")), ends, op, "_place")


def follow_updates(spark: SparkSession, source: str) -> DataFrame:
    """A stream with `left`, `right`, `op` and `place`, from kafka://BROKERS/TOPIC or a folder."""
    if not source.startswith("kafka://"):
        # A stream cannot number the lines of a file, so each file comes as one row.
        files = spark.readStream.text(source, wholetext=True)
        split = sql.posexplode(sql.split("value", "\r?\n")).alias("number", "line")
        lines = files.select("_metadata", split).select(
            sql.col("line").alias("value"), place_in_files(sql.col("number"))
        )
        return parse_updates(lines, sql.col("place.file_path"))
    brokers, _, topic = source.removeprefix("kafka://").partition("/")
    if not brokers or not topic:
        raise JobError(f"{source} names no topic; write kafka://HOST:PORT/TOPIC")
    settings = {"kafka.bootstrap.servers": brokers, "kafka.isolation.level": "read_committed"}
    reader = spark.readStream.format("kafka").options(**settings)
    records = reader.load(subscribe=topic, startingOffsets="earliest").select(
        sql.nvl(sql.col("value").cast("string"), sql.lit("null")).alias("value"),
        sql.struct("partition", "offset").alias("place"),
    )
    where = sql.format_string("partition %d, offset %d", "place.partition", "place.offset")
    return parse_updates(records, where)
