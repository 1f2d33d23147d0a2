"""How evenly each vertex order spreads the search over Spark's tasks."""

import json
import os
import statistics
import tempfile
from pathlib import Path
from typing import Any

from bench.compare import check_counts
from bench.context import Context, Row, Suite
from bench.process import started

DEV = Path(__file__).resolve().parents[3] / "dev"
TASKS = 100


def task_ends(log_folder: Path) -> list[Any]:
    events = [
        json.loads(line) for log in log_folder.iterdir() for line in log.read_text().splitlines()
    ]
    return [event for event in events if event["Event"] == "SparkListenerTaskEnd"]


def run(context: Context, stream: Path, order: str, bicliques: float) -> Row:
    with (
        tempfile.TemporaryDirectory(dir=context.scratch) as logs,
        tempfile.TemporaryDirectory(dir=context.scratch) as out,
    ):
        settings = {"enabled": "true", "dir": logs, "compress": "false", "rolling.enabled": "false"}
        flags = [f"--conf=spark.eventLog.{key}={value}" for key, value in settings.items()]
        # One task at a time, so that none is slowed by another.
        flags += [os.environ.get("BICLIQUE_SPARK_FLAGS", ""), "--master=local[1]"]
        job = [str(DEV), "spark", str(stream), out, "--order", order, "--tasks", str(TASKS)]
        with started("env", f"BICLIQUE_SPARK_FLAGS={' '.join(flags)}", *job) as process:
            process.wait(context.timeout)
        found = sum(part.read_bytes().count(b"\n") for part in Path(out).glob("part-*"))
        check_counts(order, {"bicliques": found}, "list --count", {"bicliques": bicliques})
        tasks = [(end["Stage ID"], end["Task Metrics"]) for end in task_ends(Path(logs))]
    search = max(stage for stage, _ in tasks)
    times = [metrics["Executor Run Time"] / 1e3 for stage, metrics in tasks if stage == search]
    before = sum(metrics["Executor Run Time"] / 1e3 for stage, metrics in tasks if stage != search)
    shuffled = sum(
        metrics["Shuffle Write Metrics"]["Shuffle Bytes Written"] for _, metrics in tasks
    )
    return {
        "order": f"`{order}`",
        "before the search": f"{before:.0f} s",
        "search": f"{sum(times):.1f} s",
        "median task": f"{statistics.median(times):.2f} s",
        "longest task": f"{max(times):.2f} s",
        "search / longest": f"{sum(times) / max(*times, 1e-3):.0f}",
        "shuffled": f"{shuffled / 1e6:.0f} MB",
    }


def measure(context: Context, stream: Path) -> list[Row]:
    bicliques = context.count(stream, 2)["bicliques"]
    return [run(context, stream, order, bicliques) for order in ("id", "degree", "reach")]


SUITE = Suite(
    title="Spark",
    method=f"One run of `./dev spark` under each order, with {TASKS} tasks on one core. From "
    "Spark's event log: the summed task time before the search and in it, the median and the "
    "longest search task, and the compressed bytes that all stages shuffle.",
    measure=measure,
    by_default=False,
)
