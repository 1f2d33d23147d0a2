"""One large graph through the daemon: load, stream, kill and restart."""

import sys
import tempfile
import time
from pathlib import Path

from bench import report, streams
from bench.compare import check_counts
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.serving import GRAPH, serving

OPTIONS = ("--track", "bicliques,maximum", "--min-left", "3", "--min-right", "3")
MOST_STREAMED = 500_000


def run(context: Context, folder: Path, edges: int) -> Row:
    whole = streams.write_generated(context, folder / "edges.tsv", edges)
    streamed = min(MOST_STREAMED, edges // 10)
    base, rest = streams.split(whole, streamed, folder)
    whole.unlink()
    with serving(context, folder / "data") as (daemon, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *OPTIONS)
        load = context.biclique("load", *graph, base)
        load_peak = daemon.peak_bytes()
        start = time.perf_counter()
        # In release 1.1, a batch waits for the snapshot that follows a load.
        (folder / "nothing.tsv").write_text("-\tabsent\tedge\n")
        context.biclique("apply", *graph, folder / "nothing.tsv")
        loading = load["total_seconds"] + time.perf_counter() - start
        stream = context.biclique("apply", *graph, rest, "--batch-size", BATCH_SIZE)
        before = context.biclique("stats", *graph)
        peak = daemon.peak_bytes()
    start = time.perf_counter()
    with serving(context, folder / "data") as (daemon, address):
        restart = time.perf_counter() - start
        after = context.biclique("stats", GRAPH, "--server", address)
        resident = daemon.resident_bytes()
    kept = {key: before[key] for key in ("revision", "bicliques")} | {"edges": edges}
    check_counts("the restarted daemon", after, "the killed one", kept)
    return {
        "edges": report.count(edges),
        "load": f"{report.number(loading)} s",
        "µs a streamed edge": report.quotient(1e6 * stream["total_seconds"], streamed),
        "restart after a kill": f"{report.number(restart)} s",
        "peak memory of the load": f"{report.number(load_peak / 2**30)} GiB",
        "peak memory": f"{report.number(peak / 2**30)} GiB",
        "memory after the restart": f"{report.number(resident / 2**30)} GiB",
    }


def measure(context: Context, folder: Path) -> list[Row]:
    rows = []
    for edges in (context.edges // 10, context.edges):
        with tempfile.TemporaryDirectory(dir=folder) as own:
            rows.append(run(context, Path(own), edges))
        print(f"bench: {rows[-1]}", file=sys.stderr)
    return rows


SUITE = Suite(
    title="What one machine holds",
    method="A generated graph with its bicliques and maximum at (3,3), one run each. All but the "
    f"last {MOST_STREAMED:,} edges are loaded, with the snapshot that follows, and those are "
    f"applied in synced batches of {BATCH_SIZE}. Then the daemon is killed and started again.",
    measure=measure,
    by_default=False,
    own_graphs=True,
)
