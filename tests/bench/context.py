"""What a suite is given, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass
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
class Context:
    programs: Path
    scratch: Path
    runs: int
    timeout: float
    peers: tuple[Peer, ...] = ()
    # The (left, right) minimum sizes of the static searches for the maximum.
    min_sizes: tuple[tuple[int, int], ...] = ()

    def run(self, *command: Argument) -> Fields:
        with started(*command) as process:
            return process.fields(self.timeout)

    def biclique(self, *arguments: Argument) -> Fields:
        return self.run(self.programs / "biclique", *arguments, "--json")

    def replay(self, updates: Path, threads: int, *arguments: Argument) -> Fields:
        settings: list[Argument] = ["--batch-size", BATCH_SIZE, "--threads", threads]
        return self.biclique("replay", updates, *BICLIQUES_ONLY, *settings, *arguments)

    def count(self, edges: Path, threads: int) -> Fields:
        """Enumerates from scratch, and gives the count as `bicliques`."""
        fields = self.biclique("list", "--file", edges, "--count", "--threads", threads)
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
    """One table of the report, with a row for each stream."""

    title: str
    method: str
    measure: Callable[[Context, Path], Row]
    takes_peers: bool = False
    by_default: bool = True
