"""What bicliques.py does beyond enumerating from text into JSON lines."""

import argparse

from pyspark.sql import SparkSession

from biclique_spark import sources, tables
from biclique_spark.changes import ChangeSearch
from biclique_spark.stream import stream_changes
from bicliques import Options, cached, publish, quote_names, require_empty, search


def form_of(path: str, arguments: argparse.Namespace) -> str:
    guessed = "parquet" if path.rstrip("/").endswith(".parquet") else "text"
    return str(arguments.input_format or guessed)


def run(spark: SparkSession, arguments: argparse.Namespace) -> None:
    options = Options.of(arguments)
    if not arguments.follow:
        require_empty(spark, arguments.out_dir)
    form = form_of(arguments.file, arguments)
    edges = sources.read_edges(spark, arguments.file, form, arguments.columns)

    if arguments.follow:
        updates = sources.follow_updates(spark, arguments.follow)
        writer = stream_changes(
            updates, arguments.out_dir, options=options, order="place", edges=edges
        )
        if arguments.until_end:
            writer = writer.trigger(availableNow=True)
        writer.start().awaitTermination()
        return

    if arguments.changes:
        form = arguments.changes_format or form_of(arguments.changes, arguments)
        updates = sources.read_updates(
            spark, arguments.changes, form, arguments.columns, arguments.op_column
        )
        batch = tables.last_operations(cached(updates), options.general)
        result = ChangeSearch(tables.as_history(edges), batch, options).lines()
    else:
        result = search(quote_names(edges), options)
    if arguments.output_format == "parquet":
        table = tables.groups_of(result, changes=bool(arguments.changes))
        publish(spark, table, arguments.out_dir, "parquet")
    else:
        publish(spark, result, arguments.out_dir)
