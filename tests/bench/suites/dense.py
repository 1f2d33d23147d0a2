"""Streams whose groups may not fit, through a daemon to their last row."""

import math
from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, BICLIQUES_ONLY, Context, Row, Suite
from bench.process import Argument, Fields, started
from bench.serving import GRAPH, serving

SIZES = ("--min-left", "5", "--min-right", "5")
SUSPEND = (*SIZES, "--on-overflow", "suspend")
LIGHT_STREAM = "writers.tsv"


def through_daemon(context: Context, stream: Path, *options: Argument) -> Fields:
    revisions = math.ceil(streams.length(stream) / BATCH_SIZE)
    with serving(context) as (daemon, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *options)
        with started(context.programs / "bench_subscriber", address, GRAPH, revisions) as watch:
            applied = context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
            received = watch.fields(context.timeout)
        totals = {key: applied[key] for key in ("added", "removed")}
        check_counts("the subscriber", received, "the writer", totals)
        if options != BICLIQUES_ONLY:
            context.biclique("maximum", *graph, "--wait")
        stats = context.biclique("stats", *graph)
        memory = {"resident": daemon.resident_bytes(), "peak": daemon.peak_bytes()}
        return received | applied | stats | memory | {"seconds": applied["total_seconds"]}


def mebibytes(contender: Contender, key: str) -> str:
    return f"{contender.median(key) / 2**20:,.0f} MiB"


def measure(context: Context, stream: Path) -> Row:
    run = partial(through_daemon, context, stream, *SUSPEND)
    ours = Contender("all indexes", run)
    plain = Contender("no groups", partial(run, "--track", "cores,maximum"))
    counts = race([ours, plain], context.runs, ["edges", "degeneracy", "maximum_edges"])
    static = context.biclique("maximum", "--file", stream, *SIZES)
    check_counts("the daemon", counts, "maximum --file", {"maximum_edges": static["edges"]})

    last, rows = ours.samples[-1], streams.length(stream)
    rate = share = "n/a"
    if last["suspended"]:
        per_second = (rows - last["suspended_at"] * BATCH_SIZE) / ours.median("suspended_seconds")
        rate = report.count(round(per_second, -2))
        if (light := stream.with_name(LIGHT_STREAM)).exists():
            reference = Contender("light", partial(through_daemon, context, light, *BICLIQUES_ONLY))
            race([reference], max(context.runs, 3), ["bicliques"])
            share = f"{per_second * reference.median('seconds') / streams.length(light):.2f}"
    else:
        static = context.count(stream, 2, *SIZES)
        check_counts("the daemon", last, "list --count", {"bicliques": static["bicliques"]})
    return {
        "rows": report.count(rows),
        "time": report.seconds(ours),
        "at the end": f"suspended since row {last['suspended_at'] * BATCH_SIZE:,}"
        if last["suspended"]
        else f"{last['bicliques']:,} bicliques",
        "rows a second while suspended": rate,
        "share of `writers`' rate": share,
        "peak memory": mebibytes(ours, "peak"),
        "memory at the end": mebibytes(ours, "resident"),
        "the same without groups": mebibytes(plain, "resident"),
    }


SUITE = Suite(
    title="Dense streams",
    method=f"`biclique apply` in synced batches of {BATCH_SIZE} to a graph at (5,5) with all three "
    "indexes and `--on-overflow suspend`, under the default limits, while one subscriber decodes "
    "every change. `writers` goes the same way with bicliques alone. *Without groups* is "
    "`--track cores,maximum`. Memory is resident.",
    measure=measure,
    by_default=False,
)
