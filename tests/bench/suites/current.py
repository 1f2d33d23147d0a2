"""Keeping the answer current through a whole stream, against computing it once at the end."""

from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import BATCH_SIZE, Context, Row, Suite


def measure(context: Context, stream: Path) -> Row:
    ours = Contender("replay", lambda: context.replay(stream, 2))
    once = Contender("list --count", lambda: context.count(stream, 1))
    peers = context.rivals(stream)
    race([ours, once, *peers], context.runs, ["bicliques"])
    row = {
        "batches": report.count(ours.median("batches")),
        "whole stream": report.seconds(ours, "total_seconds"),
        "own static run": report.seconds(once, "total_seconds"),
    }
    for peer in peers:
        row[f"one {peer.name} run"] = report.seconds(peer, "total_seconds")
        row[f"{peer.name} / whole stream"] = report.ratio(peer, ours, "total_seconds")
    return row


SUITE = Suite(
    title="A whole stream against one static run",
    method=f"`biclique replay` on two threads, in batches of {BATCH_SIZE}, building every change's "
    "vertex lists. A static run only counts the final graph's bicliques, on one thread. Times "
    "cover whole processes.",
    measure=measure,
    takes_peers=True,
)
