"""Keeping the maximal bicliques current while a stream is inserted, then deleted."""

from pathlib import Path

from bench import report
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, Context, Row, Suite


def measure(context: Context, stream: Path) -> Row:
    one = Contender("replay", lambda: context.replay(stream, 1))
    two = Contender("replay on two threads", lambda: context.replay(stream, 2))
    peers = context.rivals(stream, "--batch-size", BATCH_SIZE)
    counts = race([one, two, *peers], context.runs, ["added", "removed", "bicliques"])
    final = counts["bicliques"]
    check_counts("list --count", context.count(stream, 2), one.name, {"bicliques": final})

    delete = Contender("deleting", lambda: context.replay(stream, 1, "--delete", "--base", stream))
    left = race([delete], context.runs, ["added", "removed", "bicliques"])
    emptied = {"bicliques": 0, "removed": final + left["added"]}
    check_counts(delete.name, left, "the inserts", emptied)

    row = {
        "added": report.count(counts["added"]),
        "removed": report.count(counts["removed"]),
        "1 thread": report.seconds(one),
        "2 threads": report.seconds(two),
        "1 / 2 threads": report.ratio(one, two),
        "deleting": report.seconds(delete),
        "deleting / 1 thread": report.ratio(delete, one),
    }
    return row | report.beside_peers(one, peers, "seconds")


SUITE = Suite(
    title="Streaming",
    method=f"`biclique replay` inserts each stream into an empty graph in batches of {BATCH_SIZE}, "
    "building every change's vertex lists. Deleting starts from the whole graph and takes the "
    "edges in the same order, on one thread. Times cover the batches alone, for peers too.",
    measure=measure,
    takes_peers=True,
)
