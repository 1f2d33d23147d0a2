"""Starting the daemon on a stored graph, against building its indexes again."""

import tempfile
import time
from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import Context, Row, Suite
from bench.process import Fields
from bench.serving import GRAPH, serving


def measure(context: Context, stream: Path) -> Row:
    data = Path(tempfile.mkdtemp(dir=context.scratch))
    with serving(context, data) as (daemon, address):
        context.biclique("create", GRAPH, "--server", address)
        context.biclique("load", GRAPH, "--server", address, stream)
        daemon.stop(context.timeout)

    def run(rebuild: bool) -> Fields:
        start = time.perf_counter()
        with serving(context, data) as (daemon, address):
            seconds = time.perf_counter() - start
            graph = (GRAPH, "--server", address)
            if rebuild:
                seconds = context.biclique("alter", *graph, "--min-left", 1)["total_seconds"]
                # Waits for the snapshot that follows an alter.
                context.biclique("core", *graph, "--alpha", 1, "--beta", 1, "--count")
            stats = context.biclique("stats", *graph)
            daemon.stop(context.timeout)
        return stats | {"seconds": seconds}

    restart = Contender("restart", lambda: run(rebuild=False))
    rebuild = Contender("rebuild", lambda: run(rebuild=True))
    race([restart, rebuild], context.runs, ["bicliques", "degeneracy", "maximum_edges"])
    return {
        "restart": report.seconds(restart),
        "rebuild": report.seconds(rebuild),
        "rebuild / restart": report.ratio(rebuild, restart),
    }


SUITE = Suite(
    title="Restart",
    method="From starting `bicliqued` until it serves a graph with all three indexes, against "
    "`biclique alter`, which rebuilds them on two threads from edges that are already in memory.",
    measure=measure,
)
