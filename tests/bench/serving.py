"""A real daemon for the suites that need one."""

import contextlib
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bench.context import Context
from bench.process import Argument, BenchError, Process, started

GRAPH = "bench"
THREADS = 2
START_SECONDS = 1800


def await_file(process: Process, path: Path) -> str:
    """The text that a program writes to say that it is ready."""
    deadline = time.monotonic() + START_SECONDS
    while not (path.exists() and path.read_text()):
        if process.ends_within(0.002) or time.monotonic() > deadline:
            process.wait(0)
            raise BenchError("a program ended before it was ready")
    return path.read_text().strip()


@contextlib.contextmanager
def serving(
    context: Context, data: Path | None = None, flags: tuple[Argument, ...] = ()
) -> Iterator[tuple[Process, str]]:
    """Yields a daemon on `data`, or on an empty folder, and its loopback address."""
    with tempfile.TemporaryDirectory(dir=context.scratch) as folder:
        address = Path(folder, "address")
        with started(
            context.programs / "bicliqued",
            *("--data-dir", data or Path(folder, "data"), "--threads", THREADS),
            *("--listen", "127.0.0.1:0", "--address-file", address, *flags),
        ) as daemon:
            yield daemon, await_file(daemon, address)
