"""How fast the daemon stores edges, with the lightest index."""

import dataclasses
from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import Context, Row, Suite
from bench.process import Argument, Fields
from bench.serving import GRAPH, serving

WHOLE = "total_seconds"
WAYS: dict[str, tuple[Argument, ...]] = {
    "load": ("load",),
    "batches of 1,000": ("apply", "--batch-size", 1000),
    "batches of 100": ("apply", "--batch-size", 100),
}


def releases(context: Context) -> dict[str, Context]:
    """A peer's command is the folder of another release's programs."""
    return {
        peer.name: dataclasses.replace(context, programs=Path(peer.command[0]))
        for peer in context.peers
    }


def send(context: Context, stream: Path, way: tuple[Argument, ...]) -> Fields:
    with serving(context) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, "--track", "cores")
        seconds = context.biclique(*way, *graph, stream)[WHOLE]
        stats = context.biclique("stats", *graph)
        sides = {"left_count": stats["left_vertices"], "right_count": stats["right_vertices"]}
        return sides | {WHOLE: seconds}


def measure(context: Context, stream: Path) -> list[Row]:
    core = ("core", "--file", stream, "--alpha", 1, "--beta", 1, "--count")
    edges = streams.length(stream)
    rows = []
    for name, way in WAYS.items():
        reading = Contender("core --file", partial(context.biclique, *core))
        ours = Contender(name, partial(send, context, stream, way))
        peers = [
            Contender(release, partial(send, other, stream, way))
            for release, other in releases(context).items()
        ]
        race([reading, ours, *peers], context.runs, ["left_count", "right_count"])
        row = {"edges": report.count(edges), "sent as": name}
        row |= report.beside_peers(ours, peers, WHOLE, "time")
        row["edges a second"] = report.count(round(edges / ours.median(WHOLE), -4))
        rows.append(row | {"time / reading": report.ratio(ours, reading, WHOLE)})
    return rows


def measure_generated(context: Context, folder: Path) -> list[Row]:
    return measure(context, streams.write_generated(context, folder / "edges.tsv", context.edges))


def slowest_batch(context: Context, stream: Path, track: tuple[str, ...]) -> Fields:
    # The batches between two snapshots must take longer than one snapshot.
    batches = 10 + context.edges // 30_000
    flags = ("--snapshot-every", batches)
    nothing = stream.with_name("nothing.tsv")
    nothing.write_text("-\tabsent\tedge\n")
    with serving(context, flags=flags) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *track)
        loaded = context.biclique("load", *graph, stream)
        times = [context.biclique("apply", *graph, nothing)[WHOLE] for _ in range(2 * batches - 2)]
    # The first batch may wait for the snapshot of the load.
    return {"edges": loaded["edges"], "seconds": max(times[1:])}


def measure_pause(context: Context, folder: Path) -> list[Row]:
    stream = streams.write_generated(context, folder / "edges.tsv", context.edges)
    rows = []
    for index in ("cores", "bicliques"):
        ours, *peers = [
            Contender(name, partial(slowest_batch, release, stream, ("--track", index)))
            for name, release in ({"bicliqued": context} | releases(context)).items()
        ]
        race([ours, *peers], context.runs, ["edges"])
        row = {"edges": report.count(context.edges), "index": index}
        rows.append(row | report.beside_peers(ours, peers, "seconds", "slowest batch"))
    return rows


METHOD = (
    "The whole of `biclique load` or `biclique apply`, with synced batches, into a graph that "
    "tracks only the cores. *Reading* is the whole of `biclique core --file --alpha 1 --beta 1 "
    "--count`, which builds the graph without a daemon."
)

SUITE = Suite(title="Storing edges", method=METHOD, measure=measure, takes_peers=True)

GENERATED_SUITE = Suite(
    title="Storing a large generated graph",
    method="The same as for the real streams, on a generated graph.",
    measure=measure_generated,
    takes_peers=True,
    by_default=False,
    own_graphs=True,
)

PAUSE_SUITE = Suite(
    title="The pause for a snapshot",
    method="After a generated graph is loaded, one `biclique apply` after another sends a batch "
    "that changes nothing, before and during a snapshot. The table has the slowest of those "
    "commands, including its start.",
    measure=measure_pause,
    takes_peers=True,
    by_default=False,
    own_graphs=True,
)
