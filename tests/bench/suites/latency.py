"""One small batch, from its sending to a subscriber's receipt."""

import tempfile
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import Context, Row, Suite
from bench.process import Fields
from bench.serving import GRAPH, serving

UPDATES = 2000


def measure(context: Context, stream: Path) -> Row:
    base, rest = streams.split(stream, min(UPDATES, streams.length(stream) // 2), context.scratch)

    def run(listing: str) -> Fields:
        with (
            serving(context) as (_, address),
            tempfile.TemporaryDirectory(dir=context.scratch) as folder,
        ):
            graph = (GRAPH, "--server", address)
            context.biclique("create", *graph, "--listing", listing)
            context.biclique("load", *graph, base)
            context.biclique("stats", *graph, "--wait")
            times = context.run(context.programs / "bench_latency", address, GRAPH, rest, folder)
            return (
                times
                | context.biclique("stats", *graph)
                | {"floor": times["write"] + times["call"]}
            )

    ours = Contender("the daemon", lambda: run("inline"))
    background = Contender("its listing in the background", lambda: run("background"))
    race(
        [Contender("list --count", lambda: context.count(stream, 2)), ours, background],
        context.runs,
        ["bicliques"],
    )
    return {
        "median": report.seconds(ours, "median", "µs"),
        "p99": report.seconds(ours, "p99", "µs"),
        "synced write": report.seconds(ours, "write", "µs"),
        "empty RPC": report.seconds(ours, "call", "µs"),
        "median / (write + RPC)": report.quotient(ours.median("median"), ours.median("floor"), "x"),
        "in the background / median": report.ratio(background, ours, "median"),
    }


SUITE = Suite(
    title="Latency",
    method=f"The stream's last {UPDATES:,} edges go one at a time into the rest of it, with all "
    "three indexes. A time runs until a subscriber has the whole change. Between them, the client "
    "makes one synced write to a RocksDB of its own, and one `DescribeGraph` call.",
    measure=measure,
)
