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


def search(context: Context, edges: Path, sizes: tuple[int, int]) -> Contender:
    def run() -> Fields:
        fields = context.biclique("maximum", "--file", edges, "--threads", 1, *size_flags(sizes))
        return fields | {"maximum_edges": fields["edges"]}

    return Contender("maximum --file", run)


def measure_static(context: Context, stream: Path, sizes: tuple[int, int]) -> Row:
    ours = search(context, stream, sizes)
    peers = context.rivals(stream, *size_flags(sizes))
    counts = race([ours, *peers], context.runs, ["maximum_edges"])
    at = f"({sizes[0]},{sizes[1]})"
    row = {
        f"edges {at}": report.count(counts["maximum_edges"]),
        f"search {at}": report.seconds(ours, WHOLE),
    }
    for peer in peers:
        row[f"{peer.name} {at}"] = report.seconds(peer, WHOLE)
        row[f"{peer.name} / search {at}"] = report.ratio(peer, ours, WHOLE)
    return row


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
        row[f"{peer.name} / mean update"] = (
            report.quotient(peer.median(WHOLE), ours.median("mean"), "x")
            if peer.samples and ours.samples
            else "n/a"
        )
    return row


def measure(context: Context, stream: Path) -> Row:
    row: Row = {}
    for sizes in context.min_sizes:
        row |= measure_static(context, stream, sizes)
    return row | measure_updates(context, stream)


SUITE = Suite(
    title="Maximum biclique",
    method="A search is `biclique maximum --file` on one thread, at the minimum sizes shown. Its "
    "time covers the whole process, reading the file included, for peers too. An update is one of "
    f"`biclique replay --track maximum` at {CHURN_SIZES}, with an exact answer after each, against "
    f"one whole run of a peer on the resulting graph. {churn.METHOD}",
    measure=measure,
    takes_peers=True,
)
