"""The benchmark's subscribers in Python. Each prints its figures as JSON.

Usage: python_subscriber.py HOST:PORT GRAPH WAY AFTER UNTIL [FILE_OF_NAMES]
"""

import asyncio
import json
import statistics
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

# The interpreter may have the client of any release.
biclique = import_module("biclique")
grpc = import_module("grpc")
pb = import_module("biclique.v1.biclique_pb2")

ADDRESS, GRAPH, WAY = sys.argv[1:4]
AFTER, UNTIL = map(int, sys.argv[4:6])
NAMES = Path(sys.argv[6]).read_text().split() if sys.argv[6:] else []
Figures = dict[str, float]


def follow(count: Callable[[Any], int], **options: Any) -> Figures:
    graph = biclique.Client(ADDRESS).graph(GRAPH)
    if count is rows:  # Imports the libraries.
        rows(next(graph.watch(after=0)))
    start = time.perf_counter()
    changes = sum(map(count, graph.watch(until=UNTIL, **options or {"after": AFTER})))
    return {"changes": changes, "seconds": time.perf_counter() - start}


def objects(change: Any) -> int:
    return len(change.added) + len(change.removed)


def rows(change: Any) -> int:
    return len(biclique.to_frame(change, "arrow", by="group"))


async def receive(filters: list[dict[str, Any]], packed: bool) -> Figures:
    """One watch for each filter, which only counts its bytes."""

    async def one(channel: Any, wanted: dict[str, Any]) -> int:
        request = pb.WatchRequest(
            graph=GRAPH, after={"revision": AFTER}, filter=wanted, accepts_packed_groups=packed
        )
        call = channel.unary_stream("/biclique.v1.BicliqueService/Watch")
        total = 0
        async for message in call(request.SerializeToString()):
            total += len(message)
            last = pb.WatchResponse.FromString(message).events[-1]
            if last.revision >= UNTIL and last.WhichOneof("event") in ("commit", "progress"):
                break
        return total

    async with grpc.aio.insecure_channel(ADDRESS, [("grpc.enable_http_proxy", 0)]) as channel:
        return {"bytes": sum(await asyncio.gather(*(one(channel, wanted) for wanted in filters)))}


async def delay_of_loop() -> Figures:
    """How late a task that sleeps for a millisecond wakes up beside a watch."""
    delays = []

    async def tick() -> None:
        while True:
            start = time.perf_counter()
            await asyncio.sleep(0.001)
            delays.append(time.perf_counter() - start - 0.001)

    async with biclique.aio.Client(ADDRESS) as client:
        ticking = asyncio.create_task(tick())
        async for change in (await client.graph(GRAPH)).watch(after=AFTER, until=UNTIL):
            objects(change)
        ticking.cancel()
    return {"seconds": statistics.quantiles(delays, n=100)[-1]}


WAYS: dict[str, Callable[[], Figures]] = {
    "objects": lambda: follow(objects),
    "arrow": lambda: follow(rows),
    "pieces": lambda: follow(objects, snapshot=True, pieces=True),
    "loop": lambda: asyncio.run(delay_of_loop()),
    "plain": lambda: asyncio.run(receive([{}], packed=False)),
    "itemsets": lambda: asyncio.run(
        receive([{"by": "SIDE_RIGHT", "omit": "SIDE_LEFT"}], packed=False)
    ),
    "whole": lambda: asyncio.run(receive([{}], packed=True)),
    "list": lambda: asyncio.run(receive([{"any": {"left": NAMES}}], packed=True)),
    "each": lambda: asyncio.run(receive([{"left": [name]} for name in NAMES], packed=True)),
    "absent": lambda: asyncio.run(receive([{"left": ["no such name"]}], packed=True)),
}
print(json.dumps(WAYS[WAY]()))
