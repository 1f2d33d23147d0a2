"""Rings beside a stream that runs at full speed through a daemon."""

import json
import random
import statistics
import time
from functools import partial
from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import BenchError, Fields, started
from bench.serving import GRAPH, serving
from bench.suites import rings

SHAPE = rings.SHAPES[1]


def ingest(context: Context, stream: Path, track: str) -> Fields:
    with serving(context) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *rings.SIZES, "--track", track)
        return context.biclique("apply", *graph, stream, "--no-header")


def alert(context: Context, stream: Path, truth: rings.Ring, arrivals: list[int]) -> Fields:
    """`arrivals` are the revisions that bring the ring's edges."""
    program = context.programs / "biclique"

    def is_planted(event: rings.Ring) -> bool:
        right = event.get("right", [])
        return event["event"] == "ring_opened" and 2 * len({*right} & {*truth["right"]}) > len(
            right
        )

    with serving(context) as (_, address):
        graph = (GRAPH, "--server", address, "--json")
        context.biclique("create", *graph[:-1], *rings.SIZES, "--track", "rings")
        until = ("--counts", "--after", 0, "--until", arrivals[0])
        with (
            started(program, "watch", *graph, "--rings", "--after", 0) as watch,
            started(program, "watch", *graph, *until) as first_edge,
            started(program, "apply", *graph, stream, "--no-header") as writer,
        ):
            first_edge.wait(context.timeout)
            began, read = time.perf_counter(), 0
            opened: list[rings.Ring] = []
            while not opened:
                if time.perf_counter() - began > context.timeout:
                    raise BenchError("the planted ring has not opened")
                time.sleep(0.01)
                lines = watch.output().split("\n")[:-1]
                opened = [event for event in map(json.loads, lines[read:]) if is_planted(event)]
                read = len(lines)
            delay = time.perf_counter() - began
            writer.wait(context.timeout)
            ended = time.perf_counter()
            live = rings.lines_of(context, program, "rings", *graph, "--wait")
            catching_up = time.perf_counter() - ended
            opened = list(filter(is_planted, map(json.loads, watch.output().split("\n")[:-1])))
    best = [
        max((rings.likeness(ring, other) for other in live), default=0)
        for ring in rings.from_file(context, stream)
    ]
    return {
        "arrived": sum(revision <= opened[0]["after"] for revision in arrivals) / len(arrivals),
        "delay": delay,
        "opened": len(opened),
        "catching_up": catching_up,
        "likeness": statistics.mean(best),
    }


def measure(context: Context, stream: Path) -> Row:
    edges, dice = rings.read(stream), random.Random(1)
    truth, inside, outside = rings.plant(edges, SHAPE, 1)
    for edge in inside + outside:
        edges.insert(dice.randrange(len(edges) * 9 // 10, len(edges)), edge)
    own = set(inside)
    arrivals = [row // BATCH_SIZE + 1 for row, edge in enumerate(edges) if edge in own]
    path = rings.write(edges, context.scratch / "forming.tsv")

    without = Contender("cores", partial(ingest, context, path, "cores"))
    both = Contender("cores and rings", partial(ingest, context, path, "cores,rings"))
    watched = Contender("watched", partial(alert, context, path, truth, arrivals))
    race([without, both, watched], context.runs, [])
    return {
        "without rings": report.seconds(without, "total_seconds"),
        "share of the rate with them": report.ratio(without, both, "total_seconds"),
        "edges in at the alert": ", ".join(f"{value:.0%}" for value in watched.values("arrived")),
        "first edge to alert": report.seconds(watched, "delay"),
        "alerts": ", ".join(map(report.count, watched.values("opened"))),
        "catching up": report.seconds(watched, "catching_up"),
        "F against scratch": ", ".join(f"{value:.2f}" for value in watched.values("likeness")),
    }


SUITE = Suite(
    title="Live rings",
    method=f"`biclique apply` at full speed, in synced batches of {BATCH_SIZE} at (5,5), with a "
    f"ring ({SHAPE}) spread over the last tenth of the stream. The rate compares `--track "
    "cores,rings` with `--track cores`, the lightest writer. *Catching up* is `rings "
    "--wait` after the last batch. F is then the mean over the first 20 from scratch, "
    "each against its best match among the daemon's first 20.",
    measure=measure,
    by_default=False,
)
