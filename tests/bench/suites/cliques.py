"""The maximal cliques of each stream, read as a general graph: kept current, and from scratch."""

from pathlib import Path

from bench import report
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import Fields

SETTINGS = ("--kind", "general", "--threads", "1")
WHOLE = "total_seconds"


def count(context: Context, stream: Path) -> Fields:
    fields = context.biclique("list", "--file", stream, "--count", *SETTINGS)
    return fields | {"cliques": fields["count"]}


def measure_stream(context: Context, stream: Path) -> Row:
    batches = ("--batch-size", str(BATCH_SIZE))
    ours = Contender("replay", lambda: context.biclique("replay", stream, *batches, *SETTINGS))
    peers = context.rivals(stream, *batches)
    counts = race([ours, *peers], context.runs, ["added", "removed", "cliques"])
    check_counts("list --count", count(context, stream), ours.name, {"cliques": counts["cliques"]})
    row = {key: report.count(counts[key]) for key in ("added", "removed")}
    return row | report.beside_peers(ours, peers, "seconds")


def measure_static(context: Context, stream: Path) -> Row:
    ours = Contender("list --count", lambda: count(context, stream))
    peers = context.rivals(stream)
    counts = race([ours, *peers], context.runs, ["cliques"])
    return {"cliques": report.count(counts["cliques"])} | report.beside_peers(ours, peers, WHOLE)


STREAM_SUITE = Suite(
    title="Streaming cliques",
    method="`biclique replay --kind general` inserts each stream into an empty graph in batches of "
    f"{BATCH_SIZE}, building every change's vertex lists. Times cover the batches alone, for peers "
    "too.",
    measure=measure_stream,
    takes_peers=True,
)

STATIC_SUITE = Suite(
    title="Static cliques",
    method="`biclique list --file --kind general --count` on each stream's final graph. Times "
    "cover the whole process, reading the file included, for peers too.",
    measure=measure_static,
    takes_peers=True,
)
