"""Counting the maximal bicliques of a whole graph from scratch."""

from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import Context, Row, Suite

WHOLE = "total_seconds"


def measure(context: Context, stream: Path) -> Row:
    one = Contender("list --count", lambda: context.count(stream, 1))
    two = Contender("list --count on two threads", lambda: context.count(stream, 2))
    peers = context.rivals(stream)
    counts = race([one, two, *peers], context.runs, ["bicliques"])
    row = {
        "bicliques": report.count(counts["bicliques"]),
        "1 thread": report.seconds(one, WHOLE),
        "2 threads": report.seconds(two, WHOLE),
        "1 / 2 threads": report.ratio(one, two, WHOLE),
    }
    return row | report.beside_peers(one, peers, WHOLE)


def measure_parallel(context: Context, stream: Path) -> Row:
    ours = Contender("list --count on two threads", lambda: context.count(stream, 2))
    peers = context.rivals(stream)
    race([ours, *peers], context.runs, ["bicliques"])
    return report.beside_peers(ours, peers, WHOLE, "2 threads")


SUITE = Suite(
    title="Static enumeration",
    method="`biclique list --file --count` on each stream's final graph. Times cover the whole "
    "process, reading the file included, for peers too.",
    measure=measure,
    takes_peers=True,
)

PARALLEL_SUITE = Suite(
    title="Static enumeration on two threads",
    method="The same, beside peers that also use two threads.",
    measure=measure_parallel,
    takes_peers=True,
    by_default=False,
)
