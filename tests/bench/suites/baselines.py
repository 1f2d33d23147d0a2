"""The papers' experiments: the engine against two baselines, by batch size and minimum size."""

import json
import statistics
from pathlib import Path

from bench import report, streams
from bench.context import BATCH_SIZE, Chart, Context, Row, Suite
from bench.process import Fields, started

METHODS = {"engine": "bicliqued", "nearby": "recompute nearby", "whole": "recompute all"}
BATCH_SIZES = (1, 10, 100, 1_000, 10_000, 100_000)
MIN_SIZES = (1, 2, 4, 6, 8, 12)


def measure(context: Context, stream: Path) -> list[Row]:
    edges = streams.length(stream)
    runs: dict[tuple[int, int], list[Fields]] = {}
    for size, least in [
        *((size, 1) for size in BATCH_SIZES),
        *((BATCH_SIZE, least) for least in MIN_SIZES[1:]),
    ]:
        if size > edges:
            continue
        batches = max(1, min(5 * context.runs, edges // 10 // size))
        with started(context.programs / "bench_baselines", stream, size, batches, least) as program:
            runs[size, least] = [
                json.loads(line) for line in program.wait(context.timeout).splitlines()
            ]

    def mean(key: tuple[int, int], field: str) -> float:
        return statistics.mean(batch[field] for batch in runs[key])

    def chart(name: str, label: str, keys: dict[int, tuple[int, int]]) -> Chart:
        series = {
            title: [(float(x), mean(key, method)) for x, key in keys.items()]
            for method, title in METHODS.items()
        }
        return Chart(
            f"{stream.stem}-{name}",
            f"{stream.stem}: time against {label}",
            label,
            series,
            linear_x=name == "min-size",
        )

    changed = [
        batch
        for (_, least), found in runs.items()
        if least == 1
        for batch in found
        if batch["members"]
    ]
    points = {
        title: [(batch["members"], batch[method]) for batch in changed]
        for method, title in METHODS.items()
    }
    context.charts.append(
        Chart(
            f"{stream.stem}-change",
            f"{stream.stem}: time against size of change",
            "members of added and removed bicliques",
            points,
            joined=False,
        )
    )
    context.charts.append(
        chart("batch-size", "batch size", {key[0]: key for key in runs if key[1] == 1})
    )
    if edges >= BATCH_SIZE:
        context.charts.append(
            chart("min-size", "minimum size", {key[1]: key for key in runs if key[0] == BATCH_SIZE})
        )
    return [
        {
            "batch": report.count(key[0]),
            "minimum size": str(key[1]),
            "members changed": report.count(mean(key, "members")),
            "bicliqued": f"{report.number(1e3 * mean(key, 'engine'))} ms",
            "nearby / bicliqued": report.quotient(mean(key, "nearby"), mean(key, "engine"), "x"),
            "all / bicliqued": report.quotient(mean(key, "whole"), mean(key, "engine"), "x"),
        }
        for key in runs
    ]


SUITE = Suite(
    title="Against recomputing",
    method="The mean of the stream's last few batches, on one thread. *All* enumerates the new "
    "graph and compares it with stored signatures. *Nearby* enumerates the subgraph of the "
    "batch's ends and their neighbours, before and after. Both use our own kernel, and only count "
    "the change.",
    measure=measure,
)
