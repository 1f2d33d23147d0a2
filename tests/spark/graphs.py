"""Small random graphs, and their maximal bicliques by brute force."""

import json
import os
import random
from collections.abc import Iterable
from pathlib import Path

BIN = Path(os.environ["BICLIQUE_BIN"])
ROOT = Path(__file__).resolve().parents[2]

Edge = tuple[str, str]
Biclique = tuple[tuple[str, ...], tuple[str, ...]]


def random_edges(seed: int, left: int, right: int, density: float) -> list[Edge]:
    chance = random.Random(seed).random
    return [(str(u), str(v)) for u in range(left) for v in range(right) if chance() < density]


def canonical(left: Iterable[str], right: Iterable[str], general: bool) -> Biclique:
    a, b = tuple(sorted(left)), tuple(sorted(right))
    return (b, a) if general and b < a else (a, b)


def brute_force(edges: list[Edge], sizes: tuple[int, int], general: bool = False) -> list[Biclique]:
    """Closes the neighbourhoods under intersection."""
    if general:
        edges = [edge for u, v in edges if u != v for edge in ((u, v), (v, u))]
    neighbours: dict[str, set[str]] = {}
    for u, v in edges:
        neighbours.setdefault(u, set()).add(v)
    closed: set[frozenset[str]] = set()
    for row in neighbours.values():
        closed |= {side & row for side in closed} | {frozenset(row)}
    pairs = [([u for u, row in neighbours.items() if side <= row], side) for side in closed]
    return sorted(
        {canonical(a, b, general) for a, b in pairs if len(a) >= sizes[0] and len(b) >= sizes[1]}
    )


def parse(text: str, general: bool = False) -> list[Biclique]:
    """Keeps repeats, so that a biclique found twice shows."""
    records = [json.loads(line) for line in text.split("\n") if line]
    return sorted(canonical(record["left"], record["right"], general) for record in records)
