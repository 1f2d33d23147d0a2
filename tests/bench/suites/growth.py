"""The cost of a change, and the memory, as a graph of the same local density grows."""

from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, check_counts, race
from bench.context import BATCH_SIZE, Context, Row, Suite

FACTORS = (1, 10, 30)
INDEXES = {
    "bicliques": ("--track", "bicliques"),
    "cores": ("--track", "cores", "--current-cores"),
    "maximum": ("--track", "maximum", "--min-left", "3", "--min-right", "3"),
    "cliques": ("--kind", "general"),
}
STRUCTURES = ("adjacency_bytes", "name_bytes", "signature_bytes", "core_bytes")


def measure(context: Context, folder: Path) -> list[Row]:
    rows: dict[str, list[Row]] = {index: [] for index in INDEXES}
    for factor in FACTORS:
        edges = factor * context.edges
        whole = streams.write_generated(context, folder / "edges.tsv", edges)
        base, rest = streams.split(whole, context.edges // 10, folder)
        for index, flags in INDEXES.items():
            settings = ("--batch-size", str(BATCH_SIZE), "--threads", "1", *flags)
            ours = Contender(
                "replay", partial(context.biclique, "replay", rest, "--base", base, *settings)
            )
            counts = race([ours], context.runs, ["edges", "members"])
            if index in ("bicliques", "cliques"):
                listed = context.biclique("list", "--file", whole, "--count", *flags)["count"]
                check_counts(ours.name, ours.samples[0], "list --count", {index: listed})
            nanoseconds = 1e9 * ours.median("seconds")
            rows[index].append(
                {
                    "index": index,
                    "edges": report.count(edges),
                    "ns an update": report.quotient(nanoseconds, context.edges // 10),
                    "ns a changed member": report.quotient(nanoseconds, counts["members"]),
                    "bytes an edge": report.quotient(
                        sum(map(ours.median, STRUCTURES)), counts["edges"]
                    ),
                }
            )
    return [row for found in rows.values() for row in found]


SUITE = Suite(
    title="Growth",
    method="Generated graphs of one local density. A tenth of the smallest one's size is held "
    f"back, and inserted in batches of {BATCH_SIZE} on one thread. The maximum is at (3,3). Bytes "
    "are the engine's own account of the graph, its names and that index.",
    measure=measure,
    by_default=False,
    own_graphs=True,
)
