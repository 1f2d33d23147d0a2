"""The size of the engine's structures at the end of a stream."""

from pathlib import Path

from bench import report
from bench.compare import check_counts, value_of
from bench.context import Context, Row, Suite


def measure(context: Context, stream: Path) -> Row:
    fields = context.replay(stream, 1)
    bicliques, edges, signature_bytes, adjacency_bytes = (
        value_of("replay", fields, key)
        for key in ("bicliques", "edges", "signature_bytes", "adjacency_bytes")
    )
    check_counts("list --count", context.count(stream, 2), "replay", {"bicliques": bicliques})
    return {
        "bicliques": report.count(bicliques),
        "signature bytes a biclique": report.quotient(signature_bytes, bicliques),
        "edges": report.count(edges),
        "adjacency bytes an edge": report.quotient(adjacency_bytes, edges),
    }


SUITE = Suite(
    title="Memory",
    method="The engine's own account of its structures after `biclique replay` of each stream.",
    measure=measure,
)
