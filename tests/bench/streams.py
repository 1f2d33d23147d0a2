"""Finds or generates streams: files NAME.tsv with one edge to insert on each line."""

import itertools
from pathlib import Path

from bench.context import Context
from bench.process import BenchError, started

# The exponent of each generated stream's degrees. A lower one gives more bicliques.
GENERATED = {"sparse": "2.5", "dense": "2.1"}


def write_generated(context: Context, path: Path, edges: int, exponent: str = "2.5") -> Path:
    shape = ("--edges", str(edges), "--exponent", exponent, "--seed", "1")
    with started(context.programs / "biclique", "generate", *shape) as generator:
        generator.move_output(path, context.timeout)
    return path


def generate(context: Context) -> Path:
    """Writes seeded power-law streams and returns their folder."""
    folder = context.scratch / "streams"
    folder.mkdir()
    for name, exponent in GENERATED.items():
        write_generated(context, folder / f"{name}.tsv", context.edges, exponent)
    return folder


def split(stream: Path, last: int, folder: Path) -> tuple[Path, Path]:
    """Writes all but the `last` edges to one file, and those to another."""
    base, rest = folder / "split-base", folder / "split-rest"
    count = length(stream) - last
    with stream.open("rb") as lines, base.open("wb") as head, rest.open("wb") as tail:
        head.writelines(itertools.islice(lines, count))
        tail.writelines(lines)
    return base, rest


def select(folder: Path, names: list[str]) -> list[Path]:
    """The named streams of a folder, or all of them."""
    found = {path.stem: path for path in sorted(folder.glob("*.tsv")) if only_inserts(path)}
    if not found:
        raise BenchError(f"{folder} holds no stream: a file NAME.tsv with two names on each line")
    for name in names:
        if name not in found:
            raise BenchError(f"no stream of inserts is named {name}; there are {', '.join(found)}")
    return [found[name] for name in names or found]


def only_inserts(path: Path) -> bool:
    with path.open("rb") as lines:
        return {len(line.split(b"\t" if b"\t" in line else None)) for line in lines} == {2}


def length(stream: Path) -> int:
    with stream.open("rb") as lines:
        return sum(1 for _ in lines)
