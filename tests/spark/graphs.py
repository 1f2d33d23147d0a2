"""Small random graphs, and their maximal bicliques by brute force."""

import json
import os
import random
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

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


Update = tuple[str, str, str]
Event = tuple[str, Biclique]


def random_batch(seed: int, left: int, right: int, size: int) -> list[Update]:
    """It has repeats, updates that change nothing, and new vertices."""
    pick = random.Random(seed)
    return [
        (pick.choice("++-"), str(pick.randrange(left + 1)), str(pick.randrange(right + 1)))
        for _ in range(size)
    ]


def applied(edges: list[Edge], batch: list[Update], general: bool = False) -> list[Edge]:
    present: set[Edge] = set()
    for op, u, v in [("+", *edge) for edge in edges] + batch:
        both = {(u, v), (v, u)} if general else {(u, v)}
        present = present | both if op == "+" else present - both
    return sorted((u, v) for u, v in present if not general or u != v)


def brute_force_change(
    edges: list[Edge], batch: list[Update], sizes: tuple[int, int], general: bool = False
) -> list[Event]:
    later = applied(edges, batch, general)
    before, after = (set(brute_force(state, sizes, general)) for state in (edges, later))

    def reason(group: Biclique) -> str:
        whole = {(u, v) for u in group[0] for v in group[1]} <= set(later)
        return "subsumed" if whole else "broken"

    added = [("added", group) for group in after - before]
    return sorted(added + [(reason(group), group) for group in before - after])


def events(records: Iterable[Mapping[str, Any]], general: bool = False) -> list[Event]:
    """Keeps repeats. A removal counts under its reason."""
    return sorted(
        (
            record["reason"] if record["event"] == "removed" else record["event"],
            canonical(record["left"], record["right"], general),
        )
        for record in records
    )


def parse_events(text: str, general: bool = False) -> list[Event]:
    return events((json.loads(line) for line in text.split("\n") if line), general)
