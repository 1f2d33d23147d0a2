"""Reads the command's edges and updates from files."""

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql

from biclique_spark import tables
from bicliques import JobError, data_lines, fail_at, fault_of, fields_of, read_names, without_bom


def read_table(spark: SparkSession, path: str, form: str) -> DataFrame:
    if form == "parquet":
        return spark.read.parquet(path)
    reader = spark.read.options(ignoreLeadingWhiteSpace=True, ignoreTrailingWhiteSpace=True)
    return reader.csv(
        path, header=True, escape='"', multiLine=True, mode="FAILFAST", enforceSchema=False
    )


def require_utf8(names: DataFrame, path: str) -> None:
    """Spark's reader of CSV gives one character for any invalid byte, so names would be merged."""
    if names.where(sql.concat("left", "right").contains("\ufffd")).isEmpty():
        return
    lines = names.sparkSession.read.text(path).where(~sql.is_valid_utf8("value"))
    if bad := lines.select("_metadata.file_path", sql.make_valid_utf8("value")).first():
        raise JobError(f"bad line in {bad[0]}: {bad[1][:100]!r}: it is not UTF-8; convert the file")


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
    names = tables.names_of(table, ends_of(table, columns, ""))
    if form == "csv":
        require_utf8(names, path)
    return names


def parse_updates(lines: DataFrame) -> DataFrame:
    """Adds `left`, `right` and `op` to the lines in `value`, and the `fault` of a bad one."""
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
    columns = {"left": left, "right": right, "op": op, "fault": fault_of(left, right, further)}
    return data_lines(lines).withColumn("fields", fields_of(line)).withColumns(columns)


def updates_or_failure(lines: DataFrame) -> DataFrame:
    """Gives `left`, `right`, `op` and `place` for lines of files. A bad one fails its reader."""
    failure = fail_at(sql.col("place.file_path"), sql.col("fault"))
    update = sql.nvl(failure, sql.struct("left", "right", "op"))
    return parse_updates(lines).select(update.alias("update"), "place").select("update.*", "place")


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
        table = updates_or_failure(spark.read.text(path).select("value", place))
        return tables.updates_of(table, ("left", "right"), "op", "place")
    table = read_table(spark, path, form)
    ends = ends_of(table, columns, op)
    updates = tables.updates_of(table.select("*", place.alias("_place")), ends, op, "_place")
    if form == "csv":
        require_utf8(updates, path)
    return updates


def numbered_lines(table: DataFrame, text: Column, breaks: Column) -> DataFrame:
    """Adds `number` and `value`. Splitting text as UTF-8 would hide its invalid bytes."""
    lines = sql.split(sql.decode(text.cast("binary"), "ISO-8859-1"), breaks)
    numbered = table.select("*", sql.posexplode(lines).alias("number", "line"))
    return numbered.withColumn("value", sql.encode("line", "ISO-8859-1").cast("string"))


def updates_in_files(files: DataFrame, text: Column) -> DataFrame:
    """As updates_or_failure, for a table with one row for each file."""
    texts = files.select("_metadata", text.alias("text"))
    lines = numbered_lines(texts, sql.col("text"), sql.lit(r"\r?\n"))
    return updates_or_failure(lines.select("value", place_in_files(sql.col("number"))))
