"""How evenly each vertex order spreads the search over Spark's tasks."""

import json
import os
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.compare import check_counts
from bench.context import Context, Row, Suite
from bench.process import started

DEV = Path(__file__).resolve().parents[3] / "dev"
TASKS = 100


@dataclass(frozen=True)
class Task:
    stage: int
    seconds: float
    shuffled: int
    read_records: int

    @staticmethod
    def of(end: Any) -> "Task":
        metrics = end["Task Metrics"]
        return Task(
            end["Stage ID"],
            metrics["Executor Run Time"] / 1e3,
            metrics["Shuffle Write Metrics"]["Shuffle Bytes Written"],
            metrics["Input Metrics"]["Records Read"],
        )


def run_job(context: Context, edges: Path, *words: str, cores: int) -> tuple[int, list[Task]]:
    """The number of lines that the job writes, and its tasks."""
    with (
        tempfile.TemporaryDirectory(dir=context.scratch) as logs,
        tempfile.TemporaryDirectory(dir=context.scratch) as out,
    ):
        settings = {"enabled": "true", "dir": logs, "compress": "false", "rolling.enabled": "false"}
        flags = [f"--conf=spark.eventLog.{key}={value}" for key, value in settings.items()]
        flags += [os.environ.get("BICLIQUE_SPARK_FLAGS", ""), f"--master=local[{cores}]"]
        job = [str(DEV), "spark", str(edges), out, *words]
        with started("env", f"BICLIQUE_SPARK_FLAGS={' '.join(flags)}", *job) as process:
            process.wait(context.timeout)
        found = sum(part.read_bytes().count(b"\n") for part in Path(out).glob("part-*"))
        lines = [line for log in Path(logs).iterdir() for line in log.read_text().splitlines()]
    events = map(json.loads, lines)
    return found, [Task.of(event) for event in events if event["Event"] == "SparkListenerTaskEnd"]


def run(context: Context, stream: Path, order: str, bicliques: float) -> Row:
    # One task at a time, so that none is slowed by another.
    found, tasks = run_job(context, stream, "--order", order, "--tasks", str(TASKS), cores=1)
    check_counts(order, {"bicliques": found}, "list --count", {"bicliques": bicliques})
    search = max(task.stage for task in tasks)
    times = [task.seconds for task in tasks if task.stage == search]
    before = sum(task.seconds for task in tasks if task.stage != search)
    shuffled = sum(task.shuffled for task in tasks)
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
