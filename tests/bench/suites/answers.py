"""Covers and association rules."""

import time
from functools import partial
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import Context, Row, Suite
from bench.process import Argument, Fields, started
from bench.serving import GRAPH, serving

WHOLE = "total_seconds"
TOP = 20
CONFIDENCE = "0.5"
# The support and the most items. Any other stream takes the first.
RULE_CASES = {"online-retail": ((100, 10), (60, 3), (30, 3))}


def measure_top(context: Context, stream: Path) -> Row:
    ours = Contender("cover", partial(context.biclique, "cover", "--file", stream, "--top", TOP))
    peers = context.rivals(stream, TOP)
    race([ours, *peers], context.runs, [])
    edges = {
        f"edges, {one.name}": report.count(one.median("covered"))
        for one in (ours, *peers)
        if one.samples
    }
    return edges | report.beside_peers(ours, peers, WHOLE)


def measure_whole(context: Context, stream: Path) -> Row:
    ours = Contender("cover", partial(context.biclique, "cover", "--file", stream))
    counts = race([ours], context.runs, ["groups", "lower_bound"])
    return {
        "groups": report.count(counts["groups"]),
        "lower bound": report.count(counts["lower_bound"]),
        "time": report.seconds(ours, WHOLE),
    }


def print_rules(context: Context, *arguments: Argument) -> Fields:
    lines, start = context.scratch / "rules.json", time.perf_counter()
    with started(context.programs / "biclique", "rules", "--json", "--file", *arguments) as process:
        process.move_output(lines, context.timeout)
        seconds = time.perf_counter() - start
    count = streams.length(lines)
    lines.unlink()
    return {WHOLE: seconds, "rules": count}


def measure_rules(context: Context, stream: Path) -> list[Row]:
    rows = []
    for support, items in RULE_CASES.get(stream.stem, RULE_CASES["online-retail"][:1]):
        flags = ("--min-support", str(support), "--min-confidence", CONFIDENCE)
        arguments = (stream, *flags, "--max-items", str(items))
        ours = Contender("rules", partial(print_rules, context, *arguments))
        peers = context.rivals(*arguments)
        counts = race([ours, *peers], context.runs, ["rules"])
        row = {"support": str(support), "items": str(items), "rules": report.count(counts["rules"])}
        rows.append(row | report.beside_peers(ours, peers, WHOLE))
    return rows


def measure_given(context: Context, stream: Path) -> Row:
    with serving(context) as (_, address):
        context.biclique("create", GRAPH, "--server", address, "--track", "cores")
        context.biclique("load", GRAPH, stream, "--server", address)
        program = context.programs / "bench_given"
        ours = Contender("rules --given", partial(context.run, program, address, GRAPH, stream))
        race([ours], context.runs, [])
    columns = {"median": "median", "p99": "p99", "empty RPC": "call"}
    return {heading: report.seconds(ours, key, "µs") for heading, key in columns.items()}


SUITES = {
    "cover": Suite(
        title="The first groups of a cover",
        method=f"`biclique cover --file --top {TOP}`. Times cover the whole process.",
        measure=measure_top,
        takes_peers=True,
        by_default=False,
    ),
    "whole-cover": Suite(
        title="Whole covers",
        method="`biclique cover --file`. Times cover the whole process.",
        measure=measure_whole,
        by_default=False,
    ),
    "rules": Suite(
        title="Association rules",
        method=f"`biclique rules --file --json` at a confidence of {CONFIDENCE}, from reading the "
        "file to writing the last line.",
        measure=measure_rules,
        takes_peers=True,
        by_default=False,
    ),
    "given": Suite(
        title="Rules for two given items",
        method="The C++ client asks a daemon for the ten most confident rules, 1,000 times, each "
        "time for two items of a random basket.",
        measure=measure_given,
        by_default=False,
    ),
}
