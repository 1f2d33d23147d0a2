"""Streams a graph through a temporary daemon while a subscriber prints its rings.

It ends with a picture of the best one, and the largest exact biclique in it.

With --ui, the page shows them too, and the demo runs until it is interrupted.

Usage: demo.py FOLDER_OF_PROGRAMS [--ui] [FILE]
"""

import asyncio
import contextlib
import json
import os
import signal
import sys
import tempfile
import webbrowser
from asyncio.subprocess import DEVNULL, PIPE, Process
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

GRAPH = "demo"
RING = (
    *("--edges", "20000", "--names", "reviews", "--block-left", "16", "--block-right", "12"),
    *("--block-density", "0.75", "--camouflage", "biased"),
)
# Smaller groups come about by chance. A file may be small, so it gets the lower size.
RING_MIN_SIDE = 5
FILE_MIN_SIDE = 2
# The generated reviews arrive in this many bursts, so that there is something to watch.
BURSTS = 10
# On the page they come more slowly, after a wait for the browser.
PAGE_BURSTS = 40
PAGE_PAUSE_SECONDS = 0.5
BROWSER_SECONDS = 5

# These bound the demo on any file.
STREAM_SECONDS = 45
CATCH_UP_SECONDS = 15
SEARCH_SECONDS = 10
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
        *(programs / "bicliqued", "--data-dir", folder / "data"),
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


def shape(group: dict[str, Any]) -> str:
    return f"{len(group['left']):,} x {len(group['right']):,}"


async def print_alerts(watch: Process) -> None:
    assert watch.stdout is not None
    lines = 0
    async for line in watch.stdout:
        event = json.loads(line)
        if not event["event"].startswith("ring_"):
            continue
        lines += 1
        if lines <= MAX_LINES:
            print(
                f"  revision {event['revision']:>5}  ring {event['id']}",
                f"{event['event'].removeprefix('ring_'):<8} {shape(event):>9},",
                f"{event['density']:4.0%} full, score {event['score']:4.1f}",
                f" {abridged(event['left'], 2)} | {abridged(event['right'], 2)}",
                flush=True,
            )
        elif lines == MAX_LINES + 1:
            print("  and more", flush=True)


class Demo:
    def __init__(self, programs: Path, address: str) -> None:
        self._programs = programs
        self._address = address

    def command(self, name: str, *arguments: str | Path) -> list[str | Path]:
        return [self._programs / "biclique", name, GRAPH, *arguments, "--server", self._address]

    async def ask(self, name: str, *arguments: str) -> list[dict[str, Any]]:
        answer = await run(*self.command(name, *arguments, "--json"))
        return [json.loads(line) for line in answer.splitlines()]

    @contextlib.asynccontextmanager
    async def page(self) -> AsyncIterator[None]:
        async with started(self._programs / "biclique", "ui", "--server", self._address) as ui:
            assert ui.stdout is not None
            root = (await ui.stdout.readline()).decode().strip() or await output_of(ui)
            url = f"{root}#/graph?graph={GRAPH}"
            print(f"\nWatch the ring form at {url}", flush=True)
            if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
                await asyncio.to_thread(webbrowser.open, url)
            await asyncio.sleep(BROWSER_SECONDS)
            yield
            print("\nThe page stays up until you press Ctrl-C.", flush=True)
            await output_of(ui)

    async def stream(self, files: list[Path], pause: float) -> None:
        for file in files:
            await asyncio.sleep(pause)
            try:
                await asyncio.wait_for(run(*self.command("apply", file)), STREAM_SECONDS)
            except TimeoutError:
                print(f"  Stopped after {STREAM_SECONDS} s, before the end of the file.")
            try:
                await asyncio.wait_for(self.ask("rings", "--wait"), CATCH_UP_SECONDS)
            except TimeoutError:
                print("  The search for rings has not caught up, so there may be more.")

    async def look_closer(self) -> None:
        (stats,) = await self.ask("stats")
        print(f"\nAfter {stats['revision']:,} synced batches: {stats['edges']:,} edges.", end=" ")
        search = ["--wait", f"--timeout={SEARCH_SECONDS}"]
        if best := await self.ask("rings", "--top", "1"):
            ring = ("--ring", str(best[0]["id"]))
            print(f"Open rings: {stats['rings']}. The best, from `biclique show`:\n")
            print(await run(*self.command("show", *ring, "--limit", "20", "--near", "3")))
            what, search = "largest exact biclique in it", [*search, *ring]
        else:
            print("No group stands out from chance.\n")
            what = "maximum biclique"
        (found,) = await self.ask("maximum", *search, "--min-left", "2", "--min-right", "2")
        if found["left"]:
            print(f"The {what} is {shape(found)}{'' if found['exact'] else ', or larger'}:")
            print(
                f"  left:  {abridged(found['left'], 12)}\n  right: {abridged(found['right'], 12)}"
            )


async def generate(programs: Path, folder: Path, bursts: int) -> list[Path]:
    rows = (await run(programs / "biclique", "generate", *RING)).splitlines(keepends=True)
    files = [folder / f"reviews-{burst}.tsv" for burst in range(bursts)]
    for burst, file in enumerate(files):
        file.write_text("".join(rows[burst::bursts]))
    print(
        "Generated 20,000 reviews. Among them, 16 bots each review about 9 of the same 12 products,"
    )
    print("and as many popular ones to blend in.")
    return files


async def demo(programs: Path, folder: Path, file: Path | None, ui: bool) -> None:
    files = [file] if file else await generate(programs, folder, PAGE_BURSTS if ui else BURSTS)
    side = str(FILE_MIN_SIDE if file else RING_MIN_SIDE)
    track = "rings,maximum" + (",cores" if ui else "") + (",bicliques" if ui and not file else "")
    async with serving(programs, folder) as address:
        steps = Demo(programs, address)
        sizes = ("--min-left", side, "--min-right", side)
        listing = ("--keep", "100000", "--listing", "background")
        await steps.ask("create", "--track", track, *sizes, *listing)
        print(f"Started bicliqued on {address}.")
        async with steps.page() if ui else contextlib.nullcontext():
            print("\nA subscriber prints the rings as they form:")
            async with started(
                *steps.command("watch", "--rings", "--after", "0", "--json")
            ) as watch:
                alerts = asyncio.create_task(print_alerts(watch))
                try:
                    await steps.stream(files, PAGE_PAUSE_SECONDS if ui else 0)
                    await asyncio.sleep(0.2)
                finally:
                    alerts.cancel()
                    await asyncio.wait([alerts])
            await steps.look_closer()
    print("\nStopped the daemon and removed its data.")


async def until_signalled(programs: Path, file: Path | None, ui: bool) -> None:
    """Runs the demo. A signal cancels it, which stops its programs and removes its folder."""
    with tempfile.TemporaryDirectory(prefix="biclique-demo-") as folder:
        task = asyncio.create_task(demo(programs, Path(folder), file, ui))
        for number in (signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        await task


def main() -> int:
    file = next((Path(word).absolute() for word in sys.argv[2:] if word != "--ui"), None)
    try:
        asyncio.run(until_signalled(Path(sys.argv[1]), file, "--ui" in sys.argv[2:]))
    except DemoError as error:
        print(error, file=sys.stderr)
        return 1
    except (KeyboardInterrupt, asyncio.CancelledError, BrokenPipeError):
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
