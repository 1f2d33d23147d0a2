"""Queries about the past against the same queries now, and what the history takes."""

import math
import time
from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import Argument, Fields, started
from bench.serving import GRAPH, serving

UPDATES_BACK = 1000
SPANS = ((0, 100), (50, 100), (90, 100), (95, 100), (99, 100), (100, 50), (10, 60))
CHECKPOINTS = 50


def timed(context: Context, *arguments: Argument) -> Fields:
    """For a command whose output is too large to read."""
    with started(context.programs / "biclique", *arguments, "--json") as command:
        start = time.perf_counter()
        command.move_output(context.scratch / "output", context.timeout)
        return {"seconds": time.perf_counter() - start}


def measure_queries(context: Context, _: Path) -> list[Row]:
    stream = streams.write_generated(context, context.scratch / "past.tsv", context.edges)
    base, rest = streams.split(stream, UPDATES_BACK, context.scratch)
    vertex = rest.read_text().split()[0]
    queries: dict[str, tuple[Argument, ...]] = {
        "list --left": ("list", "--left", vertex),
        "list --count": ("list", "--count"),
        "maximum": ("maximum",),
        "core --count": ("core", "--alpha", 3, "--beta", 3, "--count"),
    }
    rows = []
    with serving(context) as (_daemon, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, "--min-left", 5, "--min-right", 5)
        context.biclique("load", *graph, base)
        for name, (command, *flags) in queries.items():

            def run(back: bool, query: tuple[Argument, ...] = (command, *graph, *flags)) -> Fields:
                # Each run has new updates to undo, so that nothing is kept from the one before.
                context.biclique("apply", *graph, rest, "--delete", "--batch-size", BATCH_SIZE)
                revision = int(context.biclique("stats", *graph)["revision"])
                context.biclique("apply", *graph, rest, "--batch-size", BATCH_SIZE)
                time.sleep(2)
                return timed(context, *query, *(("--at", revision) if back else ()))

            now, then = (Contender(name, partial(run, back)) for back in (False, True))
            race([now, then], context.runs, [])
            extra = then.median("seconds") - now.median("seconds")
            times = {"now": report.seconds(now), "--at": report.seconds(then)}
            rows.append({"query": f"`{name}`"} | times | {"extra": f"{1000 * extra:.0f} ms"})
    return rows


def measure_diffs(context: Context, stream: Path) -> Row:
    edges = streams.length(stream)
    last = math.ceil(edges / BATCH_SIZE)
    with serving(context) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, "--listing", "background")
        context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
        stats = context.biclique("stats", *graph, "--wait")
        listing = Contender("list", partial(timed, context, "list", *graph))
        diffs = []
        for start, end in SPANS:
            span = ("--from", last * start // 100, "--to", last * end // 100)
            diffs.append(
                Contender(f"{start}% to {end}%", partial(timed, context, "diff", *graph, *span))
            )
        race([listing, *diffs], context.runs, [])
    row = {"list": report.seconds(listing)} | {
        one.name: report.ratio(one, listing) for one in diffs
    }
    return row | {"history, bytes an update": report.quotient(stats["edge_history_bytes"], edges)}


def folder_bytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.glob("db/*"))


def measure_disk(context: Context, stream: Path) -> Row:
    data = context.scratch / f"disk-{stream.stem}"
    with serving(context, data) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, "--track", "cores")
        context.biclique("load", *graph, stream)
        live = folder_bytes(data)
        for _ in range(CHECKPOINTS):
            # A checkpoint follows each alter.
            context.biclique("alter", *graph, "--track", "cores")
            time.sleep(0.2 + streams.length(stream) / 4e6)
        return {
            "live": f"{live / 2**20:.1f} MiB",
            "disk / live": report.quotient(folder_bytes(data), live, "x"),
        }


SUITE = Suite(
    title="Queries about the past",
    method=f"A generated graph at (5,5) is loaded. Each query is then run as a whole command, "
    f"about the latest revision and about the one {UPDATES_BACK:,} updates before it.",
    measure=measure_queries,
    by_default=False,
    own_graphs=True,
)
DIFF_SUITE = Suite(
    title="Diffs",
    method="Each stream is applied in batches of 100. The columns compare `diff --json` over a "
    "span of the stream with `list --json` of its final graph, both into a file.",
    measure=measure_diffs,
    by_default=False,
)
DISK_SUITE = Suite(
    title="The disk after many checkpoints",
    method=f"The size of a data folder right after {CHECKPOINTS} checkpoints, against its size "
    "after the load.",
    measure=measure_disk,
    by_default=False,
)
