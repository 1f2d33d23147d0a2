"""Runs programs under a time limit and reads their JSON."""

import contextlib
import ctypes
import json
import os
import select
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

Argument = str | int | Path
Fields = dict[str, float]
PIDFD_OPEN = 434  # The number of that system call.


class BenchError(Exception):
    """A measurement that cannot be trusted or could not be taken."""


class TooSlowError(BenchError):
    """A program was stopped at the time limit."""


class Process:
    """A running program. Its output goes to files, so it never waits for a reader."""

    def __init__(self, command: list[str], folder: Path) -> None:
        self._name = shlex.join(command)
        self._output = folder / "output"
        self._errors = folder / "errors"
        self._peak = 0
        self._start = time.perf_counter()
        with self._output.open("w") as output, self._errors.open("w") as errors:
            try:
                self._child = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, process_group=0
                )
            except OSError as error:
                raise BenchError(f"cannot run `{self._name}`: {error.strerror}") from error

    def wait(self, timeout: float) -> str:
        """Waits for a successful exit and returns the standard output."""
        self._finish(timeout)
        return self.output()

    def _finish(self, timeout: float) -> None:
        if not self.ends_within(timeout):
            raise TooSlowError(f"`{self._name}` took over {timeout:g} s; raise --timeout")
        if status := self._child.returncode:
            errors = self._errors.read_text(errors="replace").strip()[-500:]
            raise BenchError(f"`{self._name}` exited with {status}: {errors}")

    def seconds(self, timeout: float) -> float:
        """Waits, and returns the time from start to exit."""
        self.wait(timeout)
        return time.perf_counter() - self._start

    def output(self) -> str:
        """The standard output so far."""
        return self._output.read_text(errors="replace")

    def move_output(self, path: Path, timeout: float) -> None:
        """Waits, and makes a file of a standard output that may not fit in memory."""
        self._finish(timeout)
        shutil.move(self._output, path)

    def fields(self, timeout: float) -> Fields:
        """Waits, and returns the numbers in the JSON object on the last line of the output.

        `total_seconds` is the time from start to exit, unless the program gives its own, and
        `peak` is its most resident memory, which is never below this process's own.
        """
        last_line = self.wait(timeout).strip().rpartition("\n")[2]
        elapsed = time.perf_counter() - self._start
        try:
            items = json.loads(last_line).items()
        except (ValueError, AttributeError) as error:
            message = f"`{self._name}` must end with a JSON object, not {last_line[:100]!r}"
            raise BenchError(message) from error
        own = {"total_seconds": elapsed, "peak": self._peak}
        return own | {k: v for k, v in items if isinstance(v, int | float)}

    def ends_within(self, timeout: float) -> bool:
        # Popen.wait(timeout) polls, which would add up to 50 ms to a measured time.
        if self._child.returncode is not None:
            return True
        # Some builds of Python lack os.pidfd_open.
        handle = ctypes.CDLL(None).syscall(PIDFD_OPEN, self._child.pid, 0)
        try:
            if not select.select([handle], [], [], timeout)[0]:
                return False
        finally:
            os.close(handle)
        _, status, usage = os.wait4(self._child.pid, 0)
        self._child.returncode = os.waitstatus_to_exitcode(status)
        self._peak = usage.ru_maxrss * 1024
        return True

    def peak_bytes(self) -> int:
        """The most memory that the program, which must still run, has had resident."""
        return self._memory("VmHWM:")

    def resident_bytes(self) -> int:
        return self._memory("VmRSS:")

    def cpu_seconds(self) -> float:
        """What the program, which must still run, has used so far."""
        fields = Path(f"/proc/{self._child.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def written_bytes(self) -> int:
        """What the program, which must still run, has sent to the disk."""
        counts = Path(f"/proc/{self._child.pid}/io").read_text()
        return int(counts.partition("\nwrite_bytes:")[2].split()[0])

    def _memory(self, field: str) -> int:
        status = Path(f"/proc/{self._child.pid}/status").read_text()
        return int(status.partition(field)[2].split()[0]) * 1024

    def stop(self, timeout: float) -> None:
        """Asks the program to end, and waits for it."""
        self._child.terminate()
        self.wait(timeout)

    def kill(self) -> None:
        """Ends the program and its children, if it still runs."""
        if self._child.poll() is None:
            os.killpg(self._child.pid, signal.SIGKILL)
            self._child.wait()


@contextlib.contextmanager
def started(*command: Argument) -> Iterator[Process]:
    """Starts a program that does not outlive the `with` block."""
    with tempfile.TemporaryDirectory(prefix="biclique-bench-") as folder:
        process = Process([str(word) for word in command], Path(folder))
        try:
            yield process
        finally:
            process.kill()
