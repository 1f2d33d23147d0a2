"""One batch on Spark, on graphs of two sizes, against enumerating them."""

import random
import shutil
from pathlib import Path

from bench import streams
from bench.compare import check_counts
from bench.context import BICLIQUES_ONLY, Context, Row, Suite
from bench.suites.spark import Task, run_job

UPDATES = 1000


def write_batch(whole: Path, folder: Path) -> tuple[Path, Path]:
    """Holds random edges back to insert them, and deletes as many others."""
    chosen = random.Random(1).sample(range(streams.length(whole)), UPDATES)
    marks = {line: b"+-"[i % 2 :][:1] for i, line in enumerate(chosen)}
    base, batch = folder / "base.tsv", folder / "batch.tsv"
    with whole.open("rb") as lines, base.open("wb") as kept, batch.open("wb") as updates:
        for number, line in enumerate(lines):
            if mark := marks.get(number):
                updates.write(mark + b"\t" + line)
            if mark != b"+":
                kept.write(line)
    return base, batch


def seconds(tasks: list[Task]) -> float:
    return sum(task.seconds for task in tasks)


def run(context: Context, folder: Path, edges: int) -> Row:
    base, batch = write_batch(streams.write_generated(context, folder / "all.tsv", edges), folder)
    sizes = ("--min-left", "2", "--min-right", "2")
    flags = ("--input-format", "text", "--tasks", "16", *sizes)
    found, tasks = run_job(context, base, *flags, "--changes", str(batch), cores=2)
    truth = context.biclique(
        "replay", batch, "--base", base, "--batch-size", UPDATES, *BICLIQUES_ONLY, *sizes
    )
    check_counts("Spark", {"lines": found}, "replay", {"lines": truth["added"] + truth["removed"]})
    _, whole = run_job(context, base, *flags, cores=2)
    search = [task for task in tasks if task.stage == max(one.stage for one in tasks)]
    scans = [task for task in tasks if task.read_records > UPDATES]
    return {
        "edges": f"{edges:,}",
        "changes": f"{found:,}",
        "scanning": f"{seconds(scans):.0f} s",
        "search": f"{seconds(search):.1f} s",
        "all tasks": f"{seconds(tasks):.0f} s",
        "shuffled": f"{sum(task.shuffled for task in tasks) / 1e6:.1f} MB",
        "enumerating": f"{seconds(whole):.0f} s",
        "its shuffle": f"{sum(task.shuffled for task in whole) / 1e6:,.0f} MB",
        "batch / enumerating": f"{seconds(tasks) / seconds(whole):.2f}",
    }


def measure(context: Context, folder: Path) -> list[Row]:
    rows = []
    for edges in (context.edges // 10, context.edges):
        own = folder / str(edges)
        own.mkdir()
        rows.append(run(context, own, edges))
        shutil.rmtree(own)
    return rows


SUITE = Suite(
    title="Changes on Spark",
    method=f"One run of `./dev spark --changes` with {UPDATES:,} random inserts and deletes, on "
    "generated graphs in text files, at (2,2) on two cores. Times are summed over the tasks, from "
    "Spark's event log. *Scanning* is the tasks that read the edges, and *enumerating* is the "
    "whole job without `--changes`.",
    measure=measure,
    by_default=False,
    own_graphs=True,
)
