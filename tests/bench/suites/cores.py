"""Keeping all the cores current, one edge at a time."""

from dataclasses import replace
from pathlib import Path

from bench import churn, report
from bench.compare import Contender, race, value_of
from bench.context import Context, Row, Suite
from bench.process import BenchError, Fields

KINDS = ("insert", "delete")


def with_means(contender: Contender) -> Contender:
    """Adds the fields `insert` and `delete`: the mean seconds of each."""

    def run() -> Fields:
        fields = contender.run()
        for kind in KINDS:
            count = value_of(contender.name, fields, f"{kind}s")
            fields[kind] = value_of(contender.name, fields, f"{kind}_seconds") / max(count, 1)
        return fields

    return replace(contender, run=run)


def check_degeneracy(context: Context, edges: Path, degeneracy: int) -> None:
    def is_empty(k: int) -> bool:
        size = context.biclique("core", "--file", edges, "--alpha", k, "--beta", k, "--count")
        return size["left_count"] == 0

    if (degeneracy > 0 and is_empty(degeneracy)) or not is_empty(degeneracy + 1):
        raise BenchError(f"counts disagree: `degeneracy` is {degeneracy} by replay, not by peeling")


def measure(context: Context, stream: Path) -> Row:
    work = churn.of(context, stream)

    def replay() -> Fields:
        fields = work.replay(context, "--track", "cores", "--current-cores")
        return fields | {f"{kind}s": fields[f"{kind}_batches"] for kind in KINDS}

    ours = with_means(Contender("replay", replay))
    peers = [with_means(peer) for peer in context.rivals(work.updates, "--base", work.base)]
    counts = race([ours, *peers], context.runs, ["edges", "inserts", "deletes"])
    check_degeneracy(context, work.final, int(ours.median("degeneracy")))
    row = {
        "updates": report.count(counts["inserts"] + counts["deletes"]),
        "δ": report.count(ours.median("degeneracy")),
        "bytes an edge": report.quotient(ours.median("core_bytes"), counts["edges"]),
    }
    for kind in KINDS:
        row[kind] = report.seconds(ours, kind, "µs")
        for peer in peers:
            row[f"{peer.name} {kind}"] = report.seconds(peer, kind, "µs")
            row[f"{peer.name} / {kind}"] = report.ratio(peer, ours, kind)
    return row


SUITE = Suite(
    title="Cores",
    method=f"`biclique replay --track cores --current-cores`. {churn.METHOD} A time is the mean "
    "of one update, without loading, for peers too. Bytes are those of the core index at the end.",
    measure=measure,
    takes_peers=True,
)
