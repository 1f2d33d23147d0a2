"""A stream through a real daemon to a subscriber, against the same work in one process."""

import math
import time
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, BICLIQUES_ONLY, Context, Row, Suite
from bench.process import Fields, started
from bench.serving import GRAPH, THREADS, serving


def through_daemon(context: Context, stream: Path) -> Fields:
    revisions = math.ceil(streams.length(stream) / BATCH_SIZE)
    with serving(context) as (daemon, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *BICLIQUES_ONLY)
        with started(
            context.programs / "bench_subscriber", address, GRAPH, revisions
        ) as subscriber:
            start = time.perf_counter()
            applied = context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
            received = subscriber.fields(context.timeout)
            seconds = time.perf_counter() - start
        totals = {key: applied[key] for key in ("added", "removed")}
        check_counts("the subscriber", received, "the writer", totals)
        bicliques = context.biclique("stats", *graph)["bicliques"]
        return received | {"bicliques": bicliques, "seconds": seconds, "peak": daemon.peak_bytes()}


def measure(context: Context, stream: Path) -> Row:
    replay = Contender("replay", lambda: context.replay(stream, THREADS))
    daemon = Contender("the daemon", lambda: through_daemon(context, stream))
    counts = race([replay, daemon], context.runs, ["added", "removed", "members", "bicliques"])
    return {
        "changes": report.count(counts["added"] + counts["removed"]),
        "members": report.count(counts["members"]),
        "daemon": report.seconds(daemon),
        "replay": report.seconds(replay),
        "daemon / replay": report.ratio(daemon, replay),
        "daemon's peak memory": f"{max(daemon.values('peak')) / 2**20:,.0f} MiB",
    }


SUITE = Suite(
    title="Through the daemon",
    method=f"`biclique apply` sends each stream over loopback in synced batches of {BATCH_SIZE}, "
    "while one subscriber on the C++ client decodes every change. The time runs from the writer's "
    "start until the subscriber has the last revision. The daemon and the replay each get "
    f"{THREADS} threads. Memory is the highest resident size in any run.",
    measure=measure,
)
