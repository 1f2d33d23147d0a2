"""Maximal bicliques and their changes on Apache Spark 4.1 or later. See docs/spark.md."""

from biclique_spark.jobs import changed_bicliques, maximal_bicliques
from biclique_spark.stream import stream_changes, stream_edges
from bicliques import JobError, Options

__all__ = [
    "JobError",
    "Options",
    "changed_bicliques",
    "maximal_bicliques",
    "stream_changes",
    "stream_edges",
]
