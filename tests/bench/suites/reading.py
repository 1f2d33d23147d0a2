"""Reading an edge list into a graph, at two sizes."""

from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import Context, Row, Suite

WHOLE = "total_seconds"


def measure(context: Context, folder: Path) -> list[Row]:
    rows = []
    for edges in (context.edges, 10 * context.edges):
        path = streams.write_generated(context, folder / "edges.tsv", edges)
        ours = Contender(
            "core --file",
            partial(context.biclique, "core", "--file", path, "--alpha", 1, "--beta", 1, "--count"),
        )
        peers = context.rivals(path)
        race([ours, *peers], context.runs, ["left_count", "right_count"])
        row = {
            "edges": report.count(edges),
            "time": report.seconds(ours, WHOLE),
            "ns an edge": report.quotient(1e9 * ours.median(WHOLE), edges),
            "peak bytes an edge": report.quotient(ours.median("peak"), edges),
        }
        for peer in peers:
            row[peer.name] = report.seconds(peer, WHOLE)
            row[f"{peer.name} / time"] = report.ratio(peer, ours, WHOLE)
        rows.append(row)
    return rows


SUITE = Suite(
    title="Reading files",
    method="The whole of `biclique core --file --alpha 1 --beta 1 --count`, which reads a "
    "generated edge list, builds its graph and counts the vertices.",
    measure=measure,
    takes_peers=True,
    own_graphs=True,
)
