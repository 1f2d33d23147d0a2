"""What it costs to search rings in time, beside the search without times."""

from functools import partial
from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import Context, Row, Suite
from bench.process import Fields, started
from bench.serving import GRAPH, serving
from bench.suites.rings import SIZES

IN_TIME = ("--within", "auto")


def generate(context: Context, path: Path, edges: int) -> Path:
    shape = ("--edges", edges, "--time-span", "365d", "--block-spread", "10m")
    with started(context.programs / "biclique", "generate", *shape) as generator:
        generator.move_output(path, context.timeout)
    return path


def ingest(context: Context, stream: Path, *flags: str) -> Fields:
    with serving(context) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *SIZES, "--track", "rings", *flags)
        return context.biclique("apply", *graph, stream)


def measure(context: Context, folder: Path) -> list[Row]:
    rows = []
    for edges in (context.edges, 10 * context.edges):
        stream = generate(context, folder / "timed.tsv", edges)
        search = partial(context.biclique, "rings", "--file", stream, *SIZES, "--threads", 1)
        timed, plain = Contender("timed", partial(search, *IN_TIME)), Contender("plain", search)
        race([timed, plain], context.runs, [])
        feed = partial(ingest, context, stream)
        timed_feed = Contender("timed", partial(feed, *IN_TIME))
        plain_feed = Contender("plain", feed)
        race([timed_feed, plain_feed], context.runs, ["edges_inserted"])
        rows.append(
            {
                "edges": report.count(edges),
                "ns an edge": report.quotient(1e9 * timed.median("total_seconds"), edges),
                "peak bytes an edge": report.quotient(timed.median("peak"), edges),
                "time / without times": report.ratio(timed, plain, "total_seconds"),
                "memory / without times": report.ratio(timed, plain, "peak"),
                "share of the ingest rate": report.ratio(plain_feed, timed_feed, "total_seconds"),
            }
        )
    return rows


SUITE = Suite(
    title="The cost of rings in time",
    method="`biclique rings --file --within auto` at (5,5) on one thread, reading included, on "
    "generated graphs whose edges spread over a year. The last column compares `biclique apply` in "
    "synced batches of 100 to a graph that tracks rings with and without `--within auto`.",
    measure=measure,
    own_graphs=True,
    by_default=False,
)
