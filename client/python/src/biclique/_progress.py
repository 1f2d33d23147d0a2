"""A line that shows long work in a notebook."""

import sys
import threading
import time

from typing_extensions import Self

_INTERVAL = 1.0


def _in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


class Progress:
    def __init__(self, doing: str, things: str = "") -> None:
        self.count = 0
        self._doing, self._things = doing, things
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        if _in_notebook():
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        began, line = time.monotonic(), ""
        while not self._done.wait(_INTERVAL):
            counted = f"{self.count:,} {self._things}, " if self._things else ""
            line = f"{self._doing}: {counted}{time.monotonic() - began:.0f} s"
            print(f"\r{line}", end="", flush=True)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", flush=True)
