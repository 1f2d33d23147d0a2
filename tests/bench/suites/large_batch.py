"""One batch of any size, against counting the whole graph."""

from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import BICLIQUES_ONLY, Context, Row, Suite

PERCENTAGES = (0.3, 1, 3, 10, 30, 70)


def measure(context: Context, stream: Path) -> list[Row]:
    edges = streams.length(stream)
    rows = []
    for left, right in context.min_sizes:
        flags = ("--min-left", left, "--min-right", right)
        row = {"minimum sizes": f"({left},{right})"}
        for percentage in PERCENTAGES:
            size = max(1, round(edges * percentage / 100))
            base, rest = streams.split(stream, size, context.scratch)
            replay = ("replay", rest, "--base", base, *BICLIQUES_ONLY, "--batch-size", size)
            batch = Contender("replay", partial(context.biclique, *replay, "--threads", 1, *flags))
            count = Contender("list --count", partial(context.count, stream, 1, *flags))
            race([count, batch], context.runs, ["bicliques"])
            row[f"{percentage}%"] = report.quotient(
                batch.median("seconds"), count.median("total_seconds"), "x"
            )
        rows.append(row)
    return rows


SUITE = Suite(
    title="One large batch",
    method="The engine takes the last part of a stream as one batch, on one thread. Each column "
    "is for one share of the stream's edges, and compares the batch's time with the whole of "
    "`biclique list --file --count` for the final graph.",
    measure=measure,
    by_default=False,
)
