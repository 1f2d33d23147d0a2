"""Streams a graph through a temporary daemon while a subscriber prints its densest group.

It ends with the maximum biclique.

Usage: demo.py FOLDER_OF_PROGRAMS [FILE]
"""

import asyncio
import contextlib
import json
import signal
import sys
import tempfile
import time
from asyncio.subprocess import DEVNULL, PIPE, Process
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

GRAPH = "demo"
RING = ("--edges", "20000", "--names", "reviews", "--block-left", "12", "--block-right", "8")
# Chance alone makes smaller groups in the generated graph.
RING_MIN_SIDE = 4

# These bound the demo on any file.
STREAM_SECONDS = 45
CATCH_UP_SECONDS = 15
SEARCH_SECONDS = 10
MAX_GROUPS = 10_000_000
MAX_LINES = 20


class DemoError(Exception):
    """A failure whose message is for the user."""


@contextlib.asynccontextmanager
async def started(*command: str | Path) -> AsyncIterator[Process]:
    """Starts a program that does not outlive the `with` block."""
    process = await asyncio.create_subprocess_exec(
        *command, stdin=DEVNULL, stdout=PIPE, stderr=PIPE, limit=2**30, process_group=0
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
            await process.communicate()


async def output_of(process: Process) -> str:
    output, errors = await process.communicate()
    if process.returncode:
        raise DemoError(errors.decode(errors="replace").strip())
    return output.decode()


async def run(*command: str | Path) -> str:
    async with started(*command) as process:
        return await output_of(process)


@contextlib.asynccontextmanager
async def serving(programs: Path, folder: Path) -> AsyncIterator[str]:
    """Yields the address of a daemon on a free loopback port."""
    address = folder / "address"
    async with started(
        *(programs / "bicliqued", "--data-dir", folder / "data", "--max-groups", str(MAX_GROUPS)),
        *("--listen", "127.0.0.1:0", "--address-file", address),
    ) as daemon:
        log = asyncio.create_task(daemon.communicate())
        try:
            while not (address.exists() and address.read_text()):
                if log.done():
                    raise DemoError(log.result()[1].decode(errors="replace").strip())
                await asyncio.sleep(0.02)
            yield address.read_text().strip()
        finally:
            if not log.done():
                daemon.terminate()
                await asyncio.wait([log], timeout=5)
            if not log.done():
                daemon.kill()
                await log


def abridged(names: list[str], most: int) -> str:
    """Lists the first few names, with control characters escaped."""
    first = sorted(names, key=lambda name: (len(name), name))[:most]
    text = " ".join((n if n.isprintable() and " " not in n else repr(n))[:40] for n in first)
    return text + (f" (+{len(names) - most:,})" if len(names) > most else "")


@dataclass(frozen=True)
class Group:
    left: list[str]
    right: list[str]

    @property
    def rank(self) -> tuple[int, int]:
        """A group is denser if its smaller side is larger, and then if it has more edges."""
        return min(len(self.left), len(self.right)), len(self.left) * len(self.right)

    @property
    def members(self) -> str:
        return f"  left:  {abridged(self.left, 12)}\n  right: {abridged(self.right, 12)}"

    @property
    def shape(self) -> str:
        return f"{len(self.left):,} x {len(self.right):,}"


class Subscriber:
    """Follows the densest group so far, asking the daemon only for groups that could beat it."""

    def __init__(self, watch: list[str | Path], min_side: int) -> None:
        self.revision = 0
        self.densest = Group([], [])
        self._watch = watch
        self._min_side = min_side
        self._shown: list[Group] = []

    async def follow(self, until: int | None = None) -> None:
        while until is None or self.revision < until:
            side = str(self._min_side)
            flags = ["--after", str(self.revision), "--min-left", side, "--min-right", side]
            flags += ["--until", str(until)] if until else []
            async with started(*self._watch, *flags, "--json") as watch:
                if not await self._read_until_denser(watch):
                    await output_of(watch)
                    return

    async def _read_until_denser(self, watch: Process) -> bool:
        """Returns whether it stopped because the filter can be tightened."""
        assert watch.stdout is not None
        async for line in watch.stdout:
            event = json.loads(line)
            if event["event"] == "added":
                group = Group(event["left"], event["right"])
                self.densest = max(self.densest, group, key=lambda group: group.rank)
            elif event["event"] == "suspended":
                print(
                    f"  revision {event['revision']:>5}  suspended: {event['reason']}", flush=True
                )
            elif event["event"] == "commit":
                self.revision = event["revision"]
                self._show_growth()
                if self.densest.rank[0] > self._min_side:
                    self._min_side = self.densest.rank[0]
                    return True
        return False

    def _show_growth(self) -> None:
        side, edges = self.densest.rank
        shown_side, shown_edges = self._shown[-1].rank if self._shown else (0, 0)
        # Stars and other thin groups grow all the time, so they must double to be shown again.
        factor = 2 if side < RING_MIN_SIDE else 1.1
        if len(self._shown) < MAX_LINES and (side > shown_side or edges > shown_edges * factor):
            group = self.densest
            self._shown.append(group)
            members = f"{abridged(group.left, 3)} | {abridged(group.right, 3)}"
            print(f"  revision {self.revision:>5}  {group.shape:>9}  {members}", flush=True)


async def stream(apply: list[str | Path]) -> str | None:
    """Applies the file, and returns why it stopped if that was before the end."""
    try:
        await asyncio.wait_for(run(*apply), STREAM_SECONDS)
    except TimeoutError:
        return f"the demo streams for {STREAM_SECONDS} s at most"
    return None


def show_maximum(answer: str) -> None:
    maximum = json.loads(answer)
    group = Group(maximum["left"], maximum["right"])
    if not maximum["exact"]:
        print(
            f"\nThe search is unfinished: the maximum has at most {maximum['upper_bound']:,} edges."
        )
    if group.left:
        what = "maximum biclique" if maximum["exact"] else "largest biclique so far"
        print(f"\nThe {what} is {group.shape}, with {maximum['edges']:,} edges:\n{group.members}")


async def demo(programs: Path, folder: Path, file: Path | None) -> None:
    if file is None:
        file, min_side, batch_size = folder / "reviews.tsv", RING_MIN_SIDE, 100
        file.write_text(await run(programs / "biclique", "generate", *RING))
        print("Generated 20,000 reviews. Among them, 12 bots each review the same 8 products.")
    else:
        # Roughly a thousand batches, so that a small file is shown edge by edge.
        min_side, batch_size = 1, min(1 + file.stat().st_size // 10_000, 10_000)

    async with serving(programs, folder) as address:

        def biclique(command: str, *arguments: str | Path) -> list[str | Path]:
            return [programs / "biclique", command, GRAPH, *arguments, "--server", address]

        sizes = ("--min-left", str(min_side), "--min-right", str(min_side))
        await run(*biclique("create", "--on-overflow", "suspend", *sizes))
        print(f"Started bicliqued on {address}; streaming {file.name} in batches of {batch_size}.")
        print("\nA subscriber prints the densest group (left | right) as it grows:", flush=True)
        subscriber = Subscriber(biclique("watch"), min_side)
        live = asyncio.create_task(subscriber.follow())
        start = time.monotonic()
        try:
            stopped = await stream(biclique("apply", file, "--batch-size", str(batch_size)))
        finally:
            seconds = time.monotonic() - start
            live.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await live
        stats = json.loads(await run(*biclique("stats", "--json")))
        try:
            await asyncio.wait_for(subscriber.follow(stats["revision"]), CATCH_UP_SECONDS)
        except TimeoutError:
            print(f"  Stopped waiting for the subscriber at revision {subscriber.revision}.")
        maximum = await run(*biclique("maximum", "--wait", f"--timeout={SEARCH_SECONDS}", "--json"))

    # With no minimum sizes the maximum is often a star, so the densest group says more.
    if min_side == 1 and (group := subscriber.densest).left:
        print(f"\nThe densest group seen is {group.shape}:\n{group.members}")
    count = "too many" if stats["suspended"] else f"{stats['bicliques']:,}"
    noun = "biclique" if count == "1" else "bicliques"
    at_least = f" of at least {min_side} x {min_side}" if min_side > 1 else ""
    print(
        f"\nAfter {stats['revision']:,} synced batches in {seconds:.2f} s, the graph had",
        f"{stats['edges']:,} edges and {count} maximal {noun}{at_least}.",
    )
    if stopped:
        print(f"That is only the first part of the file: {stopped}.")
    if stopped or stats["suspended"]:
        print("Minimum sizes (biclique create --min-left N --min-right N) leave fewer to track.")
    print("Stopped the daemon and removed its data.")
    show_maximum(maximum)


async def until_signalled(programs: Path, file: Path | None) -> None:
    """Runs the demo. A signal cancels it, which stops its programs and removes its folder."""
    with tempfile.TemporaryDirectory(prefix="biclique-demo-") as folder:
        task = asyncio.create_task(demo(programs, Path(folder), file))
        for number in (signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        await task


def main() -> int:
    file = Path(sys.argv[2]).absolute() if len(sys.argv) > 2 else None
    try:
        asyncio.run(until_signalled(Path(sys.argv[1]), file))
    except DemoError as error:
        print(error, file=sys.stderr)
        return 1
    except (KeyboardInterrupt, asyncio.CancelledError, BrokenPipeError):
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
