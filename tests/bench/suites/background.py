"""A listing in the background against an inline one, until a subscriber has the exact groups."""

import math
import time
from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import Argument, Fields, started
from bench.serving import GRAPH, serving
from bench.suites.ingest import releases

BACKGROUND = ("--listing", "background")
ONLY_CORES = ("--track", "cores")
KEPT = ("--min-left", 5, "--min-right", 5, "--keep", 100_000)


def through_daemon(
    context: Context, release: Context, stream: Path, options: tuple[Argument, ...]
) -> Fields:
    """The subscriber is that of `context`, and all else that of `release`."""
    revisions = math.ceil(streams.length(stream) / BATCH_SIZE)
    with serving(release) as (daemon, address):
        graph = (GRAPH, "--server", address)
        release.biclique("create", *graph, *options)
        subscriber = context.programs / "bench_subscriber"
        copy = [] if options == ONLY_CORES else ["copy"]
        with started(subscriber, address, GRAPH, revisions, *copy) as watch:
            start = time.time()
            applied = release.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
            seconds = watch.fields(context.timeout)["reached_at"] - start
        figures = {"seconds": seconds, "apply": applied["total_seconds"]}
        return release.biclique("stats", *graph) | figures | {"peak": daemon.peak_bytes()}


def measure(options: tuple[Argument, ...], context: Context, stream: Path) -> Row:
    def contender(name: str, release: Context, *own: Argument) -> Contender:
        return Contender(name, partial(through_daemon, context, release, stream, own))

    ours = contender("background", context, *options, *BACKGROUND)
    cores = contender("cores", context, *ONLY_CORES)
    others = releases(context) or {"inline": context}
    inline = [contender(name, release, *options) for name, release in others.items()]
    race([ours, cores, *inline], context.runs, ["edges", "degeneracy"])
    for run in ours.samples:
        sizes = [int(run[f"effective_min_{side}"]) for side in ("left", "right")]
        static = context.count(stream, 2, "--min-left", sizes[0], "--min-right", sizes[1])
        check_counts("the daemon", run, "list --count", {"bicliques": static["bicliques"]})
    row = {"time": report.seconds(ours)}
    for other in inline:
        row[other.name] = report.seconds(other)
        row[f"{other.name} / time"] = report.ratio(other, ours)
        row[f"share of {other.name}'s memory"] = report.ratio(ours, other, "peak")
        row[f"share of {other.name}'s history"] = report.ratio(ours, other, "history_bytes")
    return row | {"apply / only cores": report.ratio(ours, cores, "apply")}


SUITE = Suite(
    title="Listing in the background",
    method=f"`biclique apply` sends each stream in synced batches of {BATCH_SIZE} to a graph with "
    "all three indexes and `--listing background`. The time runs until one subscriber has the "
    "groups of the last revision, and its copy is then compared with the listing. The other graph "
    "is inline, and a peer is another release that serves it. The last column compares the time "
    "of `apply` alone with that for a graph that tracks only the cores.",
    measure=partial(measure, ()),
    takes_peers=True,
)

KEPT_SUITE = Suite(
    title="Dense streams in the background",
    method="The same at (5,5) with `--keep 100000`.",
    measure=partial(measure, KEPT),
    takes_peers=True,
    by_default=False,
)
