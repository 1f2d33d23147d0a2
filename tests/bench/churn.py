"""Finds or generates a stream's churn: a base graph, and single inserts and deletes on it."""

import random
from dataclasses import dataclass
from pathlib import Path

from bench.context import Context
from bench.process import Argument, Fields

MOST_INSERTS = 5000

METHOD = (
    "The updates are `NAME-churn.tsv` on `NAME-base.tsv`, one edge at a time on one thread. A "
    f"stream without those files gives up to {MOST_INSERTS:,} random edges to insert, in turn with "
    "as many to delete."
)


@dataclass(frozen=True)
class Churn:
    base: Path
    updates: Path
    # The edges after the updates.
    final: Path

    def replay(self, context: Context, *arguments: Argument) -> Fields:
        settings: list[Argument] = ["--base", self.base, "--batch-size", 1, "--threads", 1]
        return context.biclique("replay", self.updates, *settings, *arguments)


def edges_of(path: Path) -> list[bytes]:
    """The distinct edges of a stream, each as a line of TSV."""
    lines = path.read_bytes().splitlines()
    return list(dict.fromkeys(b"\t".join(line.split()) + b"\n" for line in lines))


def generate(stream: Path, base: Path, updates: Path) -> None:
    edges = edges_of(stream)
    chosen = random.Random(1).sample(edges, 2 * min(MOST_INSERTS, len(edges) // 10))
    inserts, deletes = chosen[::2], chosen[1::2]
    held_out = set(inserts)
    base.write_bytes(b"".join(edge for edge in edges if edge not in held_out))
    pairs = zip(inserts, deletes, strict=True)
    updates.write_bytes(b"".join(b"+\t" + new + b"-\t" + old for new, old in pairs))


def of(context: Context, stream: Path) -> Churn:
    name = stream.stem.removesuffix("-base")
    base, updates = (stream.with_name(f"{name}-{part}.tsv") for part in ("base", "churn"))
    if not (base.exists() and updates.exists()):
        base, updates = context.scratch / "base.tsv", context.scratch / "churn.tsv"
        generate(stream, base, updates)

    edges = dict.fromkeys(edges_of(base))
    for line in updates.read_bytes().splitlines():
        fields = line.split()
        edge = b"\t".join(fields[-2:]) + b"\n"
        if fields[:-2] == [b"-"]:
            edges.pop(edge, None)
        elif fields:
            edges[edge] = None
    final = context.scratch / "final.tsv"
    final.write_bytes(b"".join(edges))
    return Churn(base, updates, final)
