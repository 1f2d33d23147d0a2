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


def unwatched(context: Context, stream: Path) -> Fields:
    with serving(context) as (daemon, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *BICLIQUES_ONLY)
        start = time.perf_counter()
        applied = context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
        seconds = time.perf_counter() - start
        stats = context.biclique("stats", *graph)
        return applied | stats | {"seconds": seconds, "written": daemon.written_bytes()}


def measure(context: Context, stream: Path) -> Row:
    replay = Contender("replay", lambda: context.replay(stream, THREADS))
    daemon = Contender("the daemon", lambda: through_daemon(context, stream))
    alone = Contender("the unwatched daemon", lambda: unwatched(context, stream))
    counts = race([replay, daemon, alone], context.runs, ["added", "removed", "bicliques"])
    members = replay.values("members")[0]
    check_counts(
        "the subscriber", {"members": daemon.values("members")[0]}, "replay", {"members": members}
    )
    history = max(alone.values("history_bytes"))
    return {
        "changes": report.count(counts["added"] + counts["removed"]),
        "members": report.count(members),
        "replay": report.seconds(replay),
        "daemon": report.seconds(daemon),
        "daemon / replay": report.ratio(daemon, replay),
        "with no subscriber / replay": report.ratio(alone, replay),
        "history bytes a member": f"{history / members:.2f}",
        "written / history": f"{max(alone.values('written')) / history:.2f}x",
        "daemon's peak memory": f"{max(daemon.values('peak')) / 2**20:,.0f} MiB",
    }


SUITE = Suite(
    title="Through the daemon",
    method=f"`biclique apply` sends each stream over loopback in synced batches of {BATCH_SIZE}, "
    "while one subscriber on the C++ client decodes every change. The time runs from the writer's "
    "start until the subscriber has the last revision. The daemon and the replay each get "
    f"{THREADS} threads. Memory is the highest resident size in any run. *Written* is all that "
    "the daemon sends to the disk, snapshots included.",
    measure=measure,
)
