"""What a suite is given, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from bench.compare import Contender
from bench.process import Argument, Fields, started

BATCH_SIZE = 100
BICLIQUES_ONLY = ("--track", "bicliques")


@dataclass(frozen=True)
class Peer:
    suite: str
    name: str
    command: tuple[str, ...]


@dataclass(frozen=True)
class Chart:
    """Seconds a batch against something else."""

    name: str
    title: str
    x_label: str
    series: dict[str, list[tuple[float, float]]]
    joined: bool = True
    linear_x: bool = False


@dataclass(frozen=True)
class Context:
    programs: Path
    scratch: Path
    runs: int
    timeout: float
    peers: tuple[Peer, ...] = ()
    # The (left, right) minimum sizes of the static searches for the maximum.
    min_sizes: tuple[tuple[int, int], ...] = ()
    # The edges of a generated stream, by which the suites that make their own graphs scale them.
    edges: int = 0
    # What the running suite wants drawn.
    charts: list[Chart] = field(default_factory=list)

    def run(self, *command: Argument) -> Fields:
        with started(*command) as process:
            return process.fields(self.timeout)

    def biclique(self, *arguments: Argument) -> Fields:
        return self.run(self.programs / "biclique", *arguments, "--json")

    def replay(self, updates: Path, threads: int, *arguments: Argument) -> Fields:
        settings: list[Argument] = ["--batch-size", BATCH_SIZE, "--threads", threads]
        return self.biclique("replay", updates, *BICLIQUES_ONLY, *settings, *arguments)

    def count(self, edges: Path, threads: int, *arguments: Argument) -> Fields:
        """Enumerates from scratch, and gives the count as `bicliques`."""
        fields = self.biclique("list", "--file", edges, "--count", "--threads", threads, *arguments)
        return fields | {"bicliques": fields["count"]}

    def rivals(self, *arguments: Argument) -> list[Contender]:
        """The running suite's peers, each to be called with these arguments."""
        return [
            Contender(peer.name, partial(self.run, *peer.command, *arguments), may_time_out=True)
            for peer in self.peers
        ]


# Maps column headings to cells.
Row = dict[str, str]


@dataclass(frozen=True)
class Suite:
    """One table of the report."""

    title: str
    method: str
    # Gives the rows for one stream or, with `own_graphs`, all rows from an empty folder.
    measure: Callable[[Context, Path], Row | list[Row]]
    takes_peers: bool = False
    by_default: bool = True
    own_graphs: bool = False
