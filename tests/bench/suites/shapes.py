"""Graphs and orders that tend to hurt."""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import Context, Row, Suite

Edges = list[tuple[int, int]]


def hub(size: int, rng: random.Random) -> Edges:
    """One product that everybody has, and for one user in five another of many."""
    edges = [(user, 0) for user in range(size)]
    edges += [(rng.randrange(size), 1 + rng.randrange(size // 50 + 1)) for _ in range(size // 5)]
    rng.shuffle(edges)
    return edges


def tall(size: int, rng: random.Random) -> Edges:
    """24 columns, an eighth full, row by row."""
    return [(row, column) for row in range(size // 80 + 1) for column in rng.sample(range(24), 3)]


def wide(size: int, rng: random.Random) -> Edges:
    """The same, turned over and in random order."""
    edges = [(column, row) for row, column in tall(size, rng)]
    rng.shuffle(edges)
    return edges


def bursts(size: int, rng: random.Random) -> Edges:
    """Each user in turn takes 200 products, the popular ones more often."""
    products = size // 50 + 1
    return [
        (user, int(products * rng.random() ** 2))
        for user in range(size // 2000 + 1)
        for _ in range(200)
    ]


SHAPES: dict[str, tuple[Callable[[int, random.Random], Edges], int]] = {
    "hub": (hub, 2),
    "tall": (tall, 1),
    "wide": (wide, 1),
    "bursts": (bursts, 1),
}
BATCH_SIZES = (1, 100, 100_000)


def write(context: Context, folder: Path, name: str) -> Path:
    path = folder / f"{name}.tsv"
    edges = SHAPES[name][0](context.edges, random.Random(1))
    path.write_text("".join(f"{u}\t{v}\n" for u, v in edges))
    return path


def measure(context: Context, folder: Path) -> list[Row]:
    rows = []
    for name, (_, least) in SHAPES.items():
        path = write(context, folder, name)
        flags = (
            "--no-header",
            "--min-left",
            str(least),
            "--min-right",
            str(least),
            "--threads",
            "1",
        )
        replays = [
            Contender(
                f"batches of {size:,}",
                partial(context.biclique, "replay", path, "--batch-size", size, *flags),
                may_time_out=True,
            )
            for size in BATCH_SIZES
        ]
        once = Contender("list --count", partial(context.count, path, 1, *flags[:-2]))
        counts = race([once, *replays], context.runs, ["bicliques"])
        row = {
            "shape": name,
            "updates": report.count(streams.length(path)),
            "bicliques": report.count(counts["bicliques"]),
        }
        row["one static run"] = report.seconds(once, "total_seconds")
        rows.append(row | {replay.name: report.seconds(replay) for replay in replays})
    return rows


SUITE = Suite(
    title="Shapes that hurt",
    method="Whole streams with all three indexes, on one thread. *Hub*: one vertex with `--edges` "
    "neighbours, at minimum sizes (2,2). *Tall*: a matrix of 24 columns, row by row. *Wide*: its "
    "transpose, shuffled. *Bursts*: 200 edges from each user in turn.",
    measure=measure,
    own_graphs=True,
)
