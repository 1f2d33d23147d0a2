"""Streams with too many groups to list, through a daemon to their last row."""

import dataclasses
import math
from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import Argument, BenchError, Fields, started
from bench.serving import GRAPH, serving

SIZES = ("--min-left", "5", "--min-right", "5")
KEPT = 100_000
KEEP = ("--keep", KEPT)
SUSPEND = ("--on-overflow", "suspend")


def through_daemon(context: Context, stream: Path, options: tuple[Argument, ...]) -> Fields:
    revisions = math.ceil(streams.length(stream) / BATCH_SIZE)
    copy = ["copy"] if options == KEEP else []
    with serving(context) as (daemon, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *SIZES, *options)
        subscriber = context.programs / "bench_subscriber"
        with started(subscriber, address, GRAPH, revisions, *copy) as watch:
            applied = context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
            received = watch.fields(context.timeout)
        figures = {"peak": daemon.peak_bytes(), "seconds": applied["total_seconds"]}
        return received | applied | context.biclique("stats", *graph) | figures


def load(context: Context, stream: Path) -> Fields:
    with serving(context) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *SIZES, *KEEP)
        loaded = context.biclique("load", *graph, stream)
        return loaded | {"bicliques": loaded["added"]}


def count_at(context: Context, stream: Path, result: Fields) -> Fields:
    left = int(result["effective_min_left"])
    return context.count(stream, 2, "--min-left", left, "--min-right", 5)


def measure(context: Context, stream: Path) -> Row:
    ours = Contender("--keep", partial(through_daemon, context, stream, KEEP))
    folders = {peer.name: Path(peer.command[0]) for peer in context.peers}
    peers = [
        Contender(
            name,
            partial(through_daemon, dataclasses.replace(context, programs=folder), stream, SUSPEND),
        )
        for name, folder in folders.items()
    ]
    race([ours, *peers], context.runs, ["edges", "degeneracy"])
    for run in ours.samples:
        if run["suspended_at"]:
            raise BenchError("a graph with --keep was suspended")
        static = {"bicliques": count_at(context, stream, run)["bicliques"]}
        check_counts("the daemon", run, "list --count", static)

    loading = Contender("load", partial(load, context, stream))
    counting = Contender("list --count", lambda: count_at(context, stream, loading.samples[-1]))
    race([loading, counting], max(context.runs, 3), ["bicliques"])
    last = ours.samples[-1]
    row = {
        "time": report.seconds(ours),
        "resets": report.count(last["unlisted_batches"]),
        "at the end": f"{last['bicliques']:,} at ({last['effective_min_left']},5)",
        "peak memory": f"{ours.median('peak') / 2**20:,.0f} MiB",
    }
    for peer in peers:
        row[peer.name] = report.seconds(peer)
        row[f"share of {peer.name}'s time"] = report.ratio(ours, peer)
        row[f"share of {peer.name}'s memory"] = report.ratio(ours, peer, "peak")
    row["load / one count"] = report.ratio(loading, counting, "total_seconds")
    return row


SUITE = Suite(
    title="Dense streams",
    method=f"`biclique apply` sends each stream in synced batches of {BATCH_SIZE} to a graph at "
    f"(5,5) with all three indexes and `--keep {KEPT}`. One subscriber decodes every change and "
    "snapshot, and its copy is compared with the listing at the end. A peer is another release, "
    "whose graph has `--on-overflow suspend` instead. Memory is resident. The last column compares "
    "`biclique load` with `list --file --count` at the size that the load ends with.",
    measure=measure,
    takes_peers=True,
    by_default=False,
)
