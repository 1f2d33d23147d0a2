"""Dense graphs at high minimum sizes, where a maximal biclique is a frequent closed itemset."""

from functools import partial
from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import Context, Row, Suite

WHOLE = "total_seconds"
Cases = dict[str, tuple[tuple[int, int], ...]]
# Any other stream is measured at --min-sizes.
STATIC_CASES: Cases = {
    "chess": ((1500, 1), (700, 1)),
    "connect": ((55_000, 1), (20_000, 1)),
    "movielens": ((50, 5),),
    "online-retail": ((40, 5),),
}
STREAM_CASES: Cases = {"movielens": ((50, 5),), "online-retail": ((100, 2),)}


def flags(left: int, right: int) -> tuple[str, ...]:
    return ("--min-left", str(left), "--min-right", str(right))


def measure_static(context: Context, stream: Path) -> list[Row]:
    swapped = context.scratch / "swapped.tsv"
    with stream.open("rb") as lines:
        swapped.write_bytes(
            b"".join(b"%s\t%s\n" % tuple(line.rstrip().split(b"\t")[1::-1]) for line in lines)
        )
    rows = []
    for left, right in STATIC_CASES.get(stream.stem, context.min_sizes):
        one = Contender("list --count", partial(context.count, stream, 1, *flags(left, right)))
        two = Contender("on two threads", partial(context.count, stream, 2, *flags(left, right)))
        other = Contender("swapped", partial(context.count, swapped, 1, *flags(right, left)))
        peers = context.rivals(stream, *flags(left, right))
        counts = race([one, two, other, *peers], context.runs, ["bicliques"])
        row = {
            "minimum sizes": f"({left},{right})",
            "bicliques": report.count(counts["bicliques"]),
            "1 thread": report.seconds(one, WHOLE),
            "swapped / 1 thread": report.ratio(other, one, WHOLE),
            "1 / 2 threads": report.ratio(one, two, WHOLE),
        }
        rows.append(row | {f"{p.name} / 1 thread": report.ratio(p, one, WHOLE) for p in peers})
    return rows


def measure_stream(context: Context, stream: Path) -> list[Row]:
    rows = []
    for left, right in STREAM_CASES.get(stream.stem, context.min_sizes):
        one = Contender("replay", partial(context.replay, stream, 1, *flags(left, right)))
        two = Contender("on two threads", partial(context.replay, stream, 2, *flags(left, right)))
        peers = context.rivals(stream, *flags(left, right))
        race([one, two, *peers], context.runs, ["added", "removed", "bicliques"])
        row = {"minimum sizes": f"({left},{right})", "1 / 2 threads": report.ratio(one, two)}
        rows.append(row | report.beside_peers(one, peers, "seconds"))
    return rows


STATIC_SUITE = Suite(
    title="High minimum sizes",
    method="`biclique list --file --count`. Times cover the whole process, reading the file "
    "included, for peers too. *Swapped* is the same graph with its sides and sizes exchanged.",
    measure=measure_static,
    takes_peers=True,
    by_default=False,
)

STREAM_SUITE = Suite(
    title="Streaming at high minimum sizes",
    method="`biclique replay --track bicliques` in batches of 100, building every change's vertex "
    "lists. Times cover the batches alone.",
    measure=measure_stream,
    takes_peers=True,
    by_default=False,
)
