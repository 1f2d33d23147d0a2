"""The rate of ingest with many filtered subscribers and a stalled one, against that with none."""

import math
import random
import time
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, BICLIQUES_ONLY, Context, Row, Suite
from bench.process import Fields, started
from bench.serving import GRAPH, await_file, serving

SUBSCRIBERS = 1000


def ingest(context: Context, stream: Path, watched: list[str]) -> Fields:
    revisions = math.ceil(streams.length(stream) / BATCH_SIZE)
    names, ready = context.scratch / "watched", context.scratch / "ready"
    names.write_text("".join(f"{name}\n" for name in watched))
    ready.unlink(missing_ok=True)
    with serving(context) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *BICLIQUES_ONLY)
        apply = ("apply", *graph, stream, "--batch-size", str(BATCH_SIZE))
        if not watched:
            return context.biclique(*apply)
        with started(
            context.programs / "bench_crowd", address, GRAPH, revisions, names, ready
        ) as crowd:
            await_file(crowd, ready)
            start = time.perf_counter()
            applied = context.biclique(*apply)
            received = crowd.fields(context.timeout)
            caught_up = time.perf_counter() - start
        listed = context.biclique("list", *graph, "--left", watched[0], "--count")["count"]
        check_counts("a subscriber", received, "list --count", {"first_holds": listed})
        return received | applied | {"caught_up": caught_up}


def measure(context: Context, stream: Path) -> Row:
    lefts = sorted({line.split()[0] for line in stream.read_text().splitlines()})
    watched = random.Random(1).choices(lefts, k=SUBSCRIBERS)
    alone = Contender("alone", lambda: ingest(context, stream, []))
    crowded = Contender("with subscribers", lambda: ingest(context, stream, watched))
    race([alone, crowded], context.runs, ["added", "removed"])
    return {
        "groups delivered": report.count(crowded.median("deliveries")),
        "alone": report.seconds(alone, "total_seconds"),
        "with subscribers": report.seconds(crowded, "total_seconds"),
        "share of the rate": report.ratio(alone, crowded, "total_seconds"),
        "until all have all": report.seconds(crowded, "caught_up"),
    }


SUITE = Suite(
    title="Many subscribers",
    method=f"`biclique apply` in synced batches of {BATCH_SIZE}, with no subscriber and with "
    f"{SUBSCRIBERS:,} that each watch a random left vertex, beside one that takes everything and "
    "never reads. The subscribers run on the same machine.",
    measure=measure,
)
