"""What it costs to follow a graph, for the daemon and for subscribers in Python."""

import contextlib
import math
import random
import sqlite3
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path

from bench import report, streams
from bench.compare import Contender, race
from bench.context import BATCH_SIZE, Context, Row, Suite
from bench.process import Argument, Fields, Process, started
from bench.serving import GRAPH, serving
from bench.suites.background import BACKGROUND, KEPT

SUBSCRIBER = Path(__file__).parents[1] / "python_subscriber.py"
MIRROR = Path(__file__).parents[3] / "client/examples/sqlite/mirror.py"
ACCOUNTS = 1000
EDGES_A_SECOND = 5000
FILTERED = {"list": "a list", "each": "a watch for each", "absent": "an absent name"}


@dataclass(frozen=True)
class Served:
    """A graph that has taken a whole stream."""

    context: Context
    daemon: Process
    address: str
    last: int

    def python(
        self, way: str, after: int, *more: Argument, program: str = sys.executable
    ) -> Fields:
        before = self.daemon.cpu_seconds()
        arguments = self.address, GRAPH, way, after, self.last, *more
        figures = self.context.run(program, SUBSCRIBER, *arguments)
        return figures | {"cpu": self.daemon.cpu_seconds() - before}

    def command(self, after: int, *flags: Argument) -> Fields:
        """Its output is thrown away."""
        watch = "watch", GRAPH, "--server", self.address, "--after", after, "--until", self.last
        script = '"$@" --json >/dev/null && echo {}'
        figures = self.context.run(
            "sh", "-c", script, "sh", self.context.programs / "biclique", *watch, *flags
        )
        return {"seconds": figures["total_seconds"]}


@contextlib.contextmanager
def filled(context: Context, stream: Path, options: tuple[Argument, ...]) -> Iterator[Served]:
    with serving(context, flags=("--history-size", "8GiB")) as (daemon, address):
        graph = GRAPH, "--server", address
        context.biclique("create", *graph, *options)
        context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
        time.sleep(streams.length(stream) / 1e5)  # For the checkpoint and the compactions.
        yield Served(context, daemon, address, math.ceil(streams.length(stream) / BATCH_SIZE))


def measure_python(options: tuple[Argument, ...], context: Context, stream: Path) -> Row:
    with filled(context, stream, options) as graph:
        after = graph.last * 9 // 10
        command = Contender("command", partial(graph.command, after))
        arrow, objects, loop, pieces = (
            Contender(way, partial(graph.python, way, after))
            for way in ("arrow", "objects", "loop", "pieces")
        )
        peers = [
            Contender(peer.name, partial(graph.python, "objects", after, program=peer.command[0]))
            for peer in context.peers
        ]
        changes = race([arrow, objects, *peers], context.runs, ["changes"])["changes"]
        race([command, loop, pieces], context.runs, [])
    return {
        "`watch --json`, changes/s": report.count(changes / command.median("seconds")),
        "Arrow against that": report.ratio(command, arrow),
        "objects, changes/s": report.count(changes / objects.median("seconds")),
        **{f"against {peer.name}": report.ratio(peer, objects) for peer in peers},
        "asyncio's delay, 99th percentile": report.seconds(loop, unit="ms"),
        "snapshot, groups": report.count(pieces.median("changes")),
        "its memory in pieces": f"{pieces.median('peak') / 2**20:.0f} MiB",
    }


def write_accounts(context: Context, stream: Path) -> Path:
    accounts = sorted({line.split()[0] for line in stream.read_text().splitlines()})
    names = context.scratch / "accounts"
    names.write_text("\n".join(random.Random(1).sample(accounts, min(ACCOUNTS, len(accounts)))))
    return names


def live_cpu(context: Context, stream: Path, way: str) -> Fields:
    last = math.ceil(streams.length(stream) / BATCH_SIZE)
    with serving(context) as (daemon, address):
        graph = GRAPH, "--server", address
        context.biclique("create", *graph)
        arguments = address, GRAPH, way, 0, last, write_accounts(context, stream)
        with started(sys.executable, SUBSCRIBER, *arguments) as subscriber:
            time.sleep(streams.length(stream) / 1e5)  # For the watches to begin.
            context.biclique("apply", *graph, stream, "--batch-size", BATCH_SIZE)
            return subscriber.fields(context.timeout) | {"cpu": daemon.cpu_seconds()}


def measure_live(context: Context, stream: Path) -> Row:
    whole, *others = watches = [
        Contender(way, partial(live_cpu, context, stream, way)) for way in ("whole", *FILTERED)
    ]
    race(watches, context.runs, [])
    return cpu_cells(whole, others)


def cpu_cells(whole: Contender, others: list[Contender]) -> Row:
    ratios = {FILTERED[one.name]: report.ratio(one, whole, "cpu") for one in others}
    return {"CPU, whole feed": report.seconds(whole, "cpu")} | ratios


def measure_daemon(options: tuple[Argument, ...], context: Context, stream: Path) -> Row:
    names = write_accounts(context, stream)
    with filled(context, stream, options) as graph:
        whole, *others = watches = [
            Contender(way, partial(graph.python, way, 0, names)) for way in ("whole", *FILTERED)
        ]
        shapes = [
            [Contender(way, partial(graph.python, way, after)) for way in ("plain", "itemsets")]
            for after in (0, graph.last * 9 // 10)
        ]
        replay = Contender("replay", partial(graph.command, 0))
        net = Contender("net", partial(graph.command, 0, "--every", "0s"))
        race([*watches, replay, net], context.runs, [])
        race([*shapes[0], *shapes[1]], 1, [])
    return {
        "replay": report.seconds(replay),
        "replay / `--every`": report.ratio(replay, net),
        "bytes, plain / itemsets": report.ratio(shapes[0][0], shapes[0][1], "bytes"),
        "in the last tenth": report.ratio(shapes[1][0], shapes[1][1], "bytes"),
    } | cpu_cells(whole, others)


def mirrored_revision(database: Path) -> int:
    with (
        contextlib.suppress(sqlite3.OperationalError, TypeError),
        contextlib.closing(sqlite3.connect(database)) as connection,
    ):
        return int(connection.execute("SELECT revision FROM place").fetchone()[0])
    return 0


def longest_lag(context: Context, stream: Path, *flags: Argument) -> Fields:
    """The most time from the sending of a revision until the table has it."""
    client = import_module("biclique")
    edges = [tuple(line.split()) for line in stream.read_text().splitlines()]
    batches = [edges[at : at + BATCH_SIZE] for at in range(0, len(edges), BATCH_SIZE)]
    database = context.scratch / f"mirror-{time.monotonic_ns()}.db"
    with serving(context) as (_, address):
        context.biclique("create", GRAPH, "--server", address, *KEPT, *BACKGROUND)
        graph = client.Client(address).graph(GRAPH)
        mirror = sys.executable, MIRROR, GRAPH, database, "--every", "1s", *flags
        with started("env", f"BICLIQUE_SERVER={address}", *mirror):
            start, sent, lag = time.monotonic(), 0, 0.0
            while (reached := mirrored_revision(database)) < len(batches):
                now = time.monotonic() - start
                lag = max(lag, now - reached * BATCH_SIZE / EDGES_A_SECOND)
                for batch in batches[sent : int(now * EDGES_A_SECOND / BATCH_SIZE) + 1]:
                    sent = graph.apply(batch).revision
                if lag > context.timeout:
                    break
                time.sleep(0.02)
    return {"seconds": lag}


def measure_mirror(context: Context, stream: Path) -> Row:
    ways = {"with all members": (), "`--itemsets`": ("--itemsets",)}
    mirrors = [
        Contender(name, partial(longest_lag, context, stream, *flags))
        for name, flags in ways.items()
    ]
    race(mirrors, context.runs, [])
    return {one.name: report.seconds(one) for one in mirrors}


PYTHON_METHOD = (
    "The stream is applied in batches of 100, and each subscriber then reads the changes of its "
    "last tenth. A peer is an interpreter that has another release's client."
)
DAEMON_METHOD = (
    "The stream is applied in batches of 100, and each subscriber then reads its whole history. "
    f"The list and the single watches name {ACCOUNTS:,} random left vertices. The last three "
    "columns compare the daemon's CPU time with that for one whole, packed feed."
)
WITH_KEEP = "The same at (5,5) with `--keep 100000`."
SUITES = {
    "feed-python": Suite(
        "Subscribers in Python", PYTHON_METHOD, partial(measure_python, ()), True, False
    ),
    "feed-python-kept": Suite(
        "Python on dense streams", WITH_KEEP, partial(measure_python, KEPT), True, False
    ),
    "feed": Suite(
        "Ways to follow a graph", DAEMON_METHOD, partial(measure_daemon, ()), by_default=False
    ),
    "feed-kept": Suite(
        "Following dense streams", WITH_KEEP, partial(measure_daemon, KEPT), by_default=False
    ),
    "feed-live": Suite(
        "Watch lists while a stream comes",
        "The same subscribers read while the stream is applied, and the CPU time includes that.",
        measure_live,
        by_default=False,
    ),
    "feed-mirror": Suite(
        "The SQLite example",
        f"The stream comes at {EDGES_A_SECOND:,} edges a second, to a graph at (5,5) with `--keep "
        "100000` and `--listing background`. The example runs with `--every 1s`, and the figure is "
        "the longest time for which its table lacked a revision that was due.",
        measure_mirror,
        by_default=False,
    ),
}
