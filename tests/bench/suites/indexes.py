"""What the cores add to a stream."""

from functools import partial
from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import Argument
from bench.suites import shapes


def compare(context: Context, stream: Path, *flags: Argument) -> Row:
    replay = partial(context.biclique, "replay", stream, "--batch-size", BATCH_SIZE, "--threads", 2)
    without = Contender(
        "without the cores", partial(replay, *flags, "--track", "bicliques,maximum")
    )
    default = Contender("all three", partial(replay, *flags))
    race([without, default], context.runs, ["added", "removed", "bicliques", "maximum_edges"])
    return {
        without.name: report.seconds(without),
        default.name: report.seconds(default),
        "all three / without": report.ratio(default, without),
    }


def measure(context: Context, stream: Path) -> list[Row]:
    return [
        {"minimum sizes": f"({left},{right})"}
        | compare(context, stream, "--min-left", left, "--min-right", right)
        for left, right in context.min_sizes
    ]


def measure_shapes(context: Context, folder: Path) -> list[Row]:
    return [
        {"shape": name} | compare(context, shapes.write(context, folder, name), "--no-header")
        for name in ("tall", "wide", "bursts")
    ]


METHOD = (
    f"`biclique replay` in batches of {BATCH_SIZE} on two threads, with the default indexes and "
    "with `--track bicliques,maximum`. The time includes bringing the cores up to date at the end."
)
SUITE = Suite(title="The cost of the cores", method=METHOD, measure=measure)
SHAPES_SUITE = Suite(
    title="The cost of the cores on hard shapes",
    method="The same on the [shapes that hurt](#shapes-that-hurt).",
    measure=measure_shapes,
    own_graphs=True,
)
