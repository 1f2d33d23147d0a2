"""Finding the maximum biclique from scratch, and keeping it current one edge at a time."""

from pathlib import Path

from bench import churn, report
from bench.compare import Contender, check_counts, race
from bench.context import Context, Row, Suite
from bench.process import Argument, Fields

WHOLE = "total_seconds"
CHURN_SIZES = (3, 3)
# No update may leave work to a later search, which would not be timed.
NO_BUDGET = ("--max-search-work", 2**60)


def size_flags(sizes: tuple[int, int]) -> list[Argument]:
    return ["--min-left", sizes[0], "--min-right", sizes[1]]


def search(context: Context, edges: Path, sizes: tuple[int, int], threads: int = 1) -> Contender:
    def run() -> Fields:
        flags = ("--threads", str(threads), *size_flags(sizes))
        fields = context.biclique("maximum", "--file", edges, *flags)
        return fields | {"maximum_edges": fields["edges"]}

    return Contender("maximum --file", run)


def measure_static(context: Context, stream: Path) -> list[Row]:
    rows = []
    for sizes in context.min_sizes:
        ours = search(context, stream, sizes)
        two = search(context, stream, sizes, threads=2)
        peers = context.rivals(stream, *size_flags(sizes))
        counts = race([ours, two, *peers], context.runs, ["maximum_edges"])
        row = {
            "minimum sizes": f"({sizes[0]},{sizes[1]})",
            "edges": report.count(counts["maximum_edges"]),
        }
        row |= report.beside_peers(ours, peers, WHOLE)
        rows.append(row | {"1 / 2 threads": report.ratio(ours, two, WHOLE)})
    return rows


def measure_updates(context: Context, stream: Path) -> Row:
    work = churn.of(context, stream)
    flags = size_flags(CHURN_SIZES)

    def replay() -> Fields:
        fields = work.replay(context, "--track", "maximum", *flags, *NO_BUDGET)
        check_counts("replay", fields, "its budget", {"inexact_batches": 0})
        return fields | {"mean": fields["seconds"] / max(fields["batches"], 1)}

    ours = Contender("replay", replay, may_time_out=True)
    peers = context.rivals(work.final, *flags)
    race([search(context, work.final, CHURN_SIZES), ours, *peers], context.runs, ["maximum_edges"])
    row = {
        "mean update": report.seconds(ours, "mean", "µs"),
        "worst update": report.seconds(ours, "worst_batch_seconds", "ms"),
    }
    for peer in peers:
        row[peer.name] = report.seconds(peer, WHOLE)
        row[f"{peer.name} / mean update"] = (
            report.quotient(peer.median(WHOLE), ours.median("mean"), "x")
            if peer.samples and ours.samples
            else "n/a"
        )
    return row


UPDATES_SUITE = Suite(
    title="Keeping the maximum biclique",
    method=f"`biclique replay --track maximum` at {CHURN_SIZES} on one thread, with an exact "
    "answer after each update, against one whole run of a peer on the resulting graph. "
    f"{churn.METHOD}",
    measure=measure_updates,
    takes_peers=True,
)

STATIC_SUITE = Suite(
    title="Static maximum biclique",
    method="`biclique maximum --file`. Times cover the whole process, reading the file included, "
    "for peers too.",
    measure=measure_static,
    takes_peers=True,
)
