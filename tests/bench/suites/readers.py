"""A writer beside clients that query the cores without a pause."""

import tempfile
from functools import partial
from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import Fields, started
from bench.serving import GRAPH, await_file, serving

CLIENTS = 6


def beside(context: Context, stream: Path, question: str) -> Fields:
    with (
        serving(context) as (_, address),
        tempfile.TemporaryDirectory(dir=context.scratch) as folder,
    ):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph)
        ready = Path(folder, "ready")
        program = context.programs / "bench_readers"
        with started(program, address, GRAPH, question, CLIENTS, ready) as readers:
            await_file(readers, ready)
            applied = context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
            readers.stop(context.timeout)
            return readers.fields(context.timeout) | applied


def measure(context: Context, stream: Path) -> Row:
    health, cores = (
        Contender(question, partial(beside, context, stream, question))
        for question in ("health", "cores")
    )
    race([health, cores], context.runs, ["added", "removed"])
    return {
        "beside health checks": report.seconds(health, "total_seconds"),
        "beside core queries": report.seconds(cores, "total_seconds"),
        "cores / health": report.ratio(cores, health, "total_seconds"),
        "cores answered": report.count(cores.median("answers")),
    }


SUITE = Suite(
    title="A writer among readers",
    method=f"`biclique apply` in synced batches of {BATCH_SIZE}, with all three indexes, while "
    f"{CLIENTS} clients on the same machine ask in a loop for the daemon's health, or for the "
    "members of the (2,2)-core.",
    measure=measure,
)
