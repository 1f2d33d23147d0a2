"""Rings from scratch: their speed, whether planted ones are found, and whether chance gives any."""

import json
import random
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bench import report, streams
from bench.compare import Contender, race
from bench.context import Context, Row, Suite
from bench.process import Argument, started

SIZES = ("--min-left", "5", "--min-right", "5")
Edge = tuple[str, str]
Ring = dict[str, Any]


@dataclass(frozen=True)
class Shape:
    accounts: int
    targets: int
    density: float
    camouflage: str

    def __str__(self) -> str:
        return f"{self.accounts} x {self.targets}, {self.density:.0%}, {self.camouflage}"


SHAPES = (
    Shape(12, 8, 0.9, "none"),
    Shape(30, 20, 0.8, "biased"),
    Shape(30, 20, 0.5, "hijacked"),
    Shape(60, 40, 0.85, "random"),
    Shape(60, 40, 0.3, "biased"),
    Shape(200, 200, 0.1, "biased"),
    Shape(200, 200, 0.04, "none"),
)


def read(stream: Path) -> list[Edge]:
    rows = (line.partition("\t") for line in stream.read_text().splitlines())
    return list(dict.fromkeys((left, right) for left, _, right in rows))


def write(edges: list[Edge], path: Path) -> Path:
    path.write_text("".join(f"{left}\t{right}\n" for left, right in edges))
    return path


def plant(edges: list[Edge], shape: Shape, seed: int) -> tuple[Ring, list[Edge], list[Edge]]:
    """A ring on the less popular right vertices, its edges, and those of its camouflage."""
    dice = random.Random(seed)
    degrees = Counter(right for _, right in edges)
    quiet = sorted(degrees, key=degrees.__getitem__)
    quiet = quiet[: max(shape.targets, sum(degree <= 20 for degree in degrees.values()))]
    targets = dice.sample(quiet, min(shape.targets, len(quiet)))
    accounts = [f"planted{number}" for number in range(shape.accounts)]
    if shape.camouflage == "hijacked":
        accounts = dice.sample(sorted({left for left, _ in edges}), shape.accounts)
    inside = [(u, v) for u in accounts for v in targets if dice.random() < shape.density]
    pool = {"random": list(degrees), "biased": [v for _, v in edges]}
    cover = pool.get(shape.camouflage)
    outside = [(u, dice.choice(cover)) for u, _ in inside] if cover else []
    return {"left": accounts, "right": targets}, inside, outside


def likeness(one: Ring, other: Ring) -> float:
    """The F-measure over the members of both sides."""
    sides = ("left", "right")
    shared = sum(len(set(one[side]) & set(other[side])) for side in sides)
    return 2 * shared / sum(len(ring[side]) for ring in (one, other) for side in sides)


def lines_of(context: Context, *command: Argument) -> list[Ring]:
    with started(*command) as process:
        return [json.loads(line) for line in process.wait(context.timeout).splitlines()]


def from_file(context: Context, path: Path, *flags: Argument) -> list[Ring]:
    program = context.programs / "biclique"
    return lines_of(
        context, program, "rings", "--file", path, "--no-header", *SIZES, *flags, "--json"
    )


def shuffled(edges: list[Edge], seed: int) -> list[Edge]:
    """Swaps the right ends of random pairs of edges, which keeps every degree."""
    dice, edges, present = random.Random(seed), edges.copy(), set(edges)
    for _ in range(3):
        for i in range(len(edges)):
            j = dice.randrange(len(edges))
            (a, b), (c, d) = edges[i], edges[j]
            if (a, d) not in present and (c, b) not in present:
                present ^= {(a, b), (c, d), (a, d), (c, b)}
                edges[i], edges[j] = (a, d), (c, b)
    return edges


def measure_speed(context: Context, stream: Path) -> Row:
    def search(threads: int) -> Contender:
        command = ("rings", "--file", stream, "--no-header", *SIZES, "--threads", threads, "--json")
        return Contender(f"{threads}", partial(timed, context.programs / "biclique", *command))

    def timed(*command: Argument) -> dict[str, float]:
        with started(*command) as process:
            return {"total_seconds": process.seconds(context.timeout)}

    one, two = search(1), search(2)
    peers = [
        Contender(peer.name, partial(timed, *peer.command, stream), may_time_out=True)
        for peer in context.peers
    ]
    race([one, two, *peers], context.runs, [])
    noise = write(shuffled(read(stream), 1), context.scratch / "shuffled.tsv")
    return {
        "rings": report.count(len(from_file(context, stream, "--top", 10_000))),
        "when shuffled": report.count(len(from_file(context, noise, "--top", 10_000))),
        **report.beside_peers(one, peers, "total_seconds"),
        "1 / 2 threads": report.ratio(one, two, "total_seconds"),
    }


def measure_planted(context: Context, stream: Path) -> list[Row]:
    edges, rows = read(stream), []
    for shape in SHAPES:
        ours: list[tuple[float, int]] = []
        theirs: dict[str, float] = {}
        for seed in range(context.runs):
            truth, inside, outside = plant(edges, shape, seed)
            path = write(edges + inside + outside, context.scratch / "planted.tsv")
            ranked = enumerate(from_file(context, path), 1)
            ours.append(max(((likeness(ring, truth), n) for n, ring in ranked), default=(0, 0)))
            for peer in context.peers if seed == 0 else ():
                found = lines_of(context, *peer.command, path)
                theirs[peer.name] = max((likeness(ring, truth) for ring in found), default=0)
        rows.append(
            {
                "ring": str(shape),
                "F": ", ".join(f"{value:.2f}" for value, _ in ours),
                "rank": ", ".join(str(rank) if value >= 0.5 else "-" for value, rank in ours),
                **{name: f"{value:.2f}" for name, value in theirs.items()},
            }
        )
    return rows


def measure_growth(context: Context, folder: Path) -> list[Row]:
    rows = []
    for edges in (context.edges, 10 * context.edges):
        stream = streams.write_generated(context, folder / "growth.tsv", edges)
        command = ("rings", "--file", stream, *SIZES, "--threads", 1)
        ours = Contender("rings", partial(context.biclique, *command))
        race([ours], context.runs, ["edges"])
        rows.append(
            {
                "edges": report.count(edges),
                "ns an edge": report.quotient(1e9 * ours.median("total_seconds"), edges),
                "peak bytes an edge": report.quotient(ours.median("peak"), edges),
            }
        )
    return rows


SUITE = Suite(
    title="Rings from scratch",
    method="`biclique rings --file` at (5,5). Times cover the whole process, for peers too. "
    "*Shuffled* is the graph after three rounds of edge swaps that keep every degree.",
    measure=measure_speed,
    takes_peers=True,
    by_default=False,
)
PLANTED_SUITE = Suite(
    title="Planted rings",
    method="One ring at a time, of accounts and targets, density and camouflage as given, on "
    "right vertices with at most 20 edges (or the least popular ones). F is the F-measure "
    "over both sides of the best match among the first 20 at (5,5), for each seed. A peer "
    "gets the first seed.",
    measure=measure_planted,
    takes_peers=True,
    by_default=False,
)
GROWTH_SUITE = Suite(
    title="Rings as the graph grows",
    method="`biclique rings --file` at (5,5) on one thread, on generated graphs of one local "
    "density, reading included.",
    measure=measure_growth,
    own_graphs=True,
    by_default=False,
)
