"""What bicliques.py does beyond enumerating from text into JSON lines."""

import argparse

from pyspark.sql import DataFrame, SparkSession

from biclique_spark import sources, tables
from biclique_spark.changes import ChangeSearch
from biclique_spark.inbox import Inbox
from biclique_spark.state import Folder
from biclique_spark.stream import Stream
from biclique_spark.topic import Topic
from bicliques import Options, cached, open_folder, publish, quote_names, require_empty, search


def form_of(path: str, arguments: argparse.Namespace) -> str:
    guessed = "parquet" if path.rstrip("/").endswith(".parquet") else "text"
    return str(arguments.input_format or guessed)


def read_edges(spark: SparkSession, arguments: argparse.Namespace) -> DataFrame:
    form = form_of(arguments.file, arguments)
    return sources.read_edges(spark, arguments.file, form, arguments.columns)


def follow(spark: SparkSession, arguments: argparse.Namespace) -> None:
    stream = Stream(Folder(spark, arguments.out_dir), Options.of(arguments))
    edges = read_edges(spark, arguments) if stream.edges.is_new() else None
    if arguments.follow.startswith("kafka://"):
        topic = Topic(arguments.follow, arguments.dead_letter_topic)
        stream.begin(edges, f"topic {topic.name}")
        topic.follow(stream, arguments.until_end)
    else:
        stream.begin(edges, f"folder {open_folder(spark, arguments.follow)[1]}")
        Inbox(stream, arguments.follow).follow(arguments.until_end)


def run(spark: SparkSession, arguments: argparse.Namespace) -> None:
    if arguments.follow:
        follow(spark, arguments)
        return
    require_empty(spark, arguments.out_dir)
    options, edges = Options.of(arguments), read_edges(spark, arguments)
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
