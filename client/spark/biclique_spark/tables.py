"""Checks the user's tables, and brings them into the forms that the searches take."""

from collections.abc import Sequence

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import FractionalType

from bicliques import JobError

INSERTS = ("+", "insert")
DELETES = ("-", "delete")


def column_of(table: DataFrame, name: str) -> Column:
    if name not in table.columns:
        raise JobError(f"the table has no column {name}; name one of {', '.join(table.columns)}")
    return sql.col("`" + name.replace("`", "``") + "`")


def refuse_rows(table: DataFrame, fault: Column, message: str) -> None:
    if count := table.where(fault).count():
        raise JobError(message.format(count))


def name_in(table: DataFrame, column: str, plain_numbers: bool) -> Column:
    """A whole number goes by its digits, as in a text file, whatever its type."""
    name, kind = column_of(table, column), table.schema[column].dataType
    text = sql.validate_utf8(name.cast("string"))
    if not plain_numbers or not isinstance(kind, FractionalType):
        return text
    if bits := {"float": 24, "double": 53}.get(kind.typeName()):
        refuse_rows(
            table,
            sql.abs(name) >= 2**bits,  # NaN is above all numbers.
            f"rows whose name is NaN, or so large that a {kind.typeName()} may have rounded "
            "it: {}; read the ids as strings or as integers",
        )
    whole = name.cast("decimal(38,0)")
    return sql.when(name % 1 == 0, whole.cast("string")).otherwise(text)


def names_of(
    table: DataFrame, columns: Sequence[str], *others: Column, plain_numbers: bool = True
) -> DataFrame:
    """Gives the two columns as the strings `left` and `right`, beside `others`."""
    if len(columns) != 2:
        raise JobError(f"an edge has two ends, so name two columns, not {len(columns)}")
    left, right = (name_in(table, name, plain_numbers) for name in columns)
    refuse_rows(
        table,
        column_of(table, columns[0]).isNull() | column_of(table, columns[1]).isNull(),
        "rows with a null name: {}; drop them with dropna, or fill the names in",
    )
    return table.select(left.alias("left"), right.alias("right"), *others)


def updates_of(
    table: DataFrame, columns: Sequence[str], op: str, order: str | None, plain_numbers: bool = True
) -> DataFrame:
    """Gives `left`, `right`, whether the update `inserts`, and its `place` in the batch."""
    word = sql.lower(column_of(table, op).cast("string"))
    refuse_rows(
        table,
        word.isNull() | ~word.isin(*INSERTS, *DELETES),
        "updates whose operation is not +, -, insert or delete: {}; convert them to one of those",
    )
    place = sql.lit(0) if order is None else column_of(table, order)
    refuse_rows(table, place.isNull(), "updates with a null in the order's column: {}; fill it in")
    others = word.isin(*INSERTS).alias("inserts"), place.alias("place")
    return names_of(table, columns, *others, plain_numbers=plain_numbers)


def oriented(edges: DataFrame, general: bool) -> DataFrame:
    """A general graph's edges lose their loops, and have the lesser name on the left."""
    if not general:
        return edges
    ends = {"left": sql.least("left", "right"), "right": sql.greatest("left", "right")}
    return edges.where("left != right").withColumns(ends)


def last_operations(updates: DataFrame, general: bool) -> DataFrame:
    """Gives each edge of the batch once, with whether it is `present` afterwards."""
    inserted, deleted = sql.col("inserted"), sql.col("deleted")
    tie = sql.format_string(
        "the batch both inserts and deletes the edge from %s to %s, in no known order; name a "
        "column that orders the updates",
        "left",
        "right",
    )
    present = sql.when(inserted == deleted, sql.raise_error(tie)).otherwise(
        sql.nvl(inserted > deleted, inserted.isNotNull())
    )
    return (
        oriented(updates, general)
        .groupBy("left", "right")
        .agg(
            sql.max(sql.when(sql.col("inserts"), sql.col("place"))).alias("inserted"),
            sql.max(sql.when(~sql.col("inserts"), sql.col("place"))).alias("deleted"),
        )
        .select("left", "right", present.alias("present"))
    )


def as_history(edges: DataFrame) -> DataFrame:
    """A history has rows that say whether an edge is `present`. The highest `version` decides."""
    return edges.withColumns({"present": sql.lit(True), "version": sql.lit(-1).cast("long")})


def groups_of(lines: DataFrame, changes: bool) -> DataFrame:
    """Turns the worker's JSON lines into columns."""
    sides = "left array<string>, right array<string>"
    schema = f"event string, {sides}, reason string" if changes else sides
    return lines.select(sql.from_json("value", schema, {"mode": "FAILFAST"}).alias("g")).select(
        "g.*"
    )
