"""Finds or generates streams: files NAME.tsv with one edge to insert on each line."""

from pathlib import Path

from bench.context import Context
from bench.process import BenchError, started

# The exponent of each generated stream's degrees. A lower one gives more bicliques.
GENERATED = {"sparse": "2.5", "dense": "2.1"}


def generate(context: Context, edges: int) -> Path:
    """Writes seeded power-law streams and returns their folder."""
    folder = context.scratch / "streams"
    folder.mkdir()
    for name, exponent in GENERATED.items():
        shape = ("--edges", str(edges), "--exponent", exponent, "--seed", "1")
        with started(context.programs / "biclique", "generate", *shape) as generator:
            (folder / f"{name}.tsv").write_text(generator.wait(context.timeout))
    return folder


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
        return {len(line.split()) for line in lines} == {2}


def length(stream: Path) -> int:
    with stream.open("rb") as lines:
        return sum(1 for _ in lines)
