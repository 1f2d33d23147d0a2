"""Measures bicliqued, beside any peers, and prints Markdown tables.

A time is shown only if every program and every run gave the same counts.
"""

import argparse
import dataclasses
import shlex
import signal
import sys
import tempfile
from pathlib import Path

from bench import page, report, streams
from bench.context import Context, Peer, Suite
from bench.process import BenchError
from bench.suites import SUITES

EXAMPLES = """examples:
  ./dev bench
  ./dev bench --streams graphs --only reviews --suite static --peer static:Other='./other -q'

tests/bench/README.md says how a peer is called and what it must print."""


def parse_peer(text: str) -> Peer:
    name, _, command = text.partition("=")
    suite, _, label = name.partition(":")
    suites = [key for key, value in SUITES.items() if value.takes_peers]
    if suite not in suites or not command.strip():
        raise argparse.ArgumentTypeError(
            f"write SUITE[:LABEL]=COMMAND, where SUITE is one of {', '.join(suites)}"
        )
    words = tuple(shlex.split(command))
    return Peer(suite, label or Path(words[0]).name, words)


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def min_sizes(text: str) -> tuple[tuple[int, int], ...]:
    pairs = [pair.partition("x") for pair in text.split(",")]
    if not all(left and right for left, _, right in pairs):
        raise argparse.ArgumentTypeError("write LEFTxRIGHT, such as 3x3 or 3x3,5x5")
    return tuple((positive(left), positive(right)) for left, _, right in pairs)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./dev bench",
        description=__doc__,
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )

    def add_list(flag: str, what: str) -> None:
        parser.add_argument(
            flag, action="extend", type=lambda s: s.split(","), default=[], metavar="A,B", help=what
        )

    add_list("--suite", f"suites to run, of {', '.join(SUITES)} (default: the quick ones)")
    add_list("--only", "streams to run on, by name (default: all)")
    add = parser.add_argument
    add("--streams", type=Path, metavar="DIR", help="folder of NAME.tsv (default: generated)")
    add("--edges", type=positive, default=200_000, help="edges to generate (default: %(default)s)")
    add("--runs", type=positive, default=3, help="runs of each program (default: %(default)s)")
    add("--timeout", type=positive, default=300, help="seconds for one run (default: %(default)s)")
    add(
        "--peer",
        action="append",
        type=parse_peer,
        default=[],
        metavar="SUITE[:LABEL]=COMMAND",
        help="another program to measure in a suite; may be repeated",
    )
    add(
        "--min-sizes",
        type=min_sizes,
        default="3x3",
        metavar="LxR,LxR",
        help="for the suites that take minimum sizes (default: %(default)s)",
    )
    add("--page", type=Path, metavar="FILE", help="Markdown page to write tables and charts into")
    add("--bin", type=Path, default="build/bin", metavar="DIR", help="the programs to measure")
    arguments = parser.parse_args()
    for name in arguments.suite:
        if name not in SUITES:
            parser.error(f"unknown suite {name}; there are {', '.join(SUITES)}")
    if len({(peer.suite, peer.name) for peer in arguments.peer}) < len(arguments.peer):
        parser.error("two peers of one suite have the same name; write SUITE:LABEL=COMMAND")
    return arguments


def run_suite(suite: Suite, context: Context, paths: list[Path]) -> tuple[str, bool]:
    """A suite's section, and whether it is whole. A stream that fails gets its cause, not a row."""
    rows, failures = [], []
    for path in [Path(tempfile.mkdtemp(dir=context.scratch))] if suite.own_graphs else paths:
        name = "generated graphs" if suite.own_graphs else path.stem
        print(f"bench: {suite.title}: {name}", file=sys.stderr)
        try:
            found = suite.measure(context, path)
        except BenchError as error:
            print(f"bench: {name}: {error}", file=sys.stderr)
            failures.append(f"No result for `{name}`: {error}")
            continue
        label = {} if suite.own_graphs else {"stream": f"`{name}`"}
        rows += [label | row for row in (found if isinstance(found, list) else [found])]
    parts = [f"## {suite.title}", suite.method, *([report.table(rows)] if rows else []), *failures]
    return "\n\n".join(parts), not failures


def command_for(name: str, arguments: argparse.Namespace, peers: tuple[Peer, ...]) -> str:
    """The command that repeats one suite, without the paths of this machine."""
    words = ["./dev bench --suite", name, f"--runs {arguments.runs}"]
    if SUITES[name].own_graphs or not arguments.streams:
        words.append(f"--edges {arguments.edges}")
    else:
        words.append("--streams DIR")
    if arguments.only and not SUITES[name].own_graphs:
        words.append(f"--only {','.join(arguments.only)}")
    if name in ("static-maximum", "indexes"):
        words.append("--min-sizes " + ",".join(f"{a}x{b}" for a, b in arguments.min_sizes))
    return " ".join([*words, *(f"--peer {name}:{peer.name}=..." for peer in peers)])


def run(arguments: argparse.Namespace, scratch: Path) -> bool:
    context = Context(arguments.bin.resolve(), scratch, arguments.runs, arguments.timeout)
    context = dataclasses.replace(context, min_sizes=arguments.min_sizes, edges=arguments.edges)
    folder = arguments.streams or streams.generate(context)
    paths = streams.select(folder.resolve(), arguments.only)

    print(f"# Benchmark\n\nHardware: {report.hardware()}.")
    print(
        f"Runs of each program, in turn: {context.runs}, limited to {context.timeout} s each.",
        "A time is the median wall time, with the range. A ratio divides two medians.",
    )
    succeeded = True
    for name in arguments.suite or [key for key, suite in SUITES.items() if suite.by_default]:
        peers = tuple(peer for peer in arguments.peer if peer.suite == name)
        own = dataclasses.replace(context, peers=peers, charts=[])
        text, whole = run_suite(SUITES[name], own, paths)
        print(f"\n{text}", flush=True)
        if arguments.page and whole:
            text += f"\n\n`{command_for(name, arguments, peers)}` on {report.hardware()}."
            page.update(arguments.page, name, text, own.charts)
        succeeded &= whole
    return succeeded


def main() -> int:
    arguments = parse_arguments()
    # Unwinding on these, as on Ctrl-C, ends the programs that are running.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with tempfile.TemporaryDirectory(prefix="biclique-bench-") as scratch:
            return 0 if run(arguments, Path(scratch)) else 1
    except BenchError as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
